import { describe, expect, onTestFinished, test } from "vitest";
import { campusProfile, crowd, EDITORS_ROW, newCampus } from "@/e2e/fixtures/campus";
import { ldapSource } from "@/e2e/fixtures/site";
import { startGate, startProxy } from "@/e2e/servers/ldap-stand-ins";
import { GROUPS_DN, groupDn, PEOPLE_DN, personDn } from "@/e2e/servers/openldap";
import { query } from "@/e2e/servers/postgres";
import { cancelAccount, updateAccount } from "../users/edit";

const STAFF = { people: ["ana", "ben", "cy"], groups: { editors: ["ana", "ben"] } };

async function syncedCampus(more = {}) {
  const campus = await newCampus({ ...STAFF, ...more });
  await campus.sync();
  return campus;
}

const idsOf = (campus, usernames) => Promise.all(usernames.map(async (name) => (await campus.account(name))?.id));

describe("renames and moves", () => {
  test("a person keeps their account", async () => {
    const campus = await syncedCampus({
      people: [...STAFF.people, { uid: "dee", ou: "arts" }],
      profiles: [campusProfile({ includeOwnOus: true, rows: [{ equals: "arts", role: "editor" }] })],
    });
    const before = await idsOf(campus, ["ana"]);
    await campus.ldap.client.modifyDN(personDn("ana"), personDn("anna", "arts"));
    await campus.sync();
    expect(await idsOf(campus, ["anna"])).toEqual(before);
    expect(await campus.holders("editor")).toEqual(["anna", "dee"]);
  });

  test.each([
    ["first-value", "editors"],
    ["dn", groupDn("editors")],
  ])("a row follows a group named by %s, until another takes its name", async (groupNames, equals) => {
    const campus = await syncedCampus({
      profiles: [campusProfile({ groupNames, rows: [{ equals, role: "editor" }] })],
    });
    const { client } = campus.ldap;
    await client.add(`ou=web,${GROUPS_DN}`, { objectClass: "organizationalUnit", ou: "web" });
    await client.modifyDN(groupDn("editors"), `cn=authors,ou=web,${GROUPS_DN}`);
    await campus.signIn("ana");
    expect(await campus.holders("editor")).toEqual(["ana", "ben"]);
    await campus.sync();
    expect(await campus.holders("editor")).toEqual(["ana", "ben"]);
    expect((await campus.sync()).summary.changes).toBe(0);

    await client.add(groupDn("editors"), { objectClass: "groupOfNames", cn: "editors", member: personDn("cy") });
    await campus.sync();
    expect(await campus.holders("editor")).toEqual(["cy"]);
  });

  test("names pass down a line of people, and to a newcomer, in one run", async () => {
    // Accounts are read in no set order, so a long line is sure to meet a name that is still held.
    const people = crowd(9);
    const campus = await syncedCampus({ people: people.slice(0, -1), groups: {} });
    const before = await idsOf(campus, people.slice(0, -1));
    for (let at = 7; at >= 0; at--) {
      await campus.ldap.rename(`p${at}`, `p${at + 1}`);
      await campus.ldap.set(`p${at + 1}`, "mail", `p${at + 1}@example.test`);
    }
    await campus.ldap.add("p0");
    expect(await campus.problems(await campus.sync())).toEqual([]);
    expect(await idsOf(campus, people.slice(1))).toEqual(before);
    for (const name of people) expect((await campus.account(name)).email).toBe(`${name}@example.test`);
    expect((await campus.sync()).summary.changes).toBe(0);
  });

  async function swap({ ldap }) {
    await ldap.rename("ana", "spare");
    await ldap.rename("ben", "ana");
    await ldap.rename("spare", "ben");
  }

  test("a newcomer gets the names that someone gives up in the same run, and not those that they take", async () => {
    const campus = await newCampus({ people: ["ana"] });
    await campus.sync();
    const { id } = await campus.account("ana");
    await campus.ldap.rename("ana", "anna");
    await campus.ldap.set("anna", "mail", "anna@example.test");
    await campus.ldap.add("ana");
    await campus.ldap.add("bo", { mail: "Anna@example.test" });
    await campus.sync();
    expect((await campus.account("anna")).id).toBe(id);
    expect((await campus.account("ana")).email).toBe("ana@example.test");
    expect(await campus.db.conflict.findMany()).toMatchObject([{ username: "bo", accountId: id }]);
  });

  test("two people can swap usernames and addresses", async () => {
    const campus = await syncedCampus();
    const before = await idsOf(campus, ["ana", "ben"]);
    await swap(campus);
    for (const uid of ["ana", "ben"]) await campus.ldap.set(uid, "mail", `${uid}@example.test`);
    expect(await campus.problems(await campus.sync())).toEqual([]);
    expect(await idsOf(campus, ["ben", "ana"])).toEqual(before);
    expect((await campus.account("ana")).email).toBe("ana@example.test");
    expect((await campus.sync()).summary.changes).toBe(0);
  });

  test.each(["ana", "ben"])("a swap that the protection of %s stops changes neither name", async (name) => {
    const campus = await syncedCampus();
    const before = await idsOf(campus, ["ana", "ben"]);
    const protection = { users: { [name]: { username: "protect" } }, sourceBypasses: { campus: { username: "deny" } } };
    await campus.configure({ protection });
    await swap(campus);
    expect(await campus.problems(await campus.sync())).toEqual([expect.stringContaining("Held by protection")]);
    expect(await idsOf(campus, ["ana", "ben"])).toEqual(before);
  });

  test("a name that a local account holds is reported once, and the rest goes on", async () => {
    const campus = await syncedCampus();
    await campus.addUser("taken");
    await campus.ldap.rename("cy", "taken");
    await campus.ldap.members("editors", ["taken"]);
    expect(await campus.problems(await campus.sync())).toEqual(["cy: The username “taken” is taken."]);
    expect(await campus.holders("editor")).toEqual(["cy"]);
    expect((await campus.sync()).summary).toMatchObject({ changes: 0, refused: 0 });
  });
});

test("leavers are blocked and lose the source's grants; returners are restored unless a person blocked them", async () => {
  const source = { users: { baseDn: PEOPLE_DN, filter: "(!(employeeType=left))" } };
  const campus = await syncedCampus({ source, roles: [{ name: "local" }] });
  await campus.grant("ana", "local");
  await cancelAccount(campus.root, { id: (await campus.account("ben")).id, method: "block" });
  for (const uid of ["ana", "ben"]) await campus.ldap.set(uid, "employeeType", "left");
  await campus.sync();
  expect((await campus.account("ana")).status).toBe("blocked");
  expect(await campus.roles()).toMatchObject({ ana: ["local"], ben: [] });
  expect((await campus.sync()).summary.changes).toBe(0);

  for (const uid of ["ana", "ben"]) await campus.ldap.set(uid, "employeeType");
  await campus.sync();
  expect((await campus.account("ana")).status).toBe("active");
  expect((await campus.roles()).ana).toEqual(["editor", "local"]);
  expect((await campus.account("ben")).status).toBe("blocked");
  await expect(campus.signIn("ben")).rejects.toThrow("blocked");
});

test("a bad entry is reported, its owner is not taken for a leaver, and the rest go on", async () => {
  const campus = await syncedCampus({ source: { users: { baseDn: PEOPLE_DN, usernameAttribute: "mail" } } });
  await campus.ldap.set("ana", "mail");
  await campus.ldap.add("long", { mail: "x".repeat(300) });
  await campus.ldap.add("dee");
  expect(await campus.problems(await campus.sync())).toEqual([
    `${personDn("ana")}: It has no mail.`,
    expect.stringMatching(/^x+.*The username/),
  ]);
  expect(await campus.roles()).toMatchObject({ "ana@example.test": ["editor"], "dee@example.test": [] });
  expect((await campus.account("ana@example.test")).status).toBe("active");
});

test("a read that is cut half way changes nothing", async () => {
  const people = crowd(200);
  const campus = await syncedCampus({ people, groups: { editors: people } });
  const proxy = await startProxy(campus.directory.url, 20_000);
  onTestFinished(proxy.stop);
  await campus.configure({ sources: [ldapSource(campus.directory, { url: proxy.url, pageSize: 20 })] });
  await campus.ldap.set("p0", "mail", "new@example.test");
  const [roles, { length: seen }] = [await campus.roles(), await campus.history()];

  const job = await campus.sync({ released: true });
  expect(job).toMatchObject({ state: "failed", error: expect.stringContaining("Nothing was applied.") });
  expect(await campus.roles()).toEqual(roles);
  expect((await campus.history()).slice(seen).map((entry) => entry.kind)).toEqual(["job.start", "job.fail"]);
  const open = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND state = 'idle in transaction'";
  expect(await query(campus.url, open)).toEqual([]);
});

test("someone who signs in during a read is not set back to what it found", async () => {
  const campus = await syncedCampus();
  const waiting = [];
  const gate = await startGate(campus.directory.url, async () => waiting.pop()?.());
  onTestFinished(gate.stop);
  await campus.configure({ sources: [ldapSource(campus.directory, { url: gate.url, connectTimeoutSeconds: 60 })] });
  // Taking the membership back makes the read look as if it had passed the group before.
  waiting.push(async () => {
    await campus.ldap.members("editors", ["ana", "ben", "cy"]);
    await campus.signIn("cy");
    await campus.ldap.members("editors", ["ana", "ben"]);
  });
  expect((await campus.sync()).state).toBe("done");
  expect(await campus.holders("editor")).toEqual(["ana", "ben", "cy"]);
});

test("a few changed people among many are all synced, and nobody else is touched", async () => {
  const people = crowd(600);
  const campus = await syncedCampus({ people, groups: { editors: people.slice(0, 100) } });
  const changed = people.filter((_, number) => number % 2 === 1);
  for (const uid of changed) await campus.ldap.set(uid, "mail", `${uid}.new@example.test`);
  expect((await campus.sync()).summary.counts).toEqual({ "identity.update": 300, "account.email": 300 });
  const accounts = await campus.db.account.findMany({ where: { email: { contains: ".new@" } } });
  expect(accounts.map(({ username }) => username).sort()).toEqual(changed.sort());
});

test("a source that a protection binds lists what is held, and does the rest", async () => {
  const campus = await syncedCampus();
  await campus.configure({
    protection: { roles: { editor: ["email"] }, sourceBypasses: { campus: { email: "deny" } } },
  });
  for (const uid of ["ana", "cy"]) await campus.ldap.set(uid, "mail", `${uid}@new.example.test`);
  await campus.ldap.members("editors", ["ben"]);
  expect(await campus.problems(await campus.sync())).toEqual([
    expect.stringMatching(/^ana: Held by protection.*editor/),
  ]);
  expect(await campus.account("ana")).toMatchObject({ email: "ana@example.test", grants: [] });
  expect((await campus.account("cy")).email).toBe("cy@new.example.test");
});

test("what is applied is the preview, less what changed in between", async () => {
  const campus = await newCampus(STAFF);
  const preview = await campus.sync({ confirmed: false });
  expect(await campus.roles()).toEqual({ admin: ["administrator"] });
  await campus.addUser("ben");
  await campus.ldap.members("editors", ["cy"]);
  expect(await campus.problems(await campus.confirm(preview))).toEqual(["ben: The username “ben” is taken."]);
  expect(await campus.roles()).toEqual({ admin: ["administrator"], ana: ["editor"], ben: [], cy: [] });

  const next = await campus.sync({ confirmed: false });
  await campus.configure({ profiles: [{ name: "roles", rows: [EDITORS_ROW, { regex: "x" }] }] });
  await expect(campus.confirm(next)).rejects.toThrow("Preview it again");
});

test("mapped fields follow the directory and are locked here; others are untouched", async () => {
  const profileFields = ["title", "phones", "desk"].map((key) => ({ key, label: key, multiple: key === "phones" }));
  const attributeMap = [
    { field: "title", attribute: "TITLE" },
    { field: "phones", attribute: "telephoneNumber" },
  ];
  const people = [{ uid: "ana", attributes: { title: "Dean", telephoneNumber: ["0100", "0101"] } }];
  const campus = await syncedCampus({ people, groups: {}, settings: { profileFields }, source: { attributeMap } });
  const edit = async (changed) => {
    const { id, username, email, status, localPassword, fields } = await campus.account("ana");
    const base = { username, email, status, localPassword, fields };
    const form = { ...base, fields: { ...fields, ...changed }, password: "", currentPassword: "" };
    return updateAccount(campus.root, { id, base, ...form });
  };
  expect((await campus.account("ana")).fields).toEqual({ title: ["Dean"], phones: ["0100", "0101"] });
  await edit({ desk: ["B12"] });
  await expect(edit({ title: ["Rector"] })).rejects.toThrow("comes from “campus”");
  await campus.ldap.set("ana", "title");
  await campus.ldap.set("ana", "telephoneNumber", "0102");
  await campus.sync();
  expect((await campus.account("ana")).fields).toEqual({ phones: ["0102"], desk: ["B12"] });
});
