import { Problem } from "@/lib/model/common/errors";
import { count } from "@/lib/model/common/names";
import type { JobRequests } from "@/lib/model/jobs/job";
import type { Context } from "@/lib/services/core/context";
import type { JobKind } from "@/lib/services/core/job-kind";
import { recordEventIn, takeWriteLock } from "@/lib/services/core/transact";
import { forgetNames, namesOnlyUpTo } from "@/lib/store/history/names";
import { baselineDigest, grantStretches, lastPruning, type Pruning } from "@/lib/store/history/read";
import { inTransaction } from "@/lib/store/postgres/client";
import { isAmong, sql } from "@/lib/store/postgres/sql";
import { verifyHistory } from "./verify";

/** Entries to a transaction. */
const STEP = 50_000;
const PRUNING_LOCK = 7_265_636_932;

export const retentionJob: JobKind<JobRequests["retention"]> = {
  // No permission opens it: only the worker starts it, when the site's setting says so.
  access: () => [],
  title: ({ before }) => `Pruning of the history before ${before.slice(0, 10)}`,

  async perform(context, { before }, report) {
    // Pruning altered entries would destroy the evidence and leave a history that verifies.
    const { ok, message } = await verifyHistory(context, { report });
    if (!ok) throw new Problem("invalid", `The history is broken, so nothing was pruned. ${message}`);

    const total = await context.db.auditEntry.count({ where: { at: { lt: before } } });
    let done = 0;
    for (let pruned = -1; pruned !== 0; done += pruned) {
      report({ phase: "Pruning", done, total });
      pruned = await pruneStep(context, new Date(before));
    }
    return { message: `Pruned ${count(done, "entry", "entries")}.` };
  },
};

/** Writers only append, so the slow work on old entries needs no write lock. It is taken last, for the one new entry. */
function pruneStep(context: Pick<Context, "db" | "keys" | "actor">, before: Date): Promise<number> {
  return inTransaction(context.db, async (db) => {
    await db.$executeRaw`SELECT pg_advisory_xact_lock(${PRUNING_LOCK})`;
    const start = (await lastPruning(db))?.seq ?? 0;
    const newest = await db.auditEntry.findFirst({ orderBy: { seq: "desc" } });
    // The newest entry always stays, as the next is chained to it.
    const seqs = { lte: start + STEP, lt: newest?.seq };
    const last = await db.auditEntry.findFirst({ where: { at: { lt: before }, seq: seqs }, orderBy: { seq: "desc" } });
    if (!last) return 0;

    const touched = sql`SELECT target_id FROM audit_entry WHERE seq <= ${last.seq} AND role_id IS NOT NULL`;
    // A grant is carried forward with the time at which its holding began, as the entries that say so are about to go.
    await db.$executeRaw`
      WITH kept AS (SELECT * FROM (${grantStretches(sql`seq <= ${last.seq} AND target_id IN (${touched})`)}) g WHERE next_seq IS NULL),
        ended AS (DELETE FROM audit_baseline WHERE target_id IN (${touched}) AND NOT ${isAmong(sql`seq`, sql`SELECT seq FROM kept`)})
      INSERT INTO audit_baseline (seq, at, actor_name, target_id, target_name, role_id, role_name, after, reason)
      SELECT seq, held_since, actor_name, target_id, target_name, role_id, role_name, after, reason FROM kept WHERE seq > ${start}`;
    const unused = await namesOnlyUpTo(db, last.seq);
    await db.$executeRaw`SELECT set_config('roleward.retention', 'on', true)`;
    const pruned = await db.$executeRaw`DELETE FROM audit_entry WHERE seq <= ${last.seq}`;

    const after: Pruning = {
      seq: Number(last.seq),
      at: last.at.toISOString(),
      hash: Buffer.from(last.hash).toString("hex"),
      baseline: await baselineDigest(db),
    };
    const change = {
      kind: "history.prune",
      target: { id: null, name: "The history" },
      before: null,
      after,
      reason: "Retention is on.",
    } as const;
    await takeWriteLock(db);
    await forgetNames(db, unused);
    await recordEventIn(db, context, { change }, {});
    return pruned;
  });
}
