import { expect, test } from "vitest";
import { campusProfile, crowd, newCampus } from "@/e2e/fixtures/campus";
import { newSite } from "@/e2e/fixtures/site";
import { writableCampus } from "@/e2e/fixtures/write-back";
import { personDn } from "@/e2e/servers/openldap";
import { Problem } from "@/lib/model/common/errors";
import { runJob, runJobInline } from "../core/jobs/run-job";
import { listConcerns } from "../overview/concerns";
import { deleteProfile, keepProfile } from "../profiles/edit";
import { deleteRole, keepRole } from "../roles/edit";
import { deleteSource, keepSource } from "../sources/edit";
import { grantRole, revokeRole } from "../users/edit";
import { confirmJob, repeatJob, stopJob } from "./control";
import { findDeletionJob } from "./deletions";

const NO_GUARD = { guard: { minimum: 1000 } };

/** Runs a job two items at a time, in a process that is killed after the first commit for which `when` holds. */
async function killed(site, id, when = ({ cursor }) => cursor > 0) {
  let dead = false;
  async function transaction(...args) {
    const result = await site.db.$transaction(...args);
    dead = when(await site.db.job.findUnique({ where: { id } }));
    return result;
  }
  const db = new Proxy(site.db, {
    get(target, key) {
      if (dead) throw new Problem("unreachable", "Killed");
      return key === "$transaction" ? transaction : target[key];
    },
  });
  await expect(runJob({ ...site.root, db }, id, { chunk: 2 })).rejects.toThrow("Killed");
  await site.db.job.update({ where: { id }, data: { heartbeatAt: new Date(0) } });
  return { id };
}

const start = (remove, context, { id }) => remove(context, { id, background: true });
const holders = async (site, role) =>
  Object.entries(await site.roles()).flatMap(([name, held]) => (held.includes(role) ? name : []));

/** The role `staff`, which `ada` holds too, and which is all that lets her delete it. */
async function staffOf(size) {
  const site = await newSite();
  await site.configure({ roles: [{ name: "staff", permissions: ["administer-roles"] }] });
  const ada = await site.addUser("ada", ["staff"]);
  for (const name of crowd(size)) await site.addUser(name, ["staff"]);
  const role = { id: await site.roleId("staff") };
  const grant = async (name) => ({ accountId: (await site.account(name)).id, roleId: role.id, expiresAt: null });
  return { ...site, ada, role, grant };
}

test("a killed deletion of a role lets nobody gain it, and goes on whatever else has changed", async () => {
  const site = await staffOf(6);
  const job = await killed(site, await start(deleteRole, site.ada, site.role));
  expect(await holders(site, "staff")).toEqual(["ada", ...crowd(6).slice(1)]);
  expect(await findDeletionJob(site.root, "role-delete", site.role.id)).toMatchObject({ ...job, cursor: 2 });
  expect(await listConcerns(site.root)).toMatchObject([{ title: "The role “staff” is partly deleted" }]);

  await expect(grantRole(site.root, await site.grant("p0"))).rejects.toThrow("“staff” is being deleted.");
  const operation = { type: "add-role", roleId: site.role.id };
  const bulk = await site.run("bulk", { selection: { matching: { q: "p0" } }, operation });
  expect(bulk.summary).toMatchObject({ applied: 0, refused: 1 });
  await expect(keepRole(site.root, site.role)).rejects.toThrow("still running");
  await revokeRole(site.root, { ...(await site.grant("p2")), origin: "person" });
  await site.configure({ roles: [{ name: "staff", description: "Edited meanwhile" }] });

  // A second request joins the first.
  expect(await start(deleteRole, site.root, site.role)).toBe(job.id);
  expect(await runJobInline(site.root, job.id, { chunk: 2 })).toMatchObject({ state: "done", summary: { skipped: 0 } });
  const entries = await site.history({ jobId: job.id, NOT: { kind: { startsWith: "job." } } });
  expect(entries.map(({ kind, targetName }) => (kind === "grant.remove" ? targetName : kind))).toEqual([
    ...["role.deleting", "p0", "p1", "p3", "p4", "ada", "p5", "role.delete"],
  ]);
});

test("a grant made while a role's deletion is being planned goes with it", async () => {
  const site = await staffOf(3);
  await site.addUser("late");
  const job = await killed(site, await start(deleteRole, site.root, site.role), ({ state }) => state === "applying");
  await grantRole(site.root, await site.grant("late"));
  expect(await runJobInline(site.root, job.id, { chunk: 2 })).toMatchObject({ state: "done", summary: { applied: 6 } });
  expect(await site.db.role.count({ where: site.role })).toBe(0);
});

test("a protected holder refuses a deletion before it begins, and stops one that has begun", async () => {
  const site = await staffOf(4);
  const protect = (roles) => site.configure({ protection: { users: { p3: { roles } } } });
  await protect("protect");
  await expect(deleteRole(site.ada, site.role)).rejects.toMatchObject({
    code: "forbidden",
    message: "“p3” is protected from role changes.",
  });
  expect(await site.history({ outcome: "refused" })).toMatchObject([{ kind: "grant.remove", targetName: "p3" }]);
  expect(await site.db.role.findUnique({ where: site.role })).toMatchObject({ deleting: false });

  await protect(null);
  const job = await killed(site, await start(deleteRole, site.ada, site.role));
  await protect("protect");
  expect((await runJobInline(site.root, job.id, { chunk: 2 })).error).toMatch(/^“p3” is protected.* after 4 of 6 /);
  expect(await holders(site, "staff")).toEqual(["ada", "p3"]);

  await expect(keepRole(await site.addUser("rita", ["role-manager"]), site.role)).rejects.toThrow("administer-roles");
  await keepRole(site.ada, site.role);
  await grantRole(site.root, await site.grant("p0"));
  expect(await holders(site, "staff")).toEqual(["ada", "p0", "p3"]);
});

test("a deletion whose actor has lost their rights stops, and someone else finishes it", async () => {
  const site = await staffOf(3);
  const job = await killed(site, await start(deleteRole, site.ada, site.role));
  await revokeRole(site.root, { ...(await site.grant("ada")), origin: "person" });
  expect((await runJobInline(site.root, job.id)).error).toMatch(/lacks the permission.*partly deleted/);
  await deleteRole(site.root, site.role);
  expect(await site.db.role.count({ where: site.role })).toBe(0);
});

test("a partly deleted role stays with its remaining holders, in its group too, and no profile gives it", async () => {
  const people = crowd(4);
  const profiles = [campusProfile({ rows: [{ regex: "^(editor)s$", fromMatch: true }] })];
  const campus = await writableCampus({ people: [...people, "q"], groups: { editors: people }, profiles });
  await campus.configure({ roles: [{ name: "editor", mirror: { source: "campus" } }] });
  await campus.sync();
  await campus.grant("q", "editor");
  const role = { id: await campus.roleId("editor") };
  await stopJob(campus.root, await killed(campus, await start(deleteRole, campus.root, role)));

  expect([(await campus.signIn("p0")).roles, (await campus.signIn("p3")).roles]).toEqual([[], ["editor"]]);
  await campus.settle();
  expect(await campus.holders("editor")).toEqual(["p2", "p3", "q"]);
  expect(await campus.members("editor")).toEqual(["p2", "p3", "q"].map((name) => personDn(name)));
  await expect(campus.configure({ profiles: [campusProfile()] })).rejects.toThrow("“editor” is being deleted.");
  expect(await campus.history({ kind: "grant.add", outcome: "refused" })).toEqual([]);
});

test("a partly deleted profile gives nothing, takes what no longer matches, and still decides who signs in", async () => {
  const people = crowd(5);
  const campus = await newCampus({
    ...{ people: [...people, "outsider"], groups: { editors: people }, settings: NO_GUARD },
    profiles: [campusProfile({ requireMatchToSignIn: true })],
  });
  await campus.sync();
  await campus.ldap.members("editors", people.slice(1));
  const taking = await campus.sync();
  await campus.ldap.members("editors", people);
  const profile = { id: await campus.profileId() };
  const job = await killed(campus, await start(deleteProfile, campus.root, profile));

  expect([(await campus.signIn("p1")).roles, (await campus.signIn("p3")).roles]).toEqual([[], ["editor"]]);
  await expect(campus.signIn("outsider")).rejects.toThrow("no access");
  await stopJob(campus.root, job);
  expect(await campus.problems(await campus.undo(taking))).toEqual(["p0: “roles” is being deleted."]);
  await campus.ldap.members("editors", people.slice(0, 4));
  await campus.sync();
  expect(await campus.holders("editor")).toEqual(["p3"]);

  await keepProfile(campus.root, profile);
  await campus.sync();
  expect(await campus.holders("editor")).toEqual(people.slice(0, 4));
});

test("a partly deleted source serves those who are still linked, and neither links nor creates anyone", async () => {
  const campus = await writableCampus({ people: crowd(5), groups: {}, profiles: [], settings: NO_GUARD });
  const source = { id: await campus.sourceId("campus") };
  const job = await killed(campus, await start(deleteSource, campus.root, source));
  await campus.ldap.add("new");
  await campus.ldap.remove("p4");

  for (const name of ["p0", "new"]) await expect(campus.signIn(name)).rejects.toThrow("is being removed");
  expect((await campus.signIn("p2")).actor.name).toBe("p2");
  await expect(campus.configure({ profiles: [campusProfile()] })).rejects.toThrow("“campus” is being deleted.");
  await campus.addUser("local");
  expect(await campus.db.outboxEntry.count()).toBe(0);
  await stopJob(campus.root, job);
  expect((await campus.sync()).summary.counts).toEqual({ "identity.update": 1, "account.status": 1 });
  expect([await campus.account("new"), await campus.db.conflict.count()]).toEqual([undefined, 0]);

  await keepSource(campus.root, source);
  await campus.sync();
  await campus.run("link-conflicts", { sourceId: source.id });
  expect((await campus.signIn("p0")).actor.name).toBe("p0");

  // A sign-in changes what is stored of someone after their unlinking was planned.
  const again = await killed(campus, await start(deleteSource, campus.root, source));
  await campus.ldap.set("p2", "mail", "moved@example.test");
  await campus.signIn("p2");
  expect((await runJobInline(campus.root, again.id, { chunk: 2 })).state).toBe("done");
  expect([await campus.db.identity.count(), await campus.db.source.count()]).toEqual([0, 0]);
});

test("an old preview of a role's deletion does not take it from someone whom it never showed", async () => {
  const site = await staffOf(1);
  await site.addUser("late");
  const id = await start(deleteRole, site.root, site.role);
  await stopJob(site.root, { id });
  const preview = await repeatJob(site.root, { id, failuresOnly: false });
  await expect(deleteRole(site.root, site.role)).rejects.toThrow("is being previewed");
  expect(await runJobInline(site.root, preview)).toMatchObject({ state: "ready" });

  await revokeRole(site.root, { ...(await site.grant("p0")), origin: "person" });
  await grantRole(site.root, await site.grant("late"));
  await confirmJob(site.root, { id: preview, release: false }, true);
  expect(await runJobInline(site.root, preview)).toMatchObject({
    state: "failed",
    error: expect.stringContaining("More depends"),
  });
  expect(await holders(site, "staff")).toEqual(["ada", "late"]);
});
