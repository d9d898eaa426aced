import type { ChangeOf, ChangeSet } from "@/lib/model/changes/change";
import { LARGE_DELETION } from "@/lib/model/jobs/job";
import type { AccountState } from "@/lib/model/state/account";
import type { Judged } from "@/lib/rules/judge/judge";
import type { StoredItem } from "@/lib/store/jobs/items";
import { loadAccounts, loadAccountsFrom } from "@/lib/store/load/accounts";
import { sql } from "@/lib/store/postgres/sql";
import type { Deletion, Planning, RunnableJob } from "../job-kind";
import type { Transaction } from "../transaction";
import { accountsToPlan } from "./account-pages";

// A role, profile or source is first taken from the accounts that depend on it, and then deleted. If that needs more
// than one transaction, the first marks it as `deleting`, and from then on the rules let nobody gain it. So each
// account is either as it was or as it will be, and the deletion can stop anywhere.

const detaching = (deletion: Deletion, accounts: readonly AccountState[]): ChangeSet[] =>
  accounts.map((account) => ({ label: account.username, changes: deletion.detach(account) }));

const lastItem = ({ change, consequences = [] }: Deletion): ChangeSet => ({
  label: change.target.name,
  changes: [change, ...consequences],
});

export async function* planDeletion(planning: Planning, deletion: Deletion): AsyncGenerator<ChangeSet[]> {
  for await (const accounts of accountsToPlan(planning, deletion.dependants)) yield detaching(deletion, accounts);
  yield [lastItem(deletion)];
}

const MARKS = {
  "role.delete": "role.deleting",
  "profile.delete": "profile.deleting",
  "source.delete": "source.deleting",
} as const;

/** Sets or clears the mark. */
export function markDeleting({ change, begun }: Deletion, deleting: boolean) {
  const mark = { kind: MARKS[change.kind], target: change.target, before: { deleting: begun }, after: { deleting } };
  return begun === deleting ? [] : [mark as ChangeOf<typeof mark.kind>];
}

/**
 * Applies one chunk, or throws. The items only say whose turn it is: each account loses what it has now, so that a
 * sign-in or an edit since the preview cannot stop the deletion half-way.
 */
export async function applyDeletion(
  transaction: Transaction,
  job: RunnableJob,
  deletion: Deletion,
  { items, isLast }: { items: readonly StoredItem[]; isLast: boolean },
): Promise<Judged[]> {
  const { db, authority } = transaction;
  if (job.cursor === 0) {
    await transaction.requireDeletable(deletion.change, mostDependants(job));
    if (!isLast) await transaction.commit(markDeleting(deletion, true));
  }
  if (isLast) {
    const left = await loadAccountsFrom(
      db,
      sql`SELECT * FROM account a WHERE ${deletion.dependants} ORDER BY username_key`,
    );
    return transaction.commitAll([...detaching(deletion, left), lastItem(deletion)]);
  }
  // The actor's own account waits for the last chunk, since their right to delete may rest on what it loses.
  const actorId = authority.type === "person" ? authority.id : null;
  const ids = items.flatMap(({ changes }) => changes[0]?.target.id ?? []).filter((id) => id !== actorId);
  return transaction.commitAll(detaching(deletion, await loadAccounts(db, ids)));
}

/** What a person or the guard has looked at may not have grown since. Otherwise the last chunk takes in latecomers. */
function mostDependants({ summary: { counts }, reviewed, definition }: RunnableJob): number {
  const planned = counts["identity.unlink"] ?? counts["grant.remove"] ?? 0;
  return reviewed || definition.guarded ? planned : planned + LARGE_DELETION;
}
