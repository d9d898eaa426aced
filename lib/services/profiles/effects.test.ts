import { expect, test } from "vitest";
import { campusProfile, crowd, EDITORS_ROW, newCampus } from "@/e2e/fixtures/campus";
import { query } from "@/e2e/servers/postgres";
import { runJobInline } from "@/lib/services/core/jobs/run-job";
import { startJob } from "@/lib/services/core/jobs/start";
import { listConcerns } from "@/lib/services/overview/concerns";
import { approveJob, confirmJob, stopJob, undoJobById } from "../jobs/control";
import { deleteSource } from "../sources/edit";
import { revokeRole } from "../users/edit";
import { advanceVersion, deleteProfile, reviewVersion } from "./edit";
import { draftImpact } from "./impact";
import { getProfile } from "./list";

// What an edit or a deletion would come to is judged, however it is phrased.

async function wandaAdministrates() {
  const profiles = [campusProfile({ rows: [EDITORS_ROW, { equals: "leads", role: "administrator" }] })];
  const campus = await newCampus({ people: ["wanda"], groups: { leads: ["wanda"] }, profiles });
  await campus.sync();
  await campus.addUser("other", ["administrator"]);
  const [editors] = (await getProfile(campus.root, await campus.profileId())).live.definition.rows;
  return { ...campus, editors, manager: await campus.addUser("manager", ["role-manager"]) };
}

const NOT_ASSIGNABLE =
  "Editing a profile counts as assigning its roles. The role “administrator” is not on the assignable list.";

test("a role manager cannot remove the blank row that shields a privileged grant", async () => {
  const campus = await wandaAdministrates();
  const blank = { match: "regex", value: "", target: "role", roleId: await campus.roleId("administrator") };
  await campus.publish(campus.root, { rows: [campus.editors, blank] });
  await expect(campus.publish(campus.manager, { rows: [campus.editors] })).rejects.toThrow(NOT_ASSIGNABLE);
  await campus.publish(campus.manager, { rows: [blank] });
  await campus.sync();
  expect((await campus.roles()).wanda).toEqual(["administrator"]);
});

test("nor make a profile revoke such a grant, by its mode, by turning it on, or by deleting it", async () => {
  const campus = await wandaAdministrates();
  await campus.publish(campus.root, { rows: [campus.editors], revoke: "never" });
  for (const revoke of ["own", "exclusive"])
    await expect(campus.publish(campus.manager, { revoke })).rejects.toThrow(NOT_ASSIGNABLE);
  await campus.publish(campus.manager, { revoke: "own", enabled: false });
  await expect(campus.publish(campus.manager, { enabled: true })).rejects.toThrow(NOT_ASSIGNABLE);
  await expect(deleteProfile(campus.manager, { id: await campus.profileId() })).rejects.toThrow("assignable list");
  await campus.sync();
  expect((await campus.roles()).wanda).toEqual(["administrator"]);
});

test("nor keep alive a privileged grant that the live version is about to take", async () => {
  const campus = await wandaAdministrates();
  await campus.publish(campus.root, { rows: [campus.editors] });
  await expect(campus.publish(campus.manager, { revoke: "never" })).rejects.toThrow(NOT_ASSIGNABLE);
  await campus.sync();
  await campus.publish(campus.manager, { revoke: "never" });
});

async function selmaIsProtected() {
  const campus = await newCampus({ people: ["selma", "tom"], groups: { editors: [] } });
  await campus.sync();
  for (const name of ["selma", "tom"]) await campus.grant(name, "editor");
  await campus.configure({ protection: { users: { selma: { roles: "protect" } } } });
  return { ...campus, manager: await campus.addUser("manager", ["role-manager"]) };
}

test("an exclusive profile takes a protected hand-made grant only if its publisher could", async () => {
  const campus = await selmaIsProtected();
  const request = { sourceId: await campus.sourceId("campus"), profileId: await campus.profileId() };
  const direct = {
    accountId: (await campus.account("selma")).id,
    roleId: await campus.roleId("editor"),
    origin: "person",
  };
  await expect(revokeRole(campus.manager, direct)).rejects.toThrow("protected from role changes");

  await campus.publish(campus.manager, { revoke: "exclusive" });
  const { definition } = (await getProfile(campus.root, request.profileId)).live;
  expect(await draftImpact(campus.manager, { ...request, definition })).toMatchObject({
    protectedPeople: 1,
    roles: [{ lost: 1 }],
  });
  const held = [expect.stringMatching(/^selma: Held by protection: “selma” is protected.*“manager” published “roles”/)];
  expect(await campus.problems(await campus.run("profile-run", request, {}, campus.manager))).toEqual(held);
  expect(await campus.problems(await campus.sync())).toEqual(held);
  await campus.configure({ settings: { guard: { minimum: 1 } } });
  expect((await campus.signIn("selma")).roles).toEqual(["editor"]);
  expect(await campus.holders("editor")).toEqual(["selma"]);

  await campus.configure({ profiles: [campusProfile({ name: "second", revoke: "exclusive" })] });
  await campus.sync({ released: true });
  expect(await campus.holders("editor")).toEqual([]);
});

async function editorsOf(size) {
  const campus = await newCampus({ people: crowd(size), groups: { editors: crowd(size) } });
  await campus.sync();
  const [manager, colleague] = [
    await campus.addUser("manager", ["role-manager"]),
    await campus.addUser("colleague", ["role-manager"]),
  ];
  return { ...campus, manager, colleague, profile: { id: await campus.profileId() } };
}

async function turnedOffUnderReview(size) {
  const campus = await editorsOf(size);
  await campus.configure({ settings: { requireReview: true } });
  await campus.publish(campus.manager, { enabled: false });
  const version = { profileId: campus.profile.id, number: 2 };
  await reviewVersion(campus.colleague, { ...version, decision: "approve", comment: "" });
  await advanceVersion(campus.manager, version);
  return { ...campus, job: { id: await deleteProfile(campus.manager, campus.profile) } };
}

test("turning a profile off and then deleting it needs a second person, and meets the guard", async () => {
  const campus = await turnedOffUnderReview(85);
  const { job, manager } = campus;
  expect(await runJobInline(campus.root, job.id)).toMatchObject({ state: "held", summary: { applied: 0 } });
  expect((await listConcerns(campus.root)).map(({ kind }) => kind)).toEqual(["held", "review"]);
  await expect(approveJob(manager, job)).rejects.toThrow("second person");
  await approveJob(campus.colleague, job);
  await expect(confirmJob(manager, { ...job, release: true })).rejects.toThrow("administer-sources");
  expect(await campus.holders("editor")).toHaveLength(85);

  expect((await campus.confirm(job, true)).state).toBe("done");
  expect([await campus.holders("editor"), await campus.db.profile.count()]).toEqual([[], 0]);
  await expect(undoJobById(campus.root, job)).rejects.toThrow("cannot be undone");
});

test("a deletion that the guard lets by still waits for that person", async () => {
  const campus = await turnedOffUnderReview(3);
  const confirm = (context) => confirmJob(context, { ...campus.job, release: false }, true);
  await expect(confirm(campus.manager)).rejects.toThrow("second person");
  expect(await campus.holders("editor")).toHaveLength(3);
  await confirm(campus.colleague);
  expect(await runJobInline(campus.root, campus.job.id)).toMatchObject({ state: "done", approvedBy: "colleague" });
  expect(await campus.holders("editor")).toEqual([]);
});

test("without review, deleting a large profile or source is held, and is not applied in part", async () => {
  const campus = await editorsOf(12);
  const outdated = { id: await deleteProfile(campus.root, campus.profile) };
  await campus.ldap.add("late");
  await campus.ldap.members("editors", [...crowd(12), "late"]);
  await campus.signIn("late");
  expect((await campus.confirm(outdated, true)).error).toMatch(/^More depends on it.*Nothing was applied/);
  expect(await campus.holders("editor")).toHaveLength(13);
  await campus.confirm({ id: await deleteProfile(campus.root, campus.profile) }, true);

  const job = await runJobInline(campus.root, await deleteSource(campus.root, { id: await campus.sourceId("campus") }));
  expect(job.summary.holds).toEqual(["It would lose 13 of 13 directory entries (100%)."]);
  expect(await campus.db.identity.count()).toBe(13);
  await campus.confirm(job, true);
  expect([await campus.db.identity.count(), await campus.db.source.count()]).toEqual([0, 0]);
});

test("a deletion of several chunks does not begin if it has grown since the guard saw it, and its author may withdraw a held one", async () => {
  const campus = await editorsOf(12);
  await stopJob(campus.manager, { id: await deleteProfile(campus.manager, campus.profile) });
  const request = { sourceId: await campus.sourceId("campus"), profileId: campus.profile.id };
  const id = await startJob(campus.root, "profile-delete", request, { confirmed: true, released: true, inline: true });
  // As a sign-in between the plan and its application would.
  const late = [campus.manager.actor.id, await campus.roleId("editor"), campus.profile.id].map((each) => `'${each}'`);
  await query(
    campus.url,
    `CREATE FUNCTION give_late() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN INSERT INTO role_grant (account_id, role_id, origin) VALUES (${late}); RETURN NULL; END $$;
    CREATE TRIGGER late AFTER UPDATE ON job FOR EACH ROW
      WHEN (OLD.state = 'planning' AND NEW.state = 'applying') EXECUTE FUNCTION give_late()`,
  );
  expect((await runJobInline(campus.root, id, { chunk: 2 })).error).toBe(
    "“roles” still has 1 grant. Nothing was applied.",
  );
  expect(await campus.holders("editor")).toHaveLength(13);
});
