import assert from "node:assert/strict";
import { changedGrants } from "../model/differences";
import { has, isPrivileged, rolesHeld } from "../model/rights";

// Nothing passes the guard, or review, without the second decision that it needs.

const activeHolders = (state, roleId) =>
  [...state.accounts.values()]
    .filter((account) => account.status === "active" && !account.is_root)
    .filter((account) => rolesHeld(state, account).some(({ id }) => id === roleId))
    .map(({ id }) => id);

/** For each thing that the guard counts: how many the step took, of how many. */
function lossesIn(step) {
  const { before, after } = step;
  const linked = [...before.accounts.values()].filter(({ entry, status }) => entry && status === "active");
  const fromProfiles = ({ origin }) => origin !== "person";
  const losses = new Map([
    ["accounts", [linked.filter(({ id }) => after.accounts.get(id).status !== "active").length, linked.length]],
    [
      "grants",
      [
        changedGrants(step).filter((each) => fromProfiles(each) && !each.now).length,
        before.tables.role_grant.filter(fromProfiles).length,
      ],
    ],
  ]);
  for (const { id, name } of before.roles.values()) {
    const [old, now] = [before, after].map((state) => activeHolders(state, id));
    losses.set(`holders of ${name}`, [old.filter((holder) => !now.includes(holder)).length, old.length]);
  }
  return losses;
}

export function removalsMeetTheGuard(step, model) {
  const { before, after, job } = step;
  if (!step.isGuarded) return;
  const losses = lossesIn(step);
  if (job?.accepted && step.beginsApplying) model.removals = [];
  // The guard judges a whole run, so the part of one that a dying worker applied proves nothing.
  if (!job || (step.beginsApplying && job.state === "done")) {
    for (const role of [...before.roles.values()].filter(isPrivileged)) {
      const isEmptied = activeHolders(before, role.id).length > 0 && activeHolders(after, role.id).length === 0;
      const wasAccepted = job?.accepted?.some(
        (hold) => hold.includes("last granted holder") && hold.includes(role.name),
      );
      assert.ok(!isEmptied || wasAccepted, `${role.name} lost its last active holder, and nobody had accepted that`);
    }
    const { minimum, percent, windowHours } = before.settings.guard;
    // A followed leaver is weighed only against other leavers.
    const present = ({ tables }) => tables.identity.filter(({ state }) => state === "present").length;
    const isLeaver = step.follows && present(after) < present(before);
    const recent = model.removals
      .filter(({ at }) => at > before.now - windowHours * 3_600_000)
      .filter((each) => !isLeaver || each.losses.get("accounts")[0] > 0);
    for (const [what, [lost, of]] of job?.accepted ? [] : losses) {
      const earlier = recent.reduce((sum, each) => sum + (each.losses.get(what)?.[0] ?? 0), 0);
      const isPast = lost > 0 && lost + earlier >= minimum && (lost + earlier) * 100 > (of + earlier) * percent;
      assert.ok(!isPast, `${lost} of ${of} ${what} went without a release, after ${earlier} lately`);
    }
  }
  if (!job?.accepted && !job?.reviewed) model.removals.push({ at: before.now, losses });
}

export function releasesNeedTheirPermission({ before, person, releases, refused, by }) {
  if (releases && !refused)
    assert.ok(has(before, before.accounts.get(person), "administer-sources"), `${by} released a run`);
}

export function profileChangesAreReviewed(step, { approvals }) {
  const { before, after, job } = step;
  if (!before.settings.requireReview) return;
  for (const { id, name, live } of after.profiles.values()) {
    if (live?.number === before.profiles.get(id)?.live?.number) continue;
    const approver = approvals.get(`${id} ${live.number}`);
    assert.ok(
      approver && approver !== live.author_id,
      `version ${live.number} of ${name} went live without a second person`,
    );
  }
  if (job?.kind === "profile-delete" && step.beginsApplying && changedGrants(step).length > 0)
    assert.ok(job.people.size > 1, "a profile's grants were deleted on one person's word");
}
