import { storable } from "@/lib/model/common/names";
import type { SourceState } from "@/lib/model/state/site";
import { digest } from "@/lib/platform/crypto/tokens";
import type { FollowState } from "@/lib/store/generated/client";
import type { Db } from "@/lib/store/postgres/client";

export type { FollowState };
export type StateChange = Partial<Omit<FollowState, "sourceId" | "revision">> & { hasPostponed?: boolean };

/** The stored state, begun afresh if the source's settings have changed since. */
export async function openState(db: Db, { id: sourceId, revision, traits }: SourceState): Promise<FollowState> {
  const stored = await db.followState.findUnique({ where: { sourceId } });
  if (stored?.revision === revision) return stored;
  const scope = digest(JSON.stringify(traits.trustedSettings));
  // A new password or time-out is no reason to stop blocking leavers while a sync is held.
  const hasSynced = stored?.scope === scope && stored.hasSynced;
  const openedAt = new Date();
  await db.followState.deleteMany({ where: { sourceId } });
  const behindSince = stored?.behindSince ?? openedAt;
  return db.followState.create({ data: { sourceId, revision, scope, hasSynced, openedAt, behindSince } });
}

export const needingSync = (reason: string | undefined): StateChange =>
  reason ? { syncNeededAt: new Date(), syncReason: storable(reason) } : {};

/** Writes nothing if nothing differs, so that a quiet source costs the database no writes. */
export async function saveState(
  db: Db,
  state: FollowState,
  { hasPostponed, ...change }: StateChange,
): Promise<FollowState> {
  const next = { ...state, ...change };
  next.behindSince = next.error || next.syncNeededAt || hasPostponed ? (next.behindSince ?? new Date()) : null;
  if (JSON.stringify(next) === JSON.stringify(state)) return state;
  return db.followState.update({ where: { sourceId: state.sourceId, revision: state.revision }, data: next });
}
