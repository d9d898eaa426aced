import { describe, expect, test } from "vitest";
import { campusProfile, EDITORS_ROW, newCampus } from "@/e2e/fixtures/campus";
import { GROUPS_DN } from "@/e2e/servers/openldap";

const EDITORS = { people: ["ana", "ben"], groups: { editors: ["ana"] } };

describe("the examples of Drupal's Authorization module", () => {
  const groups = { Editor: ["ana"], none: ["ana"], source: ["ben"], "R&D, west": ["ben"] };
  const everyGroup = { ana: ["editor", "none"], ben: ["R&D, west", "source"] };

  test.each([
    ["first-value", "/.*/", everyGroup],
    ["dn", "/^cn=(editor|none|source),/i", { ...everyGroup, ben: ["source"] }],
  ])("with groups named by %s, %s maps any group to its role", async (groupNames, regex, expected) => {
    const profiles = [campusProfile({ groupNames, createRoles: true, rows: [{ regex, fromMatch: true }] })];
    const campus = await newCampus({ ...EDITORS, groups, profiles });
    await campus.sync();
    const { ana, ben } = await campus.roles();
    expect({ ana: ana.sort(), ben: ben.sort() }).toEqual(expected);
  });

  test("a listed proposal is granted, and revoked once it no longer applies", async () => {
    const rows = [
      { equals: `CN=None, ${GROUPS_DN.toUpperCase()}`, role: "source" },
      { equals: `cn=R&D\\2C west,${GROUPS_DN}`, role: "none" },
      { equals: "cn=editor", role: "editor" },
    ];
    const profiles = [campusProfile({ groupNames: "dn", createRoles: true, rows })];
    const campus = await newCampus({ ...EDITORS, groups, profiles });
    await campus.sync();
    expect(await campus.roles()).toEqual({ admin: ["administrator"], ana: ["source"], ben: ["none"] });
    await campus.ldap.members("none", []);
    await campus.sync();
    expect(await campus.roles()).toMatchObject({ ana: [], ben: ["none"] });
  });
});

test.each([
  ["editors", "writers"],
  ["writers", "editors"],
])("two profiles that give one role never strip each other: %s first, then %s", async (...order) => {
  const profiles = order.map((name) =>
    campusProfile({ name, revoke: "exclusive", rows: [{ equals: name, role: "editor" }] }),
  );
  const campus = await newCampus({ ...EDITORS, groups: { editors: ["ana"], writers: ["ana", "ben"] }, profiles });
  await campus.sync();
  expect((await campus.account("ana")).grants).toHaveLength(2);
  expect((await campus.sync()).summary.changes).toBe(0);
  await campus.ldap.members("writers", []);
  await campus.sync();
  expect(await campus.holders("editor")).toEqual(["ana"]);
  await campus.ldap.members("editors", []);
  await campus.sync();
  expect(await campus.holders("editor")).toEqual([]);
});

test.each([
  ["never", [EDITORS_ROW], ["editor"], ["editor", "finance", "local"]],
  ["own", [EDITORS_ROW], [], ["editor", "finance", "local"]],
  ["exclusive", [EDITORS_ROW], [], ["finance", "local"]],
  ["exclusive", [EDITORS_ROW, { regex: "^team-(.+)", fromMatch: true }], [], ["finance"]],
])("revoke: %s with rows %j leaves a former member %j and hand-made grants %j", async (revoke, rows, ana, ben) => {
  const roles = [{ name: "local" }, { name: "finance", markedPrivileged: true }];
  const campus = await newCampus({ ...EDITORS, roles, profiles: [campusProfile({ revoke, rows })] });
  await campus.sync();
  for (const role of ["editor", "finance", "local"]) await campus.grant("ben", role);
  await campus.ldap.members("editors", []);
  await campus.sync();
  expect(await campus.roles()).toEqual({ admin: ["administrator"], ana, ben });
});

test("from match skips privileged and missing roles, and creates the missing ones when asked", async () => {
  const groups = Object.fromEntries(
    ["Administrator", "finance", "authenticated", "authenticated user", "EDITOR", "choir"].map((cn) => [cn, ["ana"]]),
  );
  const rows = [{ regex: "/.*/", fromMatch: true }];
  const roles = [{ name: "finance", markedPrivileged: true }];
  const campus = await newCampus({ ...EDITORS, groups, roles, profiles: [campusProfile({ rows })] });
  expect(Object.keys((await campus.sync()).summary.warnings).sort()).toEqual([
    expect.stringMatching(/“administrator”: it is privileged/),
    expect.stringMatching(/“choir”: there is no such role/),
    expect.stringMatching(/“finance”: it is privileged/),
  ]);
  expect((await campus.roles()).ana).toEqual(["editor"]);

  const named = [...rows, { equals: "finance", role: "finance" }];
  await campus.configure({ profiles: [campusProfile({ createRoles: true, rows: named })] });
  expect((await campus.sync()).summary.counts).toEqual({ "role.create": 1, "grant.add": 2 });
  expect((await campus.roles()).ana).toEqual(["choir", "editor", "finance"]);
});

test("a profile that runs once neither grants nor revokes later", async () => {
  const campus = await newCampus({ ...EDITORS, profiles: [campusProfile({ runs: "on-creation" })] });
  await campus.sync();
  await campus.ldap.add("cy");
  await campus.ldap.members("editors", ["ben", "cy"]);
  await campus.sync();
  await campus.signIn("ben");
  expect(await campus.holders("editor")).toEqual(["ana", "cy"]);
});

test("a required match keeps others from getting an account, or from signing in", async () => {
  const campus = await newCampus({ ...EDITORS, profiles: [campusProfile({ requireMatchToCreate: true })] });
  await campus.sync();
  await expect(campus.signIn("ben")).rejects.toThrow("no access");
  expect(await campus.account("ben")).toBeUndefined();

  await campus.ldap.members("editors", []);
  expect((await campus.signIn("ana")).actor.name).toBe("ana");
  await campus.configure({ profiles: [{ name: "roles", requireMatchToSignIn: true }] });
  await expect(campus.signIn("ana")).rejects.toThrow("no access");
});

test("a missing attribute changes nothing, unless the source is said to omit empty lists", async () => {
  const profiles = [campusProfile({ template: "[attribute:employeeType]", revoke: "exclusive" })];
  const campus = await newCampus({ people: [{ uid: "ana", attributes: { employeeType: "editors" } }], profiles });
  await campus.sync();
  await campus.ldap.set("ana", "employeeType");
  expect(Object.keys((await campus.sync()).summary.warnings)).toEqual([expect.stringContaining("did not send")]);
  await campus.signIn("ana");
  expect(await campus.holders("editor")).toEqual(["ana"]);
  await campus.configure({ profiles: [{ name: "roles", missingIsEmpty: true }] });
  await campus.sync();
  expect(await campus.holders("editor")).toEqual([]);
});

test("a profile that is off, and one whose source the person is not from, change nothing", async () => {
  const campus = await newCampus({ ...EDITORS, profiles: [campusProfile({ revoke: "exclusive" })] });
  await campus.addUser("local", ["editor"]);
  await campus.sync();
  await campus.configure({ profiles: [{ name: "roles", enabled: false }] });
  await campus.ldap.members("editors", ["ben"]);
  await campus.sync();
  expect(await campus.holders("editor")).toEqual(["ana", "local"]);
});
