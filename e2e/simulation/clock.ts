import { vi } from "vitest";
import { query } from "../servers/postgres";

/**
 * Later than the real time, so that a column's default of the real time is always in the past. But `newId` keeps its
 * order only within some 69 years of the real time, and a seed repeats only if ids do.
 */
export const START = Date.parse("2060-03-01T00:00:00Z");

/** Makes `now()` and `clock_timestamp()` in this database read a table. It holds for connections opened from here on. */
export async function installClock(url) {
  const read = "RETURNS timestamptz LANGUAGE sql STABLE AS 'SELECT at FROM simulation.clock'";
  await query(
    url,
    `CREATE SCHEMA simulation;
    CREATE TABLE simulation.clock AS SELECT '${new Date(START).toISOString()}'::timestamptz AS at;
    CREATE FUNCTION simulation.now() ${read};
    CREATE FUNCTION simulation.clock_timestamp() ${read};
    ALTER DATABASE ${new URL(url).pathname.slice(1)} SET search_path = public, simulation, pg_catalog`,
  );
  vi.useFakeTimers({ toFake: ["Date"], now: START });
}

/** Time stands still between calls, in Node and in PostgreSQL alike. */
export async function setClock(pool, time) {
  vi.setSystemTime(time);
  await pool.query("UPDATE simulation.clock SET at = $1", [new Date(time)]);
}

export const restoreClock = () => vi.useRealTimers();
