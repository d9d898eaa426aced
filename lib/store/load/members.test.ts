import { expect, test } from "vitest";
import { crowd, newCampus } from "@/e2e/fixtures/campus";
import { groupDn, personDn } from "@/e2e/servers/openldap";
import { getUser } from "@/lib/services/users/detail";
import { loadMembers } from "./members";

test("a group's members are those last seen in it, under any of its names, who have not left", async () => {
  const campus = await newCampus({ people: crowd(4), groups: { editors: ["p0", "p1", "p2"], staff: ["p2", "p3"] } });
  await campus.sync();
  const sourceId = await campus.sourceId("campus");
  const group = await campus.db.sourceGroup.findFirstOrThrow({ where: { dn: { startsWith: "cn=editors," } } });
  const members = () => loadMembers(campus.db, sourceId, group.externalId);
  const usernames = async () => (await members()).map(({ username }) => username).sort();
  const { externalId } = (await campus.account("p0")).identities[0];
  expect(await members()).toContainEqual({ externalId, name: personDn("p0"), username: "p0" });
  expect(await usernames()).toEqual(["p0", "p1", "p2"]);

  // Only the one who signs in is stored with the new name.
  await campus.ldap.renameGroup("editors", "writers");
  await campus.signIn("p0");
  expect(await usernames()).toEqual(["p0", "p1", "p2"]);

  await campus.ldap.members("writers", ["p1", "p2", "p3"]);
  await campus.ldap.remove("p1");
  await campus.sync();
  expect(await usernames()).toEqual(["p2", "p3"]);
  expect(await loadMembers(campus.db, sourceId, "no such group")).toEqual([]);
});

test("a group's name is stored once, from whichever sees it first, and until nobody was last seen under it", async () => {
  const campus = await newCampus({ people: crowd(3), groups: { editors: ["p0", "p1"], staff: ["p2"] } });
  const names = async () =>
    (await campus.db.sharedText.findMany({ where: { kind: "group" } })).map(({ text }) => text).sort();
  const groupsOf = async (username) =>
    (await getUser(campus.root, (await campus.account(username)).id)).identities[0].groups;
  await campus.sync({ dryRun: true });
  expect(await names()).toEqual([]);
  await campus.signIn("p0");
  expect(await names()).toEqual([groupDn("editors")]);
  await campus.sync();
  expect(await names()).toEqual(["editors", "staff"].map(groupDn));

  await campus.ldap.renameGroup("editors", "writers");
  await campus.signIn("p0");
  expect([await groupsOf("p0"), await groupsOf("p1")]).toEqual([[groupDn("writers")], [groupDn("editors")]]);
  await campus.sync();
  await campus.ldap.members("staff", ["p1", "p2"]);
  await campus.sync();
  expect(await groupsOf("p1")).toEqual(["staff", "writers"].map(groupDn));
  expect(await names()).toEqual(["staff", "writers"].map(groupDn));
});
