import type { Access } from "@/lib/model/access/permissions";
import { grantsAccess } from "@/lib/rules/access/holdings";
import { appendEntries, type NewEntry } from "@/lib/store/apply/audit";
import { type Db, inTransaction } from "@/lib/store/postgres/client";
import type { Context } from "./context";
import { loadAuthority, missingPermission } from "./permission";
import { loadSite } from "./site";
import { RefusedChange, Transaction } from "./transaction";

const WRITE_LOCK = 7_265_636_931;

/**
 * All writers take one lock. The history needs a single order anyway, and it means that what the rules saw is
 * still true at commit: two administrators cannot each pass a check that the other's change would have failed.
 * PostgreSQL grants it in the order of asking, so a sign-in waits for one transaction of a job and no more.
 */
export async function takeWriteLock(db: Db): Promise<void> {
  await db.$executeRaw`SELECT pg_advisory_xact_lock(${WRITE_LOCK})`;
}

export function withWriteLock<Result>(
  context: Pick<Context, "db">,
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  return inTransaction(context.db, async (db) => {
    await takeWriteLock(db);
    return work(db);
  });
}

export interface TransactOptions {
  /** The actor has just given their current password. */
  confirmed?: boolean;
  jobId?: string;
}

/**
 * Runs `work` under the write lock, with the actor's rights as they are once the lock is held.
 * `access` binds only a person, so Roleward's own work passes "signed-in".
 */
export async function transact<Result>(
  context: Context,
  access: Access,
  work: (transaction: Transaction) => Promise<Result>,
  { confirmed, jobId }: TransactOptions = {},
): Promise<Result> {
  try {
    return await withWriteLock(context, async (db) => {
      const site = await loadSite(db);
      const authority = await loadAuthority({ db, actor: context.actor }, site, confirmed);
      if (authority.type === "person" && access !== "signed-in" && !grantsAccess(authority.permissions, access)) {
        throw missingPermission(context.actor, access);
      }
      return work(new Transaction(db, context, site, authority, jobId));
    });
  } catch (error) {
    return recordAndRethrow(context, error);
  }
}

/** An attempt that the rules forbid goes into the history, though nothing of it was applied. */
export async function recordAndRethrow(context: Context, error: unknown): Promise<never> {
  if (error instanceof RefusedChange && error.entry) await recordEvent(context, error.entry);
  throw error;
}

/** Records one thing that changed no person or rule. Unlike a change, it asks nothing of the actor. */
export const recordEvent = (context: Context, entry: NewEntry, about: { sourceId?: string | undefined } = {}) =>
  withWriteLock(context, (db) => recordEventIn(db, context, entry, about));

/** The same, for a caller that already holds the write lock. */
export const recordEventIn = (
  db: Db,
  { keys, actor }: Pick<Context, "keys" | "actor">,
  entry: NewEntry,
  about: { jobId?: string; sourceId?: string | undefined },
): Promise<void> => appendEntries(db, keys.history, [entry], { actor, ...about });
