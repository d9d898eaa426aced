import { expect, test } from "vitest";
import { campusProfile } from "@/e2e/fixtures/campus";
import { writableCampus } from "@/e2e/fixtures/write-back";
import { groupDn, personDn } from "@/e2e/servers/openldap";
import { unlinkOwnIdentity } from "../sign-in/own-identities";
import { resolveConflict } from "../sources/conflicts";
import { cancelAccount, grantRole, unlinkIdentity } from "../users/edit";

const WITH_ACTIVE = { users: true, activeGroup: groupDn("active") };

test("any change to a mirrored role's grant counts as assigning what its group leads to", async () => {
  const campus = await writableCampus({
    groups: { admins: ["ana"] },
    roles: [
      { name: "lab", assignable: true },
      { name: "desk", permissions: ["administer-users", "assign-roles"] },
    ],
    profiles: [campusProfile({ rows: [{ equals: "admins", role: "administrator" }] })],
    writeBack: {},
  });
  const mirror = { sourceId: await campus.sourceId("campus"), direction: "holders-only", group: groupDn("admins") };
  await campus.editRole("lab", { mirror });
  const desk = await campus.addUser("desk", ["desk"]);
  await campus.addUser("entryless");
  await campus.grant("ben", "lab", "2999-01-01T00:00:00Z");
  for (const name of ["ben", "entryless"]) {
    const grant = { accountId: (await campus.account(name)).id, roleId: await campus.roleId("lab"), expiresAt: null };
    await expect(grantRole(desk, grant)).rejects.toThrow("Membership of “admins” leads to roles");
  }
});

test("the profiles of a sign-on source that names the same people count too", async () => {
  const campus = await writableCampus({
    groups: { lab: ["ana"] },
    roles: [
      { name: "lab", assignable: true },
      { name: "desk", permissions: ["administer-users", "assign-roles"] },
    ],
  });
  const profile = (name, regex) => ({
    name,
    source: "portal",
    template: `[cas:attribute:${name}]`,
    rows: [{ regex, role: "administrator" }],
  });
  await campus.configure({
    roles: [{ name: "lab", mirror: { source: "campus", group: groupDn("lab") } }],
    sources: [{ name: "portal", type: "cas", url: "https://cas.example.test/cas", samePeopleAs: "campus" }],
    profiles: [profile("email", "/^it-/"), profile("memberOf", "/^lab$/")],
  });
  const ownEdit = { email: "it-ben@example.test", currentPassword: "password-ben" };
  await expect(campus.edit("ben", ownEdit, await campus.as("ben"))).rejects.toThrow("reads mail");
  const grant = { accountId: (await campus.account("ben")).id, roleId: await campus.roleId("lab"), expiresAt: null };
  await expect(grantRole(await campus.addUser("desk", ["desk"]), grant)).rejects.toThrow("Membership of “lab”");
});

test("only an administrator unlinks a writable directory, and the entry leaves the managed groups", async () => {
  const campus = await writableCampus({ writeBack: WITH_ACTIVE, roles: [{ name: "lab" }] });
  await campus.configure({ roles: [{ name: "lab", mirror: { source: "campus" } }] });
  await campus.grant("ben", "lab");
  await campus.settle();
  const [sourceId, accountId] = [await campus.sourceId("campus"), (await campus.account("ben")).id];
  // As for an account that was linked by resolving a conflict.
  await campus.db.identity.updateMany({ where: { accountId }, data: { createdAccount: false } });
  const ben = await campus.as("ben");
  await expect(unlinkOwnIdentity(ben, { sourceId, currentPassword: "password-ben" })).rejects.toThrow(
    "only another administrator",
  );

  await expect(unlinkIdentity(ben, { accountId, sourceId })).rejects.toThrow("only another administrator");
  await unlinkIdentity(campus.root, { accountId, sourceId });
  await campus.send();
  expect([await campus.members("active"), await campus.members("lab")]).toEqual([[personDn("ana")], [""]]);
});

test("a deleted account whose entry stays is not made again until an administrator says so", async () => {
  const campus = await writableCampus({ writeBack: WITH_ACTIVE });
  await cancelAccount(campus.root, { id: (await campus.account("ben")).id, method: "delete" });
  await campus.settle();
  await expect(campus.signIn("ben")).rejects.toThrow("no access");
  expect([await campus.account("ben"), await campus.members("active")]).toEqual([undefined, [personDn("ana")]]);

  const { sourceId, externalId, accountId } = await campus.db.conflict.findFirstOrThrow();
  const separate = { resolution: "separate", username: "ben", email: "ben@example.test" };
  await resolveConflict(campus.root, { sourceId, externalId, accountId, ...separate });
  await campus.settle();
  expect(await campus.members("active")).toEqual([personDn("ana"), personDn("ben")]);
});
