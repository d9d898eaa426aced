import { setImmediate } from "node:timers/promises";

const MAX_BUSY_MS = 50;

/** Returns a loop that lets the event loop run now and then, so a job's heartbeat goes on through a large directory. */
export function pacedLoop() {
  let restedAt = performance.now();
  let steps = 0;
  return async function forEachPaced<T>(items: Iterable<T>, visit: (item: T) => void): Promise<void> {
    for (const item of items) {
      visit(item);
      // Reading the clock costs more than most steps do.
      if (++steps % 256 !== 0 || performance.now() - restedAt < MAX_BUSY_MS) continue;
      await setImmediate();
      restedAt = performance.now();
    }
  };
}
