import { describe, expect, onTestFinished, test, vi } from "vitest";
import { campusProfile, crowd, EDITORS_ROW, newCampus } from "@/e2e/fixtures/campus";
import { followByHand, reportSoFar } from "@/e2e/fixtures/following";
import { groupDn, PEOPLE_DN, personDn } from "@/e2e/servers/openldap";
import { Problem } from "@/lib/model/common/errors";
import { stopJob } from "@/lib/services/jobs/control";
import { readMetrics } from "@/lib/services/overview/metrics";
import { writeNote } from "@/lib/store/status-notes";
import { getSource } from "../sources/list";
import { Follower } from "./follower";

async function followedCampus({ people = crowd(40), groups = { editors: crowd(30) }, source = {}, ...more } = {}) {
  const campus = await newCampus({ people, groups, source: { follow: true, ...source }, ...more });
  const open = async () => {
    const following = await followByHand(campus);
    onTestFinished(following.close);
    return following;
  };
  const following = await open();
  await following.catchUp();
  return {
    ...campus,
    ...following,
    open,
    jobs: async () => (await campus.db.job.findMany({ orderBy: { createdAt: "asc" } })).map(({ state }) => state),
    newestJob: () => campus.db.job.findFirstOrThrow({ orderBy: { createdAt: "desc" } }),
    statusOf: async (name) => (await campus.account(name))?.status,
    async status() {
      await writeNote(campus.db, "worker heartbeat");
      return (await getSource(campus.root, await campus.sourceId("campus"))).following;
    },
    leftToSync: async () => (await campus.sync({ dryRun: true })).summary.counts,
  };
}

async function later({ root }, minutes) {
  const earlier = (...columns) => columns.map((column) => `${column} = ${column} - interval '${minutes} minutes'`);
  await root.pool.query(`UPDATE job SET ${earlier("created_at", "finished_at")};
    UPDATE follow_state SET ${earlier("sync_needed_at", "behind_since", "opened_at")}`);
}

test("it begins with a full sync, and then applies small changes without a job", async () => {
  const campus = await followedCampus();
  expect(await campus.holders("editor")).toHaveLength(30);

  await campus.ldap.add("new");
  await campus.ldap.members("editors", [...crowd(30).slice(1), "p35", "new"]);
  await campus.ldap.set("p2", "mail", "other@example.test");
  await campus.ldap.remove("p3");
  await campus.settle();

  expect(await campus.roles()).toMatchObject({ p0: [], p3: [], p35: ["editor"], new: ["editor"] });
  expect(await campus.account("p2")).toMatchObject({ email: "other@example.test" });
  expect(await campus.statusOf("p3")).toBe("blocked");
  expect(await campus.jobs()).toEqual(["done"]);
  expect(await campus.history({ targetName: "p3", kind: "account.status" })).toMatchObject([
    { actorName: "Following the directory", reason: "No longer in “campus”.", jobId: null },
  ]);
  expect(await campus.status()).toMatchObject({ state: "current", method: "Content sync", lagSeconds: 0 });
  expect(await campus.leftToSync()).toEqual({});
});

test("a change to an inner group reaches the roles of the outer one, and so does new nesting", async () => {
  const groups = { editors: ["p0"], desk: ["p1"] };
  const campus = await followedCampus({ people: crowd(4), groups });
  await campus.configure({
    sources: [{ name: "campus", bindPassword: campus.directory.bindPassword, groups: { nested: true } }],
  });
  expect(await campus.follower.catchUp()).toBe(false);
  const { settle, catchUp } = await campus.open();
  await catchUp();

  await campus.ldap.setAt(groupDn("editors"), "member", [personDn("p0"), groupDn("desk")]);
  await settle();
  expect(await campus.holders("editor")).toEqual(["p0", "p1"]);
  const jobs = await campus.jobs();
  await campus.ldap.members("desk", ["p2"]);
  await settle();
  expect(await campus.holders("editor")).toEqual(["p0", "p2"]);
  expect(await campus.jobs()).toEqual(jobs);
});

test("a renamed group costs nobody a role, and its mirrored role follows it", async () => {
  const profiles = [
    campusProfile({
      createRoles: true,
      rows: [EDITORS_ROW, { regex: "/^team-.*/", fromMatch: true }],
      mirrorGroups: true,
    }),
  ];
  const campus = await followedCampus({ people: crowd(3), groups: { editors: ["p0"], "team-a": ["p1"] }, profiles });
  const roleId = await campus.roleId("team-a");
  await campus.ldap.renameGroup("editors", "writers");
  await campus.ldap.renameGroup("team-a", "team-b");
  await campus.take();
  await campus.ldap.set("p1", "mail", "other@example.test");
  await campus.settle();
  expect(await campus.roles()).toMatchObject({ p0: ["editor"], p1: ["team-b"] });
  expect(await campus.roleId("team-b")).toBe(roleId);
  expect(await campus.history({ kind: "grant.remove" })).toEqual([]);
});

test("a name that is let go reaches whoever was waiting for it, and a conflict goes with its entry", async () => {
  const campus = await followedCampus({ people: crowd(2), groups: { editors: ["p0"] } });
  await campus.ldap.add("twin", { mail: "p0@example.test" });
  await campus.ldap.add("other-twin", { mail: "p1@example.test" });
  await campus.settle();
  expect(await campus.db.conflict.count()).toBe(2);
  await campus.ldap.set("p0", "mail", "moved@example.test");
  await campus.ldap.remove("other-twin");
  await campus.settle();
  expect(await campus.account("twin")).toMatchObject({ email: "p0@example.test" });
  expect(await campus.db.conflict.count()).toBe(0);
});

test("someone with a conflict who leaves a group is no longer stored as its member", async () => {
  const campus = await followedCampus({ people: crowd(1), groups: { editors: ["p0"] } });
  await campus.ldap.add("twin", { mail: "p0@example.test" });
  await campus.ldap.members("editors", ["p0", "twin"]);
  await campus.settle();
  await campus.ldap.members("editors", ["p0"]);
  await campus.settle();
  expect(await campus.db.conflict.findMany()).toMatchObject([{ person: { groups: [] } }]);
});

test("a source's protections bind it here too", async () => {
  const protection = { users: {}, sourceBypasses: { campus: { email: "deny" } }, roles: { editor: ["email"] } };
  const campus = await followedCampus({ people: crowd(2), groups: { editors: ["p0"] }, protection });
  await campus.ldap.set("p0", "mail", "other@example.test");
  await campus.settle();
  await campus.settle();
  expect(await campus.account("p0")).toMatchObject({ email: "p0@example.test" });
  expect(await campus.history({ outcome: "refused" })).toMatchObject([{ kind: "account.email" }]);
});

describe("the guard", () => {
  test("holds a burst as one run, while a leaver and a joiner go on, and a release applies it", async () => {
    const campus = await followedCampus();
    await campus.ldap.members("editors", crowd(10));
    await campus.ldap.remove("p0");
    await campus.settle();
    expect(await campus.jobs()).toEqual(["done", "held"]);
    expect(await campus.statusOf("p0")).toBe("blocked");

    await campus.ldap.remove("p1");
    await campus.ldap.members("editors", [...crowd(10), "p35"]);
    await campus.settle();
    expect(await campus.statusOf("p1")).toBe("blocked");
    expect(await campus.holders("editor")).toEqual([...crowd(30).slice(2), "p35"].sort());
    expect(await campus.jobs()).toEqual(["done", "held"]);
    await later(campus, 5);
    expect(await campus.status()).toMatchObject({
      state: "needs-sync",
      lagSeconds: expect.toSatisfy((seconds) => seconds >= 300),
    });
    expect(await readMetrics(campus.root, "token", "token")).toMatch(
      /source_follow_lag_seconds\{source="campus"\} [3-9]\d\d\n/,
    );

    await campus.confirm(await campus.newestJob(), true);
    await campus.catchUp();
    expect(await campus.holders("editor")).toEqual([...crowd(10).slice(2), "p35"].sort());
    expect(await campus.status()).toMatchObject({ state: "current", lagSeconds: 0 });
  });

  test("a removal that joins a held burst later is not lost when the burst is released", async () => {
    const campus = await followedCampus();
    await campus.ldap.members("editors", crowd(10));
    await campus.settle();
    await campus.ldap.members("editors", crowd(9));
    await campus.settle();
    await campus.confirm(await campus.newestJob(), true);
    await campus.catchUp();
    expect(await campus.holders("editor")).toEqual(crowd(9));
  });

  test("catches a slow drain, which does not keep a leaver's account open", async () => {
    const campus = await followedCampus();
    for (const left of [25, 21, 17]) {
      await campus.ldap.members("editors", crowd(left));
      await campus.settle();
    }
    expect(await campus.holders("editor")).toHaveLength(21);
    expect(await campus.jobs()).toEqual(["done", "held"]);
    await campus.ldap.remove("p0");
    await campus.settle();
    expect(await campus.statusOf("p0")).toBe("blocked");
  });

  test("catches leavers who come one by one", async () => {
    const campus = await followedCampus({ people: crowd(12), groups: {}, settings: { guard: { minimum: 3 } } });
    for (const name of crowd(4)) {
      await campus.ldap.remove(name);
      await campus.settle();
    }
    expect(await campus.db.account.count({ where: { status: "blocked" } })).toBe(2);
    expect(await campus.jobs()).toEqual(["done", "held"]);
  });

  test("keeps the last holder of a privileged role, but not someone who left with them", async () => {
    const profiles = [campusProfile({ rows: [{ equals: "leads", role: "administrator" }] })];
    const campus = await followedCampus({ people: crowd(4), groups: { leads: ["p0"] }, profiles });
    await campus.ldap.remove("p0", "p1");
    await campus.take();
    expect([await campus.statusOf("p0"), await campus.statusOf("p1")]).toEqual(["active", "blocked"]);
    await campus.catchUp();
    expect(await campus.jobs()).toEqual(["done", "held"]);
  });

  test("holds a directory that has lost everyone, however few they were", async () => {
    const profiles = [campusProfile({ rows: [{ equals: "leads", role: "administrator" }] })];
    const campus = await followedCampus({ people: crowd(2), groups: { leads: ["p0"] }, profiles });
    const links = await campus.db.identity.findMany();
    await campus.ldap.remove("p0", "p1");
    await campus.follower.take({
      cursor: "",
      entries: links.map(({ externalId }) => ({ externalId, name: null, type: null })),
    });
    await campus.catchUp();
    expect(await campus.db.account.count({ where: { status: "blocked" } })).toBe(0);
    expect(await campus.jobs()).toEqual(["done", "held"]);
  });

  test("blocks a leaver whom only the held run has seen", async () => {
    const campus = await followedCampus();
    await campus.ldap.members("editors", crowd(10));
    await campus.ldap.remove("p35");
    await campus.follower.take({ cursor: "", entries: [], gap: "The cursor was refused." });
    await campus.catchUp();
    expect(await campus.jobs()).toEqual(["done", "held"]);
    expect(await campus.statusOf("p35")).toBe("blocked");
    expect(await campus.holders("editor")).toHaveLength(30);
  });

  test("a discarded run is tried again after a pause, and ends the wait if the directory was put right", async () => {
    const campus = await followedCampus();
    await campus.ldap.members("editors", crowd(10));
    await campus.settle();
    await stopJob(campus.root, await campus.newestJob());
    await campus.ldap.members("editors", crowd(30));
    await campus.settle();
    expect(await campus.jobs()).toEqual(["done", "discarded"]);
    await later(campus, 11);
    await (await campus.open()).settle();
    expect(await campus.jobs()).toEqual(["done", "discarded", "done"]);
    expect(await campus.status()).toMatchObject({ state: "current" });
  });

  test("a held burst of leavers is not applied as their entries are touched, and does not keep another open", async () => {
    const campus = await followedCampus();
    for (const name of crowd(12))
      await campus.ldap.setAt(personDn(name), "objectClass", ["inetOrgPerson", "shadowAccount"]);
    for (const name of crowd(12)) await campus.ldap.set(name, "shadowExpire", "1");
    await campus.settle();
    await campus.ldap.set("p1", "description", "touched");
    await campus.ldap.remove("p35");
    await campus.settle();
    expect(await campus.jobs()).toEqual(["done", "held"]);
    expect(await campus.db.account.findMany({ where: { status: "blocked" } })).toMatchObject([{ username: "p35" }]);
  });

  test("nor is a held loss of a role, and a change of time-out does not stop leavers being blocked", async () => {
    const campus = await followedCampus();
    await campus.ldap.members("editors", crowd(10));
    await campus.settle();
    await campus.configure({ sources: [{ name: "campus", timeoutSeconds: 30 }] });
    const { catchUp, settle } = await campus.open();
    await catchUp();
    await campus.ldap.set("p20", "description", "touched");
    await campus.ldap.remove("p35");
    await settle();
    expect(await campus.jobs()).toEqual(["done", "discarded", "held"]);
    expect(await campus.holders("editor")).toHaveLength(30);
    expect(await campus.statusOf("p35")).toBe("blocked");
  });
});

test("with new settings, nothing is applied one by one until a full sync has borne them out", async () => {
  const campus = await followedCampus();
  const users = { filter: "(uid=p39)" };
  await campus.configure({ sources: [{ name: "campus", bindPassword: campus.directory.bindPassword, users }] });
  const { settle, catchUp } = await campus.open();
  await catchUp();
  await campus.ldap.set("p0", "description", "touched");
  await settle();
  expect(await campus.jobs()).toEqual(["done", "held"]);
  expect(await campus.statusOf("p0")).toBe("active");
  expect(await campus.status()).toMatchObject({ state: "starting" });
});

test("a preview that is applied late does not bring back someone who left meanwhile", async () => {
  const campus = await followedCampus({ people: crowd(2), groups: { editors: ["p0"] } });
  await campus.ldap.add("brief");
  const preview = await campus.sync({ confirmed: false });
  await campus.ldap.remove("brief");
  await campus.settle();
  await campus.confirm(preview);
  expect(await campus.statusOf("brief")).toBe("active");
  await campus.catchUp();
  expect(await campus.statusOf("brief")).toBe("blocked");
});

test("a read that a sign-in overtook does not set the person back", async () => {
  const campus = await followedCampus({ people: crowd(3), groups: { editors: ["p0"] } });
  await campus.ldap.members("editors", ["p0", "p1"]);
  const { feed } = campus.follower;
  const read = feed.read.bind(feed);
  vi.spyOn(feed, "read").mockImplementationOnce(async (...given) => {
    const reading = await read(...given);
    await campus.ldap.members("editors", ["p0"]);
    await campus.ldap.set("p1", "mail", "newer@example.test");
    await campus.signIn("p1");
    return reading;
  });
  await campus.settle();
  expect(await campus.history({ targetName: "p1", kind: "grant.add" })).toEqual([]);
  expect(await campus.leftToSync()).toEqual({});
});

test("the cursor commits with its changes, so the next follower goes on where this one failed", async () => {
  const campus = await followedCampus({ people: crowd(3), groups: { editors: ["p0"] } });
  await campus.settle();
  await campus.ldap.members("editors", ["p0", "p1"]);
  await campus.root.pool.query("ALTER TABLE follow_state ADD CONSTRAINT refuse CHECK (false) NOT VALID");
  await expect(campus.take()).rejects.toThrow(/refuse/);
  await campus.root.pool.query("ALTER TABLE follow_state DROP CONSTRAINT refuse");
  expect(await campus.holders("editor")).toEqual(["p0"]);

  await campus.ldap.remove("p2");
  await (await campus.open()).catchUp();
  expect(await campus.holders("editor")).toEqual(["p0", "p1"]);
  expect(await campus.statusOf("p2")).toBe("blocked");
  expect(await campus.jobs()).toEqual(["done"]);
});

test("changes that fail twice are left to a full sync, and those after them go on", async () => {
  const campus = await followedCampus({ people: crowd(3), groups: { editors: ["p0"] } });
  await campus.db.followState.updateMany({ data: { error: "It failed before." } });
  await campus.ldap.members("editors", ["p0", "p1"]);
  const follower = await Follower.open(campus.root, await campus.sourceId("campus"));
  onTestFinished(follower.feed.close);
  vi.spyOn(follower.feed, "read").mockRejectedValueOnce(new Problem("unreachable", "It timed out."));
  await follower.take(await follower.feed.next());
  expect(await campus.status()).toMatchObject({ state: "needs-sync", cause: expect.stringContaining("It timed out.") });
  await campus.ldap.remove("p2");
  await follower.take(await reportSoFar(follower.feed, campus.ldap));
  expect(await campus.statusOf("p2")).toBe("blocked");
});

test("a directory that keeps needing full syncs gets ten, and then waits", async () => {
  const campus = await followedCampus({ people: ["p0"], groups: {} });
  for (let gaps = 0; gaps < 11; gaps++) {
    await campus.follower.take({ cursor: "", entries: [], gap: "Something was missed." });
    await campus.catchUp();
  }
  expect(await campus.jobs()).toHaveLength(10);
  expect(await campus.status()).toMatchObject({ state: "needs-sync" });
});

test("someone whose entry has lost its id is no leaver", async () => {
  const source = { users: { baseDn: PEOPLE_DN, idAttribute: "mail" } };
  const campus = await followedCampus({ people: crowd(3), groups: { editors: ["p0", "p1"] }, source });
  await campus.ldap.set("p1", "mail");
  await campus.follower.take({ cursor: "", entries: [{ externalId: "p1@example.test", name: null, type: "person" }] });
  expect(await campus.db.identity.count({ where: { externalId: "p1@example.test", state: "present" } })).toBe(1);
  expect(await campus.statusOf("p1")).toBe("active");
});

test("a refused cursor means a full sync, and so does a day without one", async () => {
  const campus = await followedCampus({ people: crowd(3), groups: { editors: ["p0"] } });
  await campus.ldap.remove("p2");
  await campus.db.followState.updateMany({ data: { cursor: "not a cursor" } });
  const { catchUp } = await campus.open();
  await catchUp();
  expect(await campus.statusOf("p2")).toBe("blocked");
  expect(await campus.jobs()).toEqual(["done", "done"]);
  await later(campus, 24 * 60);
  await catchUp();
  await catchUp();
  expect(await campus.jobs()).toEqual(["done", "done", "done"]);
});

test("only a source that can tell of its changes can be followed", async () => {
  const campus = await newCampus({ people: ["p0"] });
  const portal = { name: "portal", type: "cas", url: "https://cas.example.test/cas", follow: true };
  await expect(campus.configure({ sources: [portal] })).rejects.toThrow(/follow.*cannot tell of its changes/s);
});
