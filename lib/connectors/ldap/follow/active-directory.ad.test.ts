import { Attribute, Change, type Client } from "ldapts";
import { afterAll, beforeAll, expect, test } from "vitest";
import { addMarker, startFollower } from "@/e2e/servers/ldap-follower";
import { checkRandomEdits } from "@/e2e/servers/ldap-random-edits";
import { targetOf } from "@/e2e/servers/ldap-target";
import { AD_BASE_DN, startTestActiveDirectory, type TestActiveDirectory } from "@/e2e/servers/samba";

const PASSWORD = "Their-Passw0rd-1";
const dnOf = (cn: string) => `CN=${cn},CN=Users,${AD_BASE_DN}`;

let domain: TestActiveDirectory;
let admin: Client;
beforeAll(async () => {
  domain = await startTestActiveDirectory();
  admin = await domain.admin();
});
afterAll(() => domain?.stop());

const follow = (changes = {}) => startFollower(targetOf(domain, changes), () => addMarker(admin, AD_BASE_DN));
const addUser = (name: string) => admin.add(dnOf(name), { objectClass: "user", sAMAccountName: name });
const replace = (cn: string, type: string, value) =>
  admin.modify(dnOf(cn), new Change({ operation: "replace", modification: new Attribute({ type, values: [value] }) }));

test("a tombstone tells of a deletion made while nobody was following", async () => {
  await addUser("leaver");
  await admin.add(dnOf("desk"), { objectClass: "computer" });
  const follower = await follow();
  expect(follower.feed).toMatchObject({ method: "Polling on uSNChanged", seesDeletions: true });
  const leaver = follower.whole.people.find(({ username }) => username === "leaver");
  await follower.feed.close();
  for (const cn of ["leaver", "desk"]) await admin.del(dnOf(cn));
  await follower.reopen();
  const reading = await follower.catchUp();
  expect(reading).toMatchObject({ goneIds: [leaver?.externalId], people: [], gap: undefined });
  expect(reading.incomplete).toBeUndefined();
});

test("an ordinary account follows changes, and says that it cannot see deletions", async () => {
  for (const name of ["reader", "seen", "unseen"]) await addUser(name);
  await replace("reader", "unicodePwd", Buffer.from(`"${PASSWORD}"`, "utf16le"));
  await replace("reader", "userAccountControl", "512");
  const follower = await follow({ bindDn: dnOf("reader"), bindPassword: PASSWORD });
  expect(follower.feed.seesDeletions).toBe(false);
  expect(follower.feed.blindSpots[0]).toContain("Deleted Objects");
  await admin.del(dnOf("unseen"));
  await replace("seen", "title", "Dean");
  expect(await follower.catchUp()).toMatchObject({ usernames: ["seen"], goneIds: [] });
});

test("a cursor of a restored or another controller gives a gap", async () => {
  const follower = await follow();
  const { cursor } = follower;
  for (const other of [
    cursor.replace(/ [0-9a-f]{32}"/, ` ${"0".repeat(32)}"`),
    cursor.replace("DC1", "DC2"),
    `${cursor}000`,
  ]) {
    await follower.reopen(other);
    expect((await follower.feed.next()).gap).toBeDefined();
  }
  await follower.reopen(cursor);
  expect(await follower.feed.next()).toEqual({ cursor, entries: [] });
});

test("polling and a full read agree", async () => {
  const run = { suffix: AD_BASE_DN, seed: 2, steps: 30, reopens: true };
  expect(await checkRandomEdits(domain, admin, run)).toBeGreaterThan(run.steps / 2);
});
