import type { ChangedEntry } from "@/lib/connectors/change-feed";
import { isRunning, RUNNING_STATES } from "@/lib/model/jobs/job";
import type { Context } from "@/lib/services/core/context";
import { startJobIn } from "@/lib/services/core/jobs/start";
import { transact } from "@/lib/services/core/transact";
import { listJobItems } from "@/lib/services/jobs/list";
import { fullSyncMinutes } from "@/lib/services/sources/follow-status";
import { asJob, type Job } from "@/lib/store/jobs/job";
import type { Db } from "@/lib/store/postgres/client";
import { BURST } from "./apply-changes";
import { personEntry } from "./plan-changes";
import type { FollowState } from "./state";

const MINUTE = 60_000;

/** After a run that was held, failed or was thrown away, so that the same trouble does not fill the job list. */
const PAUSE_AFTER_TROUBLE = 10 * MINUTE;

/** The newest sync that was meant to be applied whole, if need be among those in one state. */
export async function newestSync(db: Db, sourceId: string, state?: Job["state"]): Promise<Job | null> {
  const where = { sourceId, kind: "sync", confirmed: true, retryOf: null, state };
  const row = await db.job.findFirst({ where, orderBy: { createdAt: "desc" } });
  return row && asJob(row);
}

/** Whether to start the sync that the state needs. */
export function isSyncDue(newest: Job | null, state: FollowState): boolean {
  const { syncNeededAt, hasSynced } = state;
  if (!newest || newest.state === "done") return true;
  if (isRunning(newest.state)) return false;
  const hasNews = syncNeededAt !== null && syncNeededAt > newest.createdAt;
  // The settings are new, and may be what mends the trouble.
  if (hasNews && !hasSynced) return true;
  // With no news since it began, the same run would only be held, or thrown away, again.
  const pause = hasNews || newest.state === "failed" ? PAUSE_AFTER_TROUBLE : fullSyncMinutes(state) * MINUTE;
  return Date.now() - (newest.finishedAt ?? newest.createdAt).getTime() >= pause;
}

export function startSync(context: Context, sourceId: string): Promise<void> {
  return transact(context, "signed-in", async (transaction) => {
    const isBusy = (await transaction.db.job.count({ where: { sourceId, state: { in: RUNNING_STATES } } })) > 0;
    if (!isBusy) await startJobIn(transaction, context, "sync", { sourceId }, { confirmed: true });
  });
}

/** The few leavers in a run that is held for other reasons. No feed may have told of them, as polling sees no deletion. */
export async function leaversIn(context: Context, { id, sourceId, summary }: Job): Promise<ChangedEntry[]> {
  const { accounts } = summary.removals;
  const isEmptyRead = summary.holdCodes?.includes("nobody");
  if (!sourceId || accounts === 0 || accounts >= BURST || isEmptyRead) return [];
  const { rows } = await listJobItems(context, id, { q: "", page: 1, show: "account.status" });
  const accountId = { in: rows.flatMap(({ changes }) => changes.flatMap(({ target }) => target.id ?? [])) };
  const links = await context.db.identity.findMany({ where: { sourceId, accountId }, select: { externalId: true } });
  return links.map(personEntry);
}
