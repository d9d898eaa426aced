import type { Db } from "@/lib/db/client";
import { loadSite } from "@/lib/db/load-site";
import { type JobRequests, type JobSummary, WAITING_STATES } from "@/lib/model/job";
import type { Site } from "@/lib/model/world";
import type { Context } from "../context";
import { checkGuard, rememberRemovals } from "./guard";
import { kindOf } from "./kinds";
import { type Job, recordJobEvent } from "./record";

/** Why the guard holds a job with this plan, if it watches jobs of its kind. Only then is a missing `site` loaded. */
export async function guardJob(
  db: Db,
  job: Job,
  { roles, removals, read }: JobSummary,
  site?: Site,
): Promise<string[]> {
  if (!job.sourceId || !kindOf(job).guarded) return [];
  const gainedRoleIds = new Set(Object.keys(roles).filter((id) => roles[id]?.gained));
  return checkGuard(db, site ?? (await loadSite(db)), job.sourceId, { planned: removals, gainedRoleIds, read });
}

/** What goes with a job's move to applying, whether a person confirmed it or it never waited. Under the write lock. */
export async function beginApplying(db: Db, context: Context, job: Job): Promise<void> {
  const { sourceId, summary } = job;
  const released = summary.holds.length > 0;
  if (released) await recordJobEvent(db, context, job, "job.release", { reason: summary.holds.join(" ") });
  if (!sourceId || !kindOf(job).guarded) return;

  // Releasing is a review of the whole drain, so the count starts again.
  if (released) await db.removal.deleteMany({ where: { sourceId } });
  else if (!job.reviewed) await rememberRemovals(db, sourceId, summary.removals);
  if (summary.read?.groups === 0) await db.sourceGroup.deleteMany({ where: { sourceId } });
  // A run with nothing to do shows that a held run is out of date, but takes nothing from a preview being read.
  await discardOlder(db, job, summary.changes > 0 ? WAITING_STATES : ["held"]);
}

export async function discardOlder(db: Db, job: Job, states: Job["state"][]): Promise<void> {
  if (job.retryOf) return;
  const { profileId } = job.request as Partial<JobRequests["profile-run"]>;
  const sameProfile = profileId ? { request: { path: ["profileId"], equals: profileId } } : {};
  await db.job.updateMany({
    where: { sourceId: job.sourceId, kind: job.kind, state: { in: states }, id: { not: job.id }, ...sameProfile },
    data: { state: "discarded", error: "A newer run took its place.", finishedAt: new Date() },
  });
}
