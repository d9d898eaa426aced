import { expect, onTestFinished, test } from "vitest";
import { followByHand } from "@/e2e/fixtures/following";
import { writableCampus } from "@/e2e/fixtures/write-back";
import { groupDn, personDn } from "@/e2e/servers/openldap";

async function followed(options) {
  const campus = await writableCampus(options);
  const following = await followByHand(campus);
  onTestFinished(following.close);
  await following.catchUp();
  return { campus, following };
}

test("an edit that is on its way to the directory is not set back, and its echo changes nothing", async () => {
  const { campus, following } = await followed({});
  await campus.edit("ben", { email: "edited@example.test" });
  await campus.addUser("cai");
  await campus.ldap.members("editors", ["ana", "ben"]);
  await following.settle();
  expect(await campus.account("ben")).toMatchObject({ email: "edited@example.test" });
  const behindSince = async () => (await campus.db.followState.findFirstOrThrow()).behindSince;
  expect(await behindSince()).not.toBeNull();

  await campus.send();
  await following.settle();
  expect(await behindSince()).toBeNull();
  expect(await campus.account("ben")).toMatchObject({ email: "edited@example.test" });
  expect(await campus.holders("editor")).toEqual(["ana", "ben"]);
  expect(await campus.db.conflict.count()).toBe(0);
  await campus.settle();
});

test("a joiner is put in the active group, and a person who is disabled there is taken out", async () => {
  const { campus, following } = await followed({
    groups: { editors: ["ana"], active: ["ana", "ben"] },
    writeBack: { users: true, activeGroup: groupDn("active") },
  });
  await campus.ldap.add("cai");
  await campus.ldap.set("ben", "objectClass", "inetOrgPerson", "shadowAccount");
  await campus.ldap.set("ben", "shadowExpire", "1");
  await following.settle();
  await campus.send();
  await following.settle();
  expect(await campus.members("active")).toEqual([personDn("ana"), personDn("cai")]);
  await campus.settle();
});
