import type { SourceState } from "@/lib/model/state/site";
import type { FollowState } from "@/lib/store/generated/client";
import type { Db } from "@/lib/store/postgres/client";
import { readNote } from "@/lib/store/status-notes";

export const FOLLOWER_LOCKS = 7_265_638;

export const isFollowed = ({ value }: SourceState): boolean => value.enabled && value.follow;

export const fullSyncMinutes = (state: { seesDeletions: boolean } | null): number =>
  state?.seesDeletions ? 24 * 60 : 60;

export const FOLLOW_STATES = ["starting", "current", "behind", "needs-sync", "failing", "no-worker"] as const;

export interface FollowStatus {
  state: (typeof FOLLOW_STATES)[number];
  /** The error, or why a full sync is needed. */
  cause: string | null;
  method: string | null;
  blindSpots: string[];
  /** How often it is read in full while it has no schedule. */
  fullSyncMinutes: number;
  /** For how long changes may have been waiting: 0 while it is current, and null until a worker has taken it up. */
  lagSeconds: number | null;
  lastChangeAt: string | null;
  /** From the source's telling of that change until it was applied. */
  lastChangeSeconds: number | null;
}

/** Null for a source that is not followed. */
export async function followStatus(db: Db, source: SourceState): Promise<FollowStatus | null> {
  if (!isFollowed(source)) return null;
  const row = await db.followState.findUnique({ where: { sourceId: source.id, revision: source.revision } });
  const hasWorker = await isLocked(db, source.id);
  const heartbeat = hasWorker ? null : await readNote(db, "worker heartbeat");
  const behind = row?.behindSince ? (Date.now() - row.behindSince.getTime()) / 1000 : 0;
  // A worker that is alive takes the source within moments.
  const isAbandoned = !hasWorker && (heartbeat === null || heartbeat.secondsAgo > 10);
  return {
    state: isAbandoned ? "no-worker" : stateOf(row),
    cause: row?.error ?? row?.syncReason ?? null,
    method: row?.method ?? null,
    blindSpots: row?.blindSpots ?? [],
    fullSyncMinutes: fullSyncMinutes(row),
    lagSeconds: row ? Math.round(Math.max(behind, heartbeat?.secondsAgo ?? 0)) : null,
    lastChangeAt: row?.lastChangeAt?.toISOString() ?? null,
    lastChangeSeconds: row?.lastChangeAt ? (row.lastChangeMs ?? 0) / 1000 : null,
  };
}

function stateOf(row: FollowState | null): FollowStatus["state"] {
  if (row?.error) return "failing";
  if (!row?.hasSynced) return "starting";
  if (row.syncNeededAt) return "needs-sync";
  return row.behindSince ? "behind" : "current";
}

async function isLocked(db: Db, sourceId: string): Promise<boolean> {
  const locks = await db.$queryRaw<unknown[]>`
    SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND granted AND objsubid = 2
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
      AND classid = ${FOLLOWER_LOCKS}::int::oid AND objid = hashtext(${sourceId})::oid`;
  return locks.length > 0;
}
