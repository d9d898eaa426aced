import { expect, test } from "vitest";
import { campusProfile, crowd, newCampus } from "@/e2e/fixtures/campus";
import { groupDn } from "@/e2e/servers/openldap";
import { runJobInline } from "@/lib/services/core/jobs/run-job";
import { cancelAccount, revokeRole } from "../users/edit";
import { confirmJob, stopJob } from "./control";

async function campusOf(size, editors, more = {}) {
  const campus = await newCampus({ people: crowd(size), groups: { editors: crowd(editors) }, ...more });
  await campus.sync();
  return { ...campus, drop: (amount) => campus.ldap.members("editors", crowd(editors).slice(amount)) };
}

async function expectHeld(campus, holds) {
  const before = await campus.roles();
  const job = await campus.sync();
  expect(job).toMatchObject({ state: "held", summary: { holds, applied: 0 } });
  expect(await campus.roles()).toEqual(before);
  return job;
}

test("a source that returns nobody is held, however small", async () => {
  const campus = await campusOf(2, 2);
  await campus.ldap.remove("p0", "p1");
  await expectHeld(campus, ["The source returned nobody, though it has 2 accounts here."]);
});

test("a source that returns no groups is held on every run, until it is released", async () => {
  const campus = await campusOf(2, 2);
  await campus.ldap.client.del(groupDn("editors"));
  const holds = ["The source returned no groups, though it had 1."];
  await stopJob(campus.root, await expectHeld(campus, holds));
  await campus.confirm(await expectHeld(campus, holds), true);
  expect(await campus.holders("editor")).toEqual([]);
  expect((await campus.sync()).state).toBe("done");
});

test("the last holder of a privileged role is kept, unless someone takes over", async () => {
  const profiles = [campusProfile({ rows: [{ equals: "editors", role: "administrator" }] })];
  const campus = await campusOf(2, 1, { profiles });
  await campus.drop(1);
  await expectHeld(campus, ["It would take the last granted holder from the privileged role “administrator”."]);
  await campus.ldap.members("editors", ["p1"]);
  await campus.sync();
  expect(await campus.holders("administrator")).toEqual(["admin", "p1"]);
});

test.each([
  [9, 9, "done"],
  [10, 50, "done"],
  [10, 49, "held"],
])("taking a role from %i of %i holders is %s", async (lost, holders, state) => {
  const campus = await campusOf(holders, holders);
  await campus.drop(lost);
  expect((await campus.sync()).state).toBe(state);
  expect(await campus.holders("editor")).toHaveLength(state === "held" ? holders : holders - lost);
});

test("many leavers are held by accounts and entries, and the numbers are settings", async () => {
  const campus = await campusOf(20, 0);
  await campus.ldap.remove(...crowd(10));
  await expectHeld(campus, [
    "It would block 10 of 20 active accounts (50%).",
    "It would lose 10 of 20 directory entries (50%).",
  ]);
  await campus.configure({ settings: { guard: { percent: 50 } } });
  expect((await campus.sync()).summary.counts["account.status"]).toBe(10);
});

test("grants spread over small roles, and one role among many grants, are each held", async () => {
  const teams = Object.fromEntries(crowd(10).map((uid) => [`team-${uid}`, [uid]]));
  const profiles = [campusProfile({ createRoles: true, rows: [{ regex: ".+", fromMatch: true }] })];
  const campus = await campusOf(50, 0, { groups: { ...teams, choir: crowd(10), staff: [] }, profiles });
  for (const team of Object.keys(teams)) await campus.ldap.members(team, []);
  await campus.confirm(await expectHeld(campus, ["It would revoke 10 of 20 grants from this source (50%)."]), true);
  await campus.ldap.members("staff", crowd(50));
  await campus.sync();
  await campus.ldap.members("choir", []);
  await expectHeld(campus, ["It would remove 10 of 10 holders of “choir” (100%)."]);
});

const DRAIN = expect.arrayContaining([
  "It would remove 12 of 30 holders of “editor” (40%), counting 6 in the last 24 hours.",
]);

test("a slow drain is caught within the window, and not after it", async () => {
  const campus = await campusOf(30, 30);
  await campus.drop(6);
  await campus.sync();
  await campus.drop(12);
  await expectHeld(campus, DRAIN);
  await campus.db.removal.updateMany({ data: { at: new Date(Date.now() - 25 * 3_600_000) } });
  expect((await campus.sync()).state).toBe("done");
});

test("a run that a person previewed does not count towards a drain", async () => {
  const campus = await campusOf(30, 30);
  await campus.drop(6);
  await campus.confirm(await campus.sync({ confirmed: false }));
  await campus.drop(12);
  expect((await campus.sync()).state).toBe("done");
});

test("a preview is held when its removal has become the last by the time it is confirmed", async () => {
  const profiles = [campusProfile({ rows: [{ equals: "editors", role: "auditor" }] })];
  const campus = await campusOf(2, 1, { profiles });
  const other = await campus.addUser("olga", ["auditor"]);
  await campus.drop(1);
  const preview = await campus.sync({ confirmed: false });
  expect(preview.state).toBe("ready");
  await revokeRole(campus.root, {
    accountId: other.actor.id,
    roleId: await campus.roleId("auditor"),
    origin: "person",
  });
  expect(await campus.confirm(preview)).toMatchObject({
    state: "held",
    summary: { holds: ["It would take the last granted holder from the privileged role “auditor”."] },
  });
  expect(await campus.holders("auditor")).toEqual(["p0"]);
});

test("a sign-in past the limit goes without the role, and leaves the grant for review", async () => {
  const roles = [{ name: "reader", permissions: ["view-history"] }];
  const profiles = [campusProfile({ rows: [{ equals: "editors", role: "reader" }] })];
  const campus = await campusOf(5, 5, { roles, profiles, settings: { guard: { minimum: 2 } } });
  await campus.drop(2);
  await campus.signIn("p0");
  expect((await campus.signIn("p1")).permissions).not.toContain("view-history");
  expect((await campus.signIn("p2")).permissions).toContain("view-history");
  expect(await campus.holders("reader")).toEqual(["p1", "p2", "p3", "p4"]);

  const { id } = await campus.db.job.findFirstOrThrow({ where: { kind: "profile-run" } });
  expect((await runJobInline(campus.root, id)).state).toBe("held");
  const manager = await campus.addUser("manager", ["role-manager"]);
  await expect(confirmJob(manager, { id, release: true })).rejects.toThrow("administer-sources");
  await expect(campus.confirm({ id })).rejects.toThrow("Release or discard");
  await campus.confirm({ id }, true);
  expect(await campus.holders("reader")).toEqual(["p2", "p3", "p4"]);
});

async function mirelaIsRegistrar() {
  const profiles = [campusProfile({ rows: [{ equals: "registry", role: "registrar" }] })];
  const roles = [{ name: "registrar", markedPrivileged: true }];
  const campus = await newCampus({ people: ["mirela", "otto"], groups: { registry: ["mirela"] }, roles, profiles });
  await campus.sync();
  return campus;
}
const LAST_REGISTRAR = ["It would take the last granted holder from the privileged role “registrar”."];

test("a blocked account is no successor to the last holder", async () => {
  const campus = await mirelaIsRegistrar();
  await cancelAccount(campus.root, { id: (await campus.account("otto")).id, method: "block" });
  await campus.ldap.members("registry", ["otto"]);
  await expectHeld(campus, LAST_REGISTRAR);
});

test("nor is a holder by hand whom the same run blocks, or whose grant has lapsed", async () => {
  const campus = await mirelaIsRegistrar();
  await campus.grant("otto", "registrar");
  await campus.ldap.members("registry", []);
  await campus.db.grant.updateMany({
    where: { grantedBy: "admin", roleId: await campus.roleId("registrar") },
    data: { expiresAt: new Date(0) },
  });
  await expectHeld(campus, LAST_REGISTRAR);
  await campus.grant("otto", "registrar");
  await campus.ldap.remove("otto");
  await expectHeld(campus, LAST_REGISTRAR);
});

test.each(["signs in", "does not sign in"])(
  "a release spares someone who is back in the group and %s",
  async (then) => {
    const campus = await campusOf(60, 60, { groups: { editors: crowd(60), choir: [] } });
    await campus.drop(58);
    const held = await campus.sync();
    await campus.ldap.members("editors", ["p0", "p58"]);
    await campus.ldap.members("choir", ["p1"]);
    if (then === "signs in") await campus.signIn("p0");

    const job = await campus.confirm(held, true);
    expect(await campus.problems(job)).toEqual(["p0: This has changed since the preview, here or in the source."]);
    // The loss of p59 was never shown. That of p1 is still right, though more has changed.
    expect(await campus.holders("editor")).toEqual(["p0", "p58", "p59"]);
    const next = await campus.sync({ dryRun: true });
    expect(next.summary.counts).toEqual({ "grant.remove": 1, "identity.update": 1 });
  },
);

test("a release applies nothing while the source is down, and is held again if it answers with nobody", async () => {
  const campus = await campusOf(12, 12);
  await campus.ldap.remove(...crowd(10));
  const first = await campus.sync();
  await campus.ldap.remove("p10", "p11");
  const again = await campus.confirm(first, true);
  expect(again.state).toBe("held");
  expect(again.summary.holds).toContain("The source returned nobody, though it has 12 accounts here.");
  await campus.directory.stop();
  expect(await campus.confirm(again, true)).toMatchObject({ state: "failed", cursor: 0 });
  expect(await campus.holders("editor")).toHaveLength(12);
});

test("a preview is held when the successor that it showed is no longer one", async () => {
  const campus = await mirelaIsRegistrar();
  await campus.ldap.members("registry", ["otto"]);
  const preview = await campus.sync({ confirmed: false });
  await campus.ldap.members("registry", []);
  expect(await campus.confirm(preview)).toMatchObject({ state: "held", summary: { holds: LAST_REGISTRAR } });
  expect(await campus.holders("registrar")).toEqual(["mirela"]);
});

test("a preview does not give a privileged role to someone who has left its group since", async () => {
  const campus = await mirelaIsRegistrar();
  await campus.ldap.members("registry", ["mirela", "otto"]);
  const preview = await campus.sync({ confirmed: false });
  await campus.ldap.members("registry", ["mirela"]);
  expect((await campus.confirm(preview)).summary).toMatchObject({ applied: 0, skipped: 1 });
});

test("nor an ordinary role that no later run would take back", async () => {
  const campus = await campusOf(2, 0, { profiles: [campusProfile({ revoke: "never" })] });
  await campus.ldap.members("editors", ["p0"]);
  const preview = await campus.sync({ confirmed: false });
  await campus.ldap.members("editors", []);
  await campus.confirm(preview);
  expect(await campus.holders("editor")).toEqual([]);
});

test("releasing the run that a sign-in left asks the directory too", async () => {
  const campus = await mirelaIsRegistrar();
  await campus.ldap.members("registry", []);
  await campus.signIn("mirela");
  const held = await runJobInline(
    campus.root,
    (await campus.db.job.findFirstOrThrow({ where: { kind: "profile-run" } })).id,
  );
  await campus.ldap.members("registry", ["mirela"]);
  expect((await campus.confirm(held, true)).summary).toMatchObject({ applied: 0, skipped: 1 });
});

test("a run that was held before holds had codes is released at the first asking", async () => {
  const campus = await mirelaIsRegistrar();
  await campus.ldap.members("registry", []);
  const held = await campus.sync();
  await campus.db.$executeRaw`UPDATE job SET summary = summary - 'holdCodes'`;
  expect((await campus.confirm(held, true)).state).toBe("done");
});
