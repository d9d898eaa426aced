import { setTimeout as sleep } from "node:timers/promises";
import type { ChangeFeed, FeedReport } from "@/lib/connectors/change-feed";
import { isProblem } from "@/lib/model/common/errors";
import { storable } from "@/lib/model/common/names";
import { log } from "@/lib/platform/config/log";
import type { Dependencies } from "@/lib/services/core/context";
import { Follower } from "./follower";
import { FOLLOWER, syncHourly } from "./full-sync";
import { saveState } from "./state";

/** In milliseconds. */
export const PAUSES = {
  /** Changes that follow one another within this are taken together, for at most `longestGathering`. */
  gathering: 150,
  longestGathering: 1000,
  /** A full sync starts after this much quiet, so that it sees a whole burst, or after `longestBusy` without any. */
  quiet: 2000,
  longestBusy: 30_000,
  firstRetry: 1000,
  longestRetry: 10_000,
};

/** Follows one source until `signal` aborts, and opens the feed again whenever it fails. */
export async function followSource(dependencies: Dependencies, sourceId: string, signal: AbortSignal) {
  for (let pause = PAUSES.firstRetry; !signal.aborted; ) {
    const began = performance.now();
    try {
      await followFeed(await Follower.open(dependencies, sourceId), signal);
    } catch (error) {
      if (signal.aborted) return;
      await noteFailure(dependencies, sourceId, error);
      pause = performance.now() - began > PAUSES.longestBusy ? PAUSES.firstRetry : pause;
      await sleep(pause, undefined, { signal }).catch(() => {});
      pause = Math.min(pause * 2, PAUSES.longestRetry);
    }
  }
}

async function followFeed(follower: Follower, signal: AbortSignal): Promise<void> {
  const nextWithin = reportReader(follower.feed);
  try {
    for (let caughtUpAt = performance.now(); !signal.aborted; ) {
      let report = await nextWithin(PAUSES.quiet);
      const heardAt = Date.now();
      while (report && Date.now() - heardAt < PAUSES.longestGathering) {
        const more = await nextWithin(PAUSES.gathering);
        if (!more) break;
        report = { cursor: more.cursor, entries: report.entries.concat(more.entries), gap: report.gap ?? more.gap };
      }
      if (signal.aborted) return;
      if (report) await follower.take(report, heardAt);
      if (report && performance.now() - caughtUpAt < PAUSES.longestBusy) continue;
      if (!(await follower.catchUp())) return;
      caughtUpAt = performance.now();
    }
  } finally {
    await follower.feed.close();
  }
}

/** Gives a function that waits so long for a report. One that comes later is kept for the next call. */
function reportReader(feed: ChangeFeed): (milliseconds: number) => Promise<FeedReport | null> {
  let arrival: Promise<FeedReport> | undefined;
  let hasArrived = false;
  let wake = () => {};
  const noteArrival = () => {
    hasArrived = true;
    wake();
  };
  return async (milliseconds) => {
    if (!arrival) {
      arrival = feed.next();
      arrival.then(noteArrival, noteArrival);
    }
    // Racing `arrival` itself would leave a listener on it at every call, for as long as the source is quiet.
    if (!hasArrived) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, milliseconds);
        wake = () => resolve(clearTimeout(timer));
      });
    }
    if (!hasArrived) return null;
    const report = arrival;
    [arrival, hasArrived] = [undefined, false];
    return report;
  };
}

async function noteFailure(dependencies: Dependencies, sourceId: string, failure: unknown): Promise<void> {
  const error = isProblem(failure)
    ? storable(failure.message)
    : "An unexpected fault; the server's log has the details.";
  const { db } = dependencies;
  try {
    if ((await db.schedule.count({ where: { sourceId } })) === 0)
      await syncHourly({ ...dependencies, actor: FOLLOWER }, sourceId);
    const state = await db.followState.findUnique({ where: { sourceId } });
    if (state?.error === error) return;
    if (state) await saveState(db, state, { error });
  } catch {
    // The database is away too, and the log is all there is.
  }
  log.warn({ err: failure, sourceId }, "Following a source failed, and will be tried again");
}
