import net from "node:net";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { startTest389 } from "@/e2e/servers/389-ds";
import { editDirectory } from "@/e2e/servers/ldap-edits";
import { addMarker, FEED_OPTIONS, startFollower } from "@/e2e/servers/ldap-follower";
import { startListener } from "@/e2e/servers/ldap-stand-ins";
import { targetOf } from "@/e2e/servers/ldap-target";
import { directoryLdif, groupDn, PEOPLE_DN, personDn, startTestDirectory } from "@/e2e/servers/openldap";
import { SUFFIX } from "@/lib/entry/demo/openldap";
import { openFeed } from "./open-feed";
import { MOST_UNREAD, UnreadChanges } from "./unread-changes";

const UIDS = ["ana", "ben", "cy", "reader"];
const AS_READER = { bindDn: personDn("reader"), bindPassword: "password-reader" };

async function start(config = {}, uids = UIDS) {
  const server = await startTestDirectory({ ldif: directoryLdif({ people: uids.map((uid) => ({ uid })) }), ...config });
  onTestFinished(server.stop);
  const ldap = editDirectory(await server.admin());
  const follow = (changes = {}) => startFollower(targetOf(server, changes), () => addMarker(ldap.client, PEOPLE_DN));
  return { server, ldap, follow };
}

const idOf = ({ whole }, uid: string) => whole.people.find(({ username }) => username === uid).externalId;

describe("content sync", () => {
  test("the first cursor lists nobody, so a size limit is no obstacle until more than that has changed", async () => {
    const { ldap, follow } = await start({ extraConfig: ["sizelimit size.soft=2 size.hard=2 size.prtotal=unlimited"] });
    const follower = await follow(AS_READER);
    expect(follower.feed).toMatchObject({ method: "Content sync", seesDeletions: true });
    expect(follower.first).toMatchObject({ entries: [], gap: "The directory has not been followed before." });
    for (const uid of UIDS) await ldap.set(uid, "title", "Dean");
    expect(await follower.catchUp()).toMatchObject({ usernames: UIDS, gap: undefined });

    await follower.feed.close();
    for (const uid of UIDS) await ldap.set(uid, "title", "Nurse");
    await follower.reopen();
    expect(follower.feed.method).toBe("Content sync");
    expect((await follower.feed.next()).gap).toContain("cannot go on");
  });

  test.each([
    ["with a session log, a deletion meanwhile is reported", {}, true],
    ["with no session log, it is a gap and nobody is taken for gone", { overlays: { syncprov: [] } }, false],
  ])("%s", async (_title, config, isReported) => {
    const { ldap, follow } = await start(config);
    const follower = await follow();
    await ldap.set("cy", "title", "Dean");
    await follower.catchUp();
    await follower.feed.close();
    await ldap.remove("ana");
    await ldap.set("ben", "title", "Dean");
    await follower.reopen();
    const { gap, goneIds, usernames, incomplete } = await follower.catchUp();
    expect([usernames, incomplete]).toEqual([["ben"], undefined]);
    expect([goneIds, gap]).toEqual(isReported ? [[idOf(follower, "ana")], undefined] : [[], expect.any(String)]);
  });

  test("an account that sees only its bases has each one watched", async () => {
    const { ldap, follow } = await start({ databaseConfig: [`access to dn.base="${SUFFIX}" by * none`] });
    await ldap.client.add(groupDn("staff"), { objectClass: "groupOfNames", member: personDn("ana") });
    const follower = await follow(AS_READER);
    await follower.feed.close();
    await ldap.members("staff", ["ben"]);
    await ldap.set("cy", "title", "Dean");
    await follower.reopen();
    const { usernames, gap, incomplete } = await follower.catchUp();
    expect([usernames, gap, incomplete]).toEqual([["ana", "ben", "cy"], undefined, undefined]);
  });

  test("an account that may not search by entryCSN follows, but cannot catch up", async () => {
    const { ldap, follow } = await start({ databaseConfig: ["access to attrs=entryCSN by * none"] });
    const follower = await follow(AS_READER);
    await ldap.set("ana", "title", "Dean");
    expect(await follower.catchUp()).toMatchObject({ usernames: ["ana"], gap: undefined });
    await follower.feed.close();
    await ldap.set("ben", "title", "Dean");
    await follower.reopen();
    expect(await follower.catchUp()).toMatchObject({ gap: expect.any(String) });
  });

  test("a restart ends the feed, and its cursor still serves; one that is foreign or damaged gives a gap", async () => {
    const { server, follow } = await start();
    const follower = await follow();
    const { cursor } = follower;
    const ended = expect(follower.feed.next()).rejects.toMatchObject({ code: "unreachable" });
    await server.restart();
    await ended;
    await expect(
      follower.feed.read([{ externalId: null, name: personDn("ana"), type: null }], follower.stored()),
    ).rejects.toMatchObject({ code: "unreachable" });
    await follower.reopen();
    expect(await follower.feed.next()).toEqual({ cursor, entries: [] });

    const withCookie = (text: string) => cursor.replace(/\S+$/, Buffer.from(text).toString("base64"));
    const future = withCookie("rid=000,csn=29990101000000.000000Z#000000#000#000000");
    for (const other of [
      "",
      "{",
      cursor.replace("127.0.0.1", "replica"),
      withCookie(""),
      withCookie("?"),
      withCookie("rid=000"),
      future,
    ]) {
      await follower.reopen(other);
      expect(await follower.feed.next(), other).toMatchObject({ cursor, gap: expect.any(String) });
    }
  });

  test("the search outlives the time-out of a request", async () => {
    const { ldap, follow } = await start();
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    const follower = await follow({ timeoutSeconds: 10 });
    vi.advanceTimersByTime(15_000);
    await ldap.set("ana", "title", "Dean");
    expect((await follower.catchUp()).usernames).toEqual(["ana"]);
  });

  test("a connection that goes silent ends the feed, and is not reopened", async () => {
    const { server } = await start();
    let silence = () => {};
    const proxy = await startListener((client) => {
      const far = net.connect(Number(new URL(server.url).port), "127.0.0.1").on("error", () => {});
      client
        .on("close", () => far.destroy())
        .pipe(far)
        .pipe(client);
      silence = () => far.unpipe(client);
    });
    onTestFinished(proxy.stop);
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    const feed = await openFeed(targetOf(server, { url: proxy.url, timeoutSeconds: 3600 }), null, FEED_OPTIONS);
    await feed.next();
    silence();
    const ended = expect(feed.next()).rejects.toThrow("did not answer in time");
    await vi.advanceTimersByTimeAsync(60_000);
    await ended;
    expect(proxy.connections).toBe(1);
  });

  test("closing rejects whoever waits", async () => {
    const { feed } = await (await start()).follow();
    const ended = expect(feed.next()).rejects.toThrow("was closed");
    await feed.close();
    await ended;
  });
});

describe("polling", () => {
  test("each change is reported once, even two in a second or one committed late, and the cursor moves on", async () => {
    const { ldap, follow } = await start({ contentSync: false });
    // The window for late commits stays open until the test moves this clock.
    let now = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
    onTestFinished(() => clock.mockRestore());
    const follower = await follow();
    expect(follower.feed).toMatchObject({ method: "Polling on modifyTimestamp", seesDeletions: false });
    const stamp = (uid: string, time: string) => ldap.setAt(personDn(uid), "modifyTimestamp", [`2999010100${time}Z`]);
    for (const [uid, time] of [
      ["ana", "0030"],
      ["ana", "0030"],
      ["ben", "0010"],
    ]) {
      await stamp(uid, time);
      expect((await follower.catchUp()).entries).toMatchObject([{ name: personDn(uid), type: "person" }]);
    }
    expect((await follower.catchUp()).entries).toEqual([]);

    await follower.reopen();
    expect(await follower.catchUp()).toMatchObject({ usernames: ["ana", "ben"], gap: undefined });
    now = 60_000;
    let cursor = "";
    // The second is found by a poll that began after the clock moved.
    for (const time of ["0100", "0101"]) {
      await stamp("cy", time);
      ({ cursor } = await follower.feed.next());
    }
    await follower.reopen(cursor);
    expect((await follower.feed.next()).entries).toMatchObject([{ name: personDn("cy") }]);
  });

  test("more changes than it can remember give one gap", async () => {
    const uids = Array.from({ length: MOST_UNREAD + 1 }, (_, index) => `u${index}`);
    const { server, ldap } = await start({ contentSync: false }, uids);
    const first = await openFeed(targetOf(server), null, FEED_OPTIONS);
    const { cursor, entries } = await first.next();
    await first.close();
    expect(entries).toEqual([]);
    const feed = await openFeed(targetOf(server), cursor.replace(/\d+$/, "0"), FEED_OPTIONS);
    onTestFinished(feed.close);
    expect(await feed.next()).toMatchObject({ cursor, gap: "More than 10,000 entries changed at once." });
    await ldap.set("u1", "title", "Dean");
    expect(await feed.next()).toEqual({ cursor, entries: [expect.objectContaining({ name: personDn("u1") })] });
  });

  test("an account that may not see the time is told so", async () => {
    const { follow } = await start({
      contentSync: false,
      databaseConfig: ["access to attrs=modifyTimestamp by * none"],
    });
    await expect(follow(AS_READER)).rejects.toMatchObject({ code: "invalid", field: "bindDn" });
  });
});

describe("389", () => {
  let server;
  let ldap;
  beforeAll(async () => {
    server = await startTest389({ contentSync: true, logsIds: false });
    ldap = editDirectory(server.admin);
    for (const uid of ["ana", "reader"]) await ldap.add(uid);
  });
  afterAll(() => server?.stop());
  const follow = () => startFollower(targetOf(server, AS_READER), () => addMarker(server.admin, SUFFIX));

  test("changes that its changelog holds without ids give a gap", async () => {
    const follower = await follow();
    await follower.reopen();
    expect(await follower.feed.next()).toEqual({ cursor: follower.cursor, entries: [] });
    await follower.feed.close();
    await ldap.set("ana", "title", "Clerk");
    await follower.reopen();
    expect((await follower.feed.next()).gap).toContain("retro changelog");
  });

  test("it is polled when it refuses content sync, and a second change in one second is not lost", async () => {
    await ldap.setAt("oid=1.3.6.1.4.1.4203.1.9.1.1,cn=features,cn=config", "aci", []);
    const { feed, stored } = await follow();
    expect(feed.method).toBe("Polling on modifyTimestamp");
    expect(feed.blindSpots).toContainEqual(expect.stringContaining("offers content sync but refused it"));
    for (const title of ["Dean", "Nurse"]) {
      await ldap.set("ana", "title", title);
      const { people } = await feed.read((await feed.next()).entries, stored());
      expect(people).toMatchObject([{ attributes: { title: [title] } }]);
    }
  });
});

test("a container that moves with people in it is a gap, and an empty one is not", async () => {
  const { ldap, follow } = await start();
  const follower = await follow();
  await ldap.client.add(`ou=new,${PEOPLE_DN}`, { objectClass: "organizationalUnit" });
  expect((await follower.catchUp()).gap).toBeUndefined();
  await ldap.client.modifyDN(personDn("ana"), personDn("ana", "new"));
  expect(await follower.catchUp()).toMatchObject({ usernames: ["ana"], gap: undefined });
  await ldap.client.modifyDN(`ou=new,${PEOPLE_DN}`, `ou=new,${SUFFIX}`);
  expect((await follower.catchUp()).gap).toContain(`"ou=new,${SUFFIX}" was changed or moved`);
});

test("changes that nobody reads do not pile up", async () => {
  const unread = new UnreadChanges();
  for (let id = 0; id < 2 * MOST_UNREAD; id++) unread.add({ externalId: String(id), name: null, type: null });
  expect(await unread.take()).toMatchObject({ entries: { length: MOST_UNREAD }, gap: expect.any(String) });
});
