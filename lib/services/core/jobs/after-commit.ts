import type { JobFailure } from "@/lib/model/jobs/job";
import { putItems } from "@/lib/store/jobs/item-writer";
import type { StoredItem } from "@/lib/store/jobs/items";
import type { Job } from "@/lib/store/jobs/job";
import type { Lease } from "@/lib/store/jobs/lease";
import { inTransaction } from "@/lib/store/postgres/client";
import { jsonValue } from "@/lib/store/postgres/sql";
import type { Context } from "../context";

/** Does the work that features have registered to follow a job, and lists its failures among the job's items. */
export async function workAfterCommit(context: Context, job: Job, lease: Lease): Promise<void> {
  const { db, registry } = context;
  const { summary } = job;
  if (summary.sent) return;
  const results: (JobFailure[] | null)[] = [];
  for (const work of registry.afterCommit) results.push(await work(context, job, lease));
  if (results.every((result) => result === null)) return;

  const failures = results.flatMap((result) => result ?? []);
  const rows = failures.map(({ label, cause }, index): StoredItem => {
    return { position: summary.items + index + 1, label, outcome: "refused", cause, changes: [] };
  });
  const items = summary.items + rows.length;
  const next = { ...summary, items, refused: summary.refused + rows.length, sent: true as const };
  await inTransaction(db, async (db) => {
    await lease.write(db, { cursor: items, summary: jsonValue(next) });
    await putItems(db, job.id, rows);
  });
  Object.assign(job, { cursor: items, summary: next });
}
