import { storable } from "@/lib/model/common/names";
import type { FollowState } from "@/lib/store/generated/client";
import type { Db } from "@/lib/store/postgres/client";

export type { FollowState };
export type StateChange = Partial<Omit<FollowState, "sourceId" | "revision" | "behindSince">>;

/** The stored state, begun afresh if the source's settings have changed since. */
export async function openState(db: Db, sourceId: string, revision: number): Promise<FollowState> {
  const stored = await db.followState.findUnique({ where: { sourceId } });
  if (stored?.revision === revision) return stored;
  await db.followState.deleteMany({ where: { sourceId } });
  return db.followState.create({ data: { sourceId, revision } });
}

export const needingSync = (reason: string | undefined): StateChange =>
  reason ? { syncNeededAt: new Date(), syncReason: storable(reason) } : {};

/** Writes nothing if nothing differs, so that a quiet source costs the database no writes. */
export async function saveState(db: Db, state: FollowState, change: StateChange): Promise<FollowState> {
  const next = { ...state, ...change };
  next.behindSince = next.error || next.syncNeededAt ? (state.behindSince ?? new Date()) : null;
  if (JSON.stringify(next) === JSON.stringify(state)) return state;
  return db.followState.update({ where: { sourceId: state.sourceId, revision: state.revision }, data: next });
}
