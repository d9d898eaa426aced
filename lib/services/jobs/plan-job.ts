import { setImmediate } from "node:timers/promises";
import { inTransaction } from "@/lib/db/client";
import { loadSite } from "@/lib/db/load-site";
import type { Item } from "@/lib/model/change";
import type { JobSummary } from "@/lib/model/job";
import type { World } from "@/lib/model/world";
import type { Context } from "../context";
import { loadAuthority, requireAccess } from "../permission";
import { ItemWriter } from "./items";
import { kindOf } from "./kinds";
import type { Lease } from "./lease";
import { Preview } from "./preview";
import type { Job } from "./record";

const WARNING_LIMIT = 200;
const ITEMS_A_STORE = 2000;

/** Works out a job's changes, has the rule engine judge them, and stores them as the preview. Nothing is applied. */
export async function planJob(
  context: Context,
  job: Job,
  lease: Lease,
): Promise<{ summary: JobSummary; basis: string | null }> {
  const kind = kindOf(job);
  await requireAccess(context, kind.access(job.request));
  const site = await loadSite(context.db);
  const actor = await loadAuthority(context, site);
  const preview = new Preview(context.db, site, kind.authority?.(job.request, site, actor) ?? actor);
  const basis = kind.basis?.(job.request, site) ?? null;
  const { summary } = preview;
  const retried = await labelsToRetry(context, job);

  const writer = new ItemWriter(job.id);
  await inTransaction(context.db, async (db) => {
    await lease.write(db, { cursor: 0 });
    await writer.clear(db);
  });

  const warn = (message: string) => {
    const listed = message in summary.warnings || Object.keys(summary.warnings).length < WARNING_LIMIT;
    const key = listed ? message : "Further warnings, not listed.";
    summary.warnings[key] = (summary.warnings[key] ?? 0) + 1;
  };
  const planning = { context, jobId: job.id, site, summary, warn, report: lease.report.bind(lease) };
  const wanted = (item: Item) => !retried || retried.has(item.label) || item.changes[0]?.kind === "role.create";

  // While one batch is being worked out, the database loads the facts for the one before, and stores earlier ones.
  let loaded: { items: Item[]; world: Promise<World> } | undefined;
  let storing = Promise.resolve();
  async function settle(storeFrom: number): Promise<void> {
    if (loaded) writer.add(preview.add(loaded.items, await loaded.world));
    if (writer.waiting < storeFrom) return;
    const store = writer.takeWaiting();
    await storing;
    storing = inTransaction(context.db, async (db) => {
      await store(db);
      await lease.write(db, { cursor: 0 });
    });
    storing.catch(() => {});
  }
  try {
    for await (const batch of kind.plan(planning, job.request)) {
      const items = batch.filter((item) => (item.changes.length > 0 || item.refused) && wanted(item));
      await settle(ITEMS_A_STORE);
      loaded = items.length > 0 ? { items, world: preview.load(items) } : undefined;
      loaded?.world.catch(() => {});
      // Planning can run long without waiting for anything, and the heartbeat and those queries need their turn.
      await setImmediate();
    }
    await settle(1);
  } finally {
    await storing;
  }
  return { summary, basis };
}

async function labelsToRetry({ db }: Context, job: Job): Promise<Set<string> | null> {
  if (!job.retryOf) return null;
  const where = { jobId: job.retryOf, outcome: { not: "planned" } };
  return new Set((await db.jobItem.findMany({ where, select: { label: true } })).map((item) => item.label));
}
