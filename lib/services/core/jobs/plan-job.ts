import { setImmediate } from "node:timers/promises";
import type { ChangeSet } from "@/lib/model/changes/change";
import type { JobSummary } from "@/lib/model/jobs/job";
import type { Site } from "@/lib/model/state/site";
import type { Snapshot } from "@/lib/model/state/snapshot";
import { writeAttachment } from "@/lib/store/jobs/attachments";
import { ItemWriter } from "@/lib/store/jobs/item-writer";
import { failedItems } from "@/lib/store/jobs/items";
import type { Lease } from "@/lib/store/jobs/lease";
import { inTransaction } from "@/lib/store/postgres/client";
import { type Context, readOnly } from "../context";
import type { Planning, RunnableJob } from "../job-kind";
import { loadAuthority, requireAccess } from "../permission";
import { loadSite } from "../site";
import { planDeletion } from "./deletion";
import { Preview } from "./preview";

const WARNING_LIMIT = 200;

/** Readies a job's plan, on connections that cannot write. Nothing is worked out until `batches` is read. */
export async function openPlan(context: Context, job: RunnableJob, lease: Lease) {
  const kind = job.definition;
  const reading = readOnly(context);
  await requireAccess(reading, kind.access(job.request));
  const site = await loadSite(reading.db);
  const actor = await loadAuthority(reading, site);
  const deletion = kind.deletion?.(job.request, site);
  const preview = new Preview(reading.db, site, kind.authority?.(job.request, site, actor) ?? actor, Boolean(deletion));
  const { summary } = preview;
  const planning: Planning = {
    ...{ context: reading, job, site, summary },
    report: (step) => lease.report(step),
    warn(message) {
      const listed = message in summary.warnings || Object.keys(summary.warnings).length < WARNING_LIMIT;
      const key = listed ? message : "Further warnings, not listed.";
      summary.warnings[key] = (summary.warnings[key] ?? 0) + 1;
    },
    attach: (name, text) =>
      inTransaction(context.db, async (db) => {
        await writeAttachment(db, job.id, name, text);
        await lease.write(db, { cursor: 0 });
      }),
  };
  return {
    site,
    preview,
    batches: deletion ? planDeletion(planning, deletion) : (kind.plan?.(planning, job.request) ?? []),
  };
}

/** Works out a job's changes, has the rule engine judge them, and stores them as the preview. Nothing is applied. */
export async function planJob(
  context: Context,
  job: RunnableJob,
  lease: Lease,
): Promise<{ summary: JobSummary; basis: string | null; site: Site }> {
  const { site, preview, batches } = await openPlan(context, job, lease);
  const basis = job.definition.basis?.(job.request, site) ?? null;
  const retried = await labelsToRetry(context, job);

  const writer = new ItemWriter(job.id);
  await inTransaction(context.db, async (db) => {
    await lease.write(db, { cursor: 0 });
    await writer.clear(db);
  });

  const wanted = (item: ChangeSet) => !retried || retried.has(item.label) || item.changes[0]?.kind === "role.create";

  // While one batch is being worked out, the database loads the facts for the one before, and stores earlier ones.
  let loaded: { items: ChangeSet[]; snapshot: Promise<Snapshot> } | undefined;
  let storing = Promise.resolve();
  async function settle(isLast: boolean): Promise<void> {
    const rows = loaded ? preview.add(loaded.items, await loaded.snapshot) : [];
    writer.add(rows);
    const store = writer.takeWaiting(isLast);
    if (!store) return;
    await storing;
    storing = inTransaction(context.db, async (db) => {
      await store(db);
      await lease.write(db, { cursor: 0 });
    });
    storing.catch(() => {});
  }
  try {
    for await (const batch of batches) {
      const items = batch.filter((item) => (item.changes.length > 0 || item.refused) && wanted(item));
      await settle(false);
      loaded = items.length > 0 ? { items, snapshot: preview.load(items) } : undefined;
      loaded?.snapshot.catch(() => {});
      // Planning can run long without waiting for anything, and the heartbeat and those queries need their turn.
      await setImmediate();
    }
    await settle(true);
  } finally {
    await storing;
  }
  return { summary: preview.summary, basis, site };
}

async function labelsToRetry({ db }: Context, job: RunnableJob): Promise<Set<string> | null> {
  if (!job.retryOf) return null;
  const labels = new Set<string>();
  for await (const failures of failedItems(db, job.retryOf)) for (const { label } of failures) labels.add(label);
  return labels;
}
