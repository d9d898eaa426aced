import { setTimeout } from "node:timers/promises";
import { Problem } from "@/lib/model/common/errors";
import { atLeast } from "../protocol/filters";
import { searchPages } from "../protocol/search";
import { timeOf } from "../read/disabled";
import { MOST_UNREAD, TOO_MANY } from "./unread-changes";
import { changedEntry, repeat, type Watch, type WatchContext, WatchRefused } from "./watch";

const PAUSE_MS = 15_000;
const SECOND = 1000;
/** A write takes its time when it begins, and shows when it commits. It is looked for during this many more polls. */
const LATE_POLLS = 4;
const STAMP = "modifytimestamp";

const since = (time: number) => atLeast(STAMP, new Date(time).toISOString().replace(/[-:T]|\.\d+/g, ""));
const secondAfter = (time: number) => time - (time % SECOND) + SECOND;

/** One state of an entry that has been reported. */
interface Sighting {
  stamp: number;
  /** When it was first seen, by a clock that only measures how much time passes. */
  seenAt: number;
  /** Whether another change in the same second would have been noticed. */
  isSure: boolean;
}

/**
 * Asks for the entries stamped at or after a time, which is the position. That time comes from the entries alone, and
 * moves past a stamp only when nothing more can arrive with it. Until then, what was already reported is remembered.
 */
export function timestampPolling(context: WatchContext): Watch {
  const { connection, settings, unread, pollMs = PAUSE_MS } = context;
  const search = { ...context.search, attributes: [...context.search.attributes, STAMP, "entrycsn"] };
  let from = 0;
  let seen = new Map<string, Sighting>();

  async function skipToNow(): Promise<void> {
    let newest = 0;
    for await (const page of searchPages(connection, { ...search, filter: since(from), attributes: [STAMP] }))
      for (const entry of page) newest = Math.max(newest, timeOf(entry, STAMP) ?? 0);
    if (newest === 0 && from === 0) {
      const message = "The bind account may not search by modifyTimestamp, so the directory cannot be followed.";
      throw new Problem("invalid", message, "bindDn");
    }
    from = Math.max(from, secondAfter(newest));
    seen = new Map();
    // The full read that follows then finds whatever else was changed in that second.
    await setTimeout(SECOND);
  }

  /** False if there are too many to remember. */
  async function findChanges(): Promise<boolean> {
    const startedAt = performance.now();
    const found = new Map<string, Sighting>();
    for await (const page of searchPages(connection, { ...search, filter: since(from) })) {
      for (const entry of found.size > MOST_UNREAD ? [] : page) {
        const changed = changedEntry(entry, settings);
        const stamp = timeOf(entry, STAMP) ?? from;
        // OpenLDAP's entryCSN tells two changes in one second apart. Without it, the entry is reported once more.
        const [csn] = entry.texts("entrycsn");
        const key = JSON.stringify([changed.externalId, entry.dn, stamp, csn]);
        const known = seen.get(key);
        const sighting = known ?? { stamp, seenAt: performance.now(), isSure: csn !== undefined };
        const isDue = !sighting.isSure && startedAt - sighting.seenAt >= SECOND;
        if (!known || isDue) unread.add(changed);
        found.set(key, isDue ? { ...sighting, isSure: true } : sighting);
      }
    }
    if (found.size > MOST_UNREAD) return false;
    seen = found;
    for (const { stamp, seenAt } of found.values())
      if (startedAt - seenAt >= SECOND + LATE_POLLS * pollMs) from = Math.max(from, secondAfter(stamp));
    return true;
  }

  async function poll(): Promise<void> {
    if (!(await findChanges())) {
      await skipToNow();
      unread.missed(TOO_MANY);
    }
    unread.reach(String(from));
  }

  return {
    method: "Polling on modifyTimestamp",
    seesDeletions: false,
    blindSpots: [
      "Deletions wait for a full sync, as do entries moved to where the bind account cannot see them.",
      "So does a change stamped over a minute before another that came first, as from a slow replica or a wrong clock.",
    ],
    async start(position) {
      if (position === null) await skipToNow();
      else if (/^\d{1,14}$/.test(position)) from = Number(position);
      else throw new WatchRefused("it is not a time");
      await poll();
      repeat(unread, pollMs, () => context.inTurn(poll));
    },
  };
}
