import { setTimeout as sleep } from "node:timers/promises";
import type { PoolClient } from "pg";
import type { Dependencies } from "@/lib/services/core/context";
import { loadSources } from "@/lib/services/core/site";
import { FOLLOWER_LOCKS, isFollowed } from "@/lib/services/sources/follow-status";
import { followSource, PAUSES } from "./follow-source";

/**
 * Follows each source that asks for it and that no other worker follows, until `signal` aborts or the database is lost.
 * The right to follow is a lock of one connection's, so a worker that dies lets go with it, and holding it writes nothing.
 */
export async function followSources(dependencies: Dependencies, signal: AbortSignal): Promise<void> {
  const running = new Map<string, { stopping: AbortController; ended: Promise<void> }>();
  let locks: PoolClient | undefined;
  try {
    while (!signal.aborted) {
      const wanted = [...(await loadSources(dependencies.db)).values()].filter(isFollowed).map(({ id }) => id);
      for (const [id, { stopping, ended }] of running) {
        if (wanted.includes(id)) continue;
        stopping.abort();
        await ended;
        running.delete(id);
        await locks?.query("SELECT pg_advisory_unlock($1, hashtext($2))", [FOLLOWER_LOCKS, id]);
      }
      if (wanted.length > 0) locks ??= await dependencies.pool.connect();
      // A worker that hangs, or whose machine is gone, stops saying this, and PostgreSQL then ends its connection.
      await locks?.query("SET idle_session_timeout = '30s'");
      for (const id of wanted.filter((id) => !running.has(id))) {
        const taken = await locks?.query("SELECT pg_try_advisory_lock($1, hashtext($2)) AS held", [FOLLOWER_LOCKS, id]);
        if (!taken?.rows[0].held) continue;
        const stopping = new AbortController();
        running.set(id, { stopping, ended: followSource(dependencies, id, stopping.signal) });
      }
      await sleep(PAUSES.quiet, undefined, { signal }).catch(() => {});
    }
  } finally {
    for (const { stopping } of running.values()) stopping.abort();
    await Promise.all([...running.values()].map(({ ended }) => ended));
    locks?.release(true);
  }
}
