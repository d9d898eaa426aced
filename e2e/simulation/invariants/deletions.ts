import assert from "node:assert/strict";
import { changedGrants, inWords } from "../model/differences";

// A deletion may stop anywhere. Until it is finished or given up, that shows, and nobody gains what it deletes.

const deletable = ({ tables }) => [...tables.role, ...tables.profile, ...tables.source];

export function nobodyGainsWhatIsPartlyDeleted(step, { partlyDeleted }) {
  for (const change of changedGrants(step)) {
    const isDeleted = partlyDeleted.has(change.role) || partlyDeleted.has(change.origin);
    assert.ok(!isDeleted || !change.now, `${inWords(step, change)}, though it or its profile is partly deleted`);
  }
  const [old, now] = [step.before, step.after].map(({ tables }) =>
    [...tables.identity, ...tables.conflict]
      .filter((row) => partlyDeleted.has(row.source_id))
      .map((row) => `${row.external_id} ${row.account_id}`),
  );
  const isKnown = (each) => old.includes(each);
  assert.ok(now.every(isKnown), "a partly deleted source has a new link or conflict");
}

export function deletionsTakeOnlyTheirOwn(step) {
  const { deletes, state } = step.job ?? {};
  if (!deletes) return;
  for (const change of changedGrants(step))
    assert.ok([change.role, change.origin].includes(deletes.id), `${inWords(step, change)} in another's deletion`);
  const isLeft =
    deletable(step.after).some(({ id }) => id === deletes.id) ||
    step.after.tables.role_grant.some(({ origin }) => origin === deletes.id);
  assert.ok(state !== "done" || !isLeft, `the deletion of ${deletes.name} is done, and something of it is left`);
}

export function partialDeletionsShow({ job, onlyLooks, after }, { partlyDeleted }) {
  if (job?.deletes && !onlyLooks) partlyDeleted.set(job.deletes.id, job.deletes);
  const things = deletable(after);
  for (const id of partlyDeleted.keys()) if (!things.some((each) => each.id === id)) partlyDeleted.delete(id);
  for (const { id, name, deleting } of things)
    assert.equal(deleting, partlyDeleted.has(id), `whether ${name} is marked as partly deleted`);
}
