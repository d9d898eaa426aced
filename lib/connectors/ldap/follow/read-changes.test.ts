import { Attribute, Change } from "ldapts";
import { expect, onTestFinished, test } from "vitest";
import { AWKWARD_GROUP, AWKWARD_UIDS, awkwardLdif } from "@/e2e/servers/ldap-awkward-directory";
import { editDirectory } from "@/e2e/servers/ldap-edits";
import { addMarker, startFollower } from "@/e2e/servers/ldap-follower";
import { targetOf } from "@/e2e/servers/ldap-target";
import { directoryLdif, groupDn, personDn, startTestDirectory } from "@/e2e/servers/openldap";
import { SUFFIX } from "@/lib/entry/demo/openldap";

const small = directoryLdif({
  people: ["ana", "ben", "cy"].map((uid, index) => ({ uid, attributes: { employeeNumber: `n${index}` } })),
  groups: [{ cn: "staff", members: ["ana"] }],
});

async function start(ldif: string, changes = {}, config = {}) {
  const server = await startTestDirectory({ ldif, ...config });
  onTestFinished(server.stop);
  const ldap = editDirectory(await server.admin());
  const follower = await startFollower(targetOf(server, changes), () => addMarker(ldap.client, SUFFIX));
  const list = (operation: "add" | "delete", cn: string, uids: string[]) => {
    const modification = new Attribute({ type: "member", values: uids.map((uid) => personDn(uid)) });
    return ldap.client.modify(groupDn(cn), new Change({ operation, modification }));
  };
  return { ldap, follower, list };
}

test("every kind of entry is read as a full read gives it, and an unchanged group affects nobody", async () => {
  const { ldap, follower } = await start(awkwardLdif, { groups: { nested: true } });
  const { people, groups, badEntries } = follower.whole;
  for (const { dn } of groups) await ldap.setAt(dn, "description", ["touched"]);
  const untouched = await follower.catchUp();
  expect([untouched.entries.length, untouched.people, untouched.incomplete]).toEqual([groups.length, [], undefined]);

  for (const { name } of [...people, ...badEntries]) await ldap.setAt(name, "description", ["touched"]);
  const touched = await follower.catchUp();
  expect([touched.people, touched.badEntries, touched.incomplete]).toEqual([people, badEntries, undefined]);

  await ldap.members(AWKWARD_GROUP, []);
  expect((await follower.catchUp()).usernames).toEqual(AWKWARD_UIDS.toSorted());
});

test("a renamed group asks for a full read, and gives its members with its new name", async () => {
  const { ldap, follower } = await start(small);
  await ldap.renameGroup("staff", "faculty");
  expect(await follower.catchUp()).toMatchObject({
    people: [{ username: "ana", groups: [groupDn("faculty")] }],
    groups: [{ externalId: follower.whole.groups[0]?.externalId, dn: groupDn("faculty") }],
    incomplete: expect.stringContaining("deleted or renamed"),
  });
});

test("deleting what was never stored is nothing", async () => {
  const { ldap, follower } = await start(small, { users: { filter: "(!(uid=cy))" }, groups: { nested: true } });
  await ldap.remove("cy");
  await ldap.client.add(`cn=other,${SUFFIX}`, { objectClass: "groupOfNames", member: personDn("ana") });
  await ldap.client.del(`cn=other,${SUFFIX}`);
  const { entries, people, goneIds, incomplete } = await follower.catchUp();
  expect([entries.length > 1, people, goneIds, incomplete]).toEqual([true, [], [], undefined]);
});

test("with an id that people can edit, copies and gaps in it are bad entries, and a deletion needs a full read", async () => {
  const { ldap, follower } = await start(small, { users: { idAttribute: "employeeNumber" } });
  await ldap.set("ben", "employeeNumber", "n0");
  await ldap.set("cy", "employeeNumber");
  const { people, goneIds, badEntries } = await follower.catchUp();
  await follower.readAll();
  expect([people, goneIds, badEntries.length]).toEqual([[], [], 3]);
  expect(badEntries).toEqual(follower.whole.badEntries);
  await ldap.remove("ben");
  expect((await follower.catchUp()).incomplete).toContain("does not say whose");
});

test("someone renamed keeps their groups if the server mends them", async () => {
  const { ldap, follower } = await start(small, {}, { overlays: { refint: ["refint_attributes member"] } });
  await ldap.rename("ana", "anna");
  expect((await follower.catchUp()).people).toMatchObject([{ username: "anna", groups: [groupDn("staff")] }]);
});

test("a change to a group that the filter for people names asks for a full read", async () => {
  const users = { filter: `(!(memberOf=${groupDn("STAFF")}))` };
  const { follower, list } = await start(small, { users }, { overlays: { memberof: [] } });
  await list("add", "staff", ["ben"]);
  expect((await follower.catchUp()).incomplete).toContain("filter for people");
});

test("a burst is left to a full read, but not the changes beside it", async () => {
  const uids = Array.from({ length: 520 }, (_, index) => `u${index}`);
  const groups = [
    { cn: "all", members: uids.slice(1) },
    { cn: "few", members: ["u1"] },
  ];
  const { ldap, follower, list } = await start(directoryLdif({ people: uids.map((uid) => ({ uid })), groups }));
  await list("add", "all", ["u0"]);
  const one = await follower.catchUp();
  expect([one.usernames, one.incomplete]).toEqual([["u0"], undefined]);

  await ldap.members("all", []);
  await list("add", "few", ["u2"]);
  await ldap.set("u3", "title", "Dean");
  expect(await follower.catchUp()).toMatchObject({
    usernames: ["u2", "u3"],
    incomplete: expect.stringContaining("cn=all"),
  });

  for (const uid of uids) await ldap.set(uid, "title", "Nurse");
  await ldap.set("u518", "objectClass", "inetOrgPerson", "shadowAccount");
  await ldap.set("u518", "shadowExpire", "1");
  await ldap.remove("u519");
  const many = await follower.catchUp();
  expect(many).toMatchObject({
    people: { length: 500 },
    goneIds: { length: 1 },
    incomplete: expect.stringContaining("500"),
  });
  expect(many.usernames).toContain("u518");
});
