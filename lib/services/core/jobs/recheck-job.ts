import { setImmediate } from "node:timers/promises";
import type { Change } from "@/lib/model/changes/change";
import { Problem } from "@/lib/model/common/errors";
import { addHolds, type JobSummary } from "@/lib/model/jobs/job";
import { isPrivileged } from "@/lib/model/site/role";
import { profilesOf } from "@/lib/model/state/site";
import { removesAnything } from "@/lib/rules/guard";
import { putItems } from "@/lib/store/jobs/item-writer";
import { itemFetcher, type StoredItem } from "@/lib/store/jobs/items";
import type { Job } from "@/lib/store/jobs/job";
import type { Lease } from "@/lib/store/jobs/lease";
import { inTransaction } from "@/lib/store/postgres/client";
import { jsonValue } from "@/lib/store/postgres/sql";
import type { Context } from "../context";
import type { RunnableJob } from "../job-kind";
import { loadSite } from "../site";
import { withWriteLock } from "../transact";
import { checkBasis } from "./apply-job";
import { PlanComparison } from "./plan-comparison";
import { openPlan } from "./plan-job";
import { guardHoldsFor, recordJobEvent } from "./transitions";

const BATCH = 1000;
const OUTDATED = "This has changed since the preview, here or in the source.";

/** Whether an outdated plan could do harm. Giving an unprivileged role that the next run would take back does none. */
export async function needsRecheck({ db }: Context, job: RunnableJob): Promise<boolean> {
  const { holds, removals, roles } = job.summary;
  if (job.cursor > 0) return false;
  if (job.definition.deletion && job.reviewed) return true;
  if (!job.sourceId || !job.definition.guarded) return false;
  if (holds.length > 0 || removesAnything(removals) || removals.successors || job.definition.deletion) return true;
  const site = await loadSite(db);
  const given = [...site.roles.values()].filter((role) => roles[role.id]);
  const givesForGood = profilesOf(job.sourceId, site).some(
    ({ live }) => live?.definition.revoke === "never" || live?.definition.runs === "on-creation",
  );
  return given.some((role) => givesForGood || isPrivileged(role));
}

/**
 * A plan that had to wait may no longer be what the source says. This reads the source again, skips the shown changes
 * that are no longer right, and holds the job if what is left is dangerous in a way that nobody has accepted.
 */
export async function recheckJob(context: Context, job: RunnableJob, lease: Lease): Promise<void> {
  const { site, preview, batches } = await openPlan(context, job, lease);
  checkBasis(job, site);
  const comparison = new PlanComparison();
  for await (const items of storedItems(context, job, lease))
    for (const { changes } of items) comparison.addShown(changes);
  for await (const batch of batches) {
    for (const item of batch) comparison.addFresh(item);
    await setImmediate();
  }
  if (job.definition.deletion && comparison.hasUnshown)
    throw new Problem("stale", "More depends on it than the preview showed. Preview it again.");

  const summary = { ...job.summary, read: preview.summary.read };
  const edited: StoredItem[] = [];
  const skipped = (position: number, label: string, changes: Change[]) => {
    summary.skipped++;
    edited.push({ position, label, changes, outcome: "skipped", cause: OUTDATED });
  };
  for await (const items of storedItems(context, job, lease)) {
    const left = items
      .filter(({ outcome }) => outcome === "planned")
      .flatMap((item) => {
        const { right, outdated } = comparison.split(item.changes);
        if (outdated.length > 0) skipped(right.length > 0 ? ++summary.items : item.position, item.label, outdated);
        if (right.length === 0) return [];
        if (outdated.length > 0 || right[0] !== item.changes[0]) edited.push({ ...item, changes: right });
        return [{ label: item.label, changes: right, whole: true }];
      });
    // What is left is judged only to count its removals, so a plan with none, such as a first sync, skips this.
    if (removesAnything(job.summary.removals)) preview.add(left, await preview.load(left));
  }

  const fresh = preview.summary;
  addHolds(fresh, await guardHoldsFor(context.db, job, fresh, site));
  // This can take long, so it has no write lock. If the process dies before the hold below, the plan is checked again.
  await inTransaction(context.db, async (db) => {
    await lease.write(db, { summary: jsonValue(summary) });
    await putItems(db, job.id, edited);
  });
  job.summary = summary;
  if (!hasNewHold(fresh, summary)) return;

  const next: JobSummary = { ...summary, holds: fresh.holds, holdCodes: fresh.holdCodes };
  const held = { state: "held", released: false, lease: null } as const;
  await withWriteLock(context, async (db) => {
    await lease.write(db, { summary: jsonValue(next), ...held });
    await recordJobEvent(db, context, job, "job.hold", { reason: next.holds.join(" ") });
  });
  Object.assign(job, { summary: next }, held);
}

/** A run that was held before holds had codes can be compared only by their words. */
const hasNewHold = (fresh: JobSummary, { holds, holdCodes }: JobSummary): boolean =>
  holdCodes
    ? (fresh.holdCodes ?? []).some((code) => !holdCodes.includes(code))
    : fresh.holds.some((hold) => !holds.includes(hold));

async function* storedItems(context: Context, { id, summary }: Job, lease: Lease): AsyncGenerator<StoredItem[]> {
  const fetchItems = await itemFetcher(context, id);
  for (let done = 0; done < summary.items; done += BATCH) {
    lease.report({ phase: "Checking the preview", done, total: summary.items });
    yield (await fetchItems(done, done + BATCH))();
  }
}
