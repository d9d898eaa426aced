import { setImmediate } from "node:timers/promises";
import { jsonValue, recordset } from "@/lib/db/sql";
import type { Item } from "@/lib/model/change";
import { Problem } from "@/lib/model/errors";
import { noRemovals } from "@/lib/model/job";
import type { Site } from "@/lib/model/world";
import { tallyRemovals } from "@/lib/rules/guard";
import { transact } from "../commit/transact";
import type { Context } from "../context";
import { rememberRemovals } from "./guard";
import { itemFetcher, type StoredItem } from "./items";
import { kindOf } from "./kinds";
import type { Lease } from "./lease";
import type { Job } from "./record";
import { beginApplying } from "./transitions";

/** Items to a transaction: enough to be quick, few enough that sign-ins never wait long for the write lock. */
export const CHUNK = 500;

export function checkBasis(job: Job, site: Site): void {
  if (job.basis === null || job.basis === kindOf(job).basis?.(job.request, site)) return;
  throw new Problem("stale", "The source or one of its profiles has changed since this preview. Preview it again.");
}

/** Applies the stored preview from the cursor on. Each chunk, its history and the new cursor commit together. */
export async function applyJob(context: Context, job: Job, lease: Lease): Promise<void> {
  const kind = kindOf(job);
  const { chunk = CHUNK } = lease.options;
  // A sync with no items still has its findings to commit.
  if (job.cursor >= job.summary.items && (job.cursor > 0 || !kind.guarded)) return;
  // Removals that no person looked at count towards later runs.
  const tallied = kind.guarded && !job.reviewed && job.summary.holds.length === 0 ? job.sourceId : null;
  const fetchItems = await itemFetcher(context, job.id);
  let coming: Promise<StoredItem[]> = fetchItems(job.cursor, job.cursor + chunk).then((decode) => decode());
  do {
    const cursor = Math.min(job.cursor + chunk, job.summary.items);
    const stored = await coming;

    lease.report({ phase: "Applying", done: job.cursor, total: job.summary.items, message: stored[0]?.label });
    const items = stored.map(
      ({ label, changes, cause }): Item => ({ label, changes, whole: true, refused: cause ?? undefined }),
    );

    const summary = await transact(
      context,
      kind.access(job.request),
      async (transaction) => {
        checkBasis(job, transaction.site);
        if (job.cursor === 0) await beginApplying(transaction, job);
        const authority = kind.authority?.(job.request, transaction.site, transaction.authority);
        const unsafe = (await kind.recheck?.(transaction.db, transaction.site, items, job.createdAt)) ?? [];
        const checked = items.map((item, index) =>
          item.refused || !unsafe[index] ? item : { ...item, refused: unsafe[index] },
        );
        const fetching = fetchItems(cursor, cursor + chunk);
        // Failures are met in the next round, if there is one.
        fetching.catch(() => {});
        const judged = await transaction.commitEach(checked, authority);
        if (tallied && transaction.site.sources.has(tallied))
          await rememberRemovals(transaction.db, tallied, tallyRemovals(noRemovals(), judged, transaction.site));
        const skipped = stored.flatMap(({ position, outcome }, index) => {
          const cause = outcome === "planned" && judged[index]?.refused[0]?.refusal.reason;
          return cause ? [{ position, cause }] : [];
        });
        if (skipped.length > 0) {
          await transaction.db.$executeRaw`
            UPDATE job_item i SET outcome = 'skipped', cause = r.cause FROM ${recordset(skipped, "position int, cause text")}
            WHERE i.job_id = ${job.id}::uuid AND i.position = r.position`;
        }
        const applied = judged.reduce((sum, item) => sum + item.accepted.length, job.summary.applied);
        const next = { ...job.summary, applied, skipped: job.summary.skipped + skipped.length };
        await lease.write(transaction.db, { cursor, summary: jsonValue(next), attempts: 0 });
        // The next chunk is decoded while the database commits this one.
        coming = Promise.all([fetching, setImmediate()]).then(([decode]) => decode());
        coming.catch(() => {});
        return next;
      },
      { jobId: job.id },
    );
    Object.assign(job, { cursor, summary, attempts: 0 });
  } while (job.cursor < job.summary.items);
}
