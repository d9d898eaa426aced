import { collectDefaultMetrics, Gauge, Registry } from "prom-client";
import { CONNECTORS } from "@/lib/connectors/registry";
import { STATUSES } from "@/lib/model/accounts/account";
import { Problem } from "@/lib/model/common/errors";
import { JOB_STATES } from "@/lib/model/jobs/job";
import { sameToken } from "@/lib/platform/crypto/tokens";
import type { Dependencies } from "@/lib/services/core/context";
import { loadSources } from "@/lib/services/core/site";
import { followStatus } from "@/lib/services/sources/follow-status";
import type { Db } from "@/lib/store/postgres/client";

export const METRICS_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

const SOURCE_FIGURES = {
  source_sync_age_seconds:
    "Time since the last sync that was applied, +Inf if none is on record. Enabled directories only.",
  conflicts: "People from a source who wait for someone to settle a conflict.",
  write_back_waiting: "Writes that a directory has yet to accept.",
  write_back_refused: "Writes that a directory refused, and that wait for a person.",
  write_back_age_seconds: "Age of the oldest waiting write, 0 if there is none.",
};
type SourceFigures = { source: string } & Record<keyof typeof SOURCE_FIGURES, number | null>;

let processFigures: Registry | undefined;

/** The site's figures are read from the database at each scrape, so every web process reports the same. */
export async function readMetrics({ db }: Dependencies, expected: string | undefined, token: string): Promise<string> {
  if (!expected) throw new Problem("not-found", "Metrics are off. Set ROLEWARD_METRICS_TOKEN to turn them on.");
  if (!sameToken(token, expected)) throw new Problem("signed-out", "Send ROLEWARD_METRICS_TOKEN as a bearer token.");
  if (!processFigures) {
    processFigures = new Registry();
    collectDefaultMetrics({ register: processFigures });
  }
  return Registry.merge([await siteFigures(db), processFigures]).metrics();
}

async function siteFigures(db: Db): Promise<Registry> {
  const registry = new Registry();
  const gauge = (name: string, help: string, ...labelNames: string[]) =>
    new Gauge({ name: `roleward_${name}`, help, labelNames, registers: [registry] });

  const accounts = gauge("accounts", "Accounts, by status.", "status");
  for (const status of STATUSES) accounts.set({ status }, await db.account.count({ where: { status } }));

  const jobs = gauge("jobs", "Jobs that are still kept, by state.", "state");
  for (const state of JOB_STATES) jobs.set({ state }, 0);
  for (const { state, _count } of await db.job.groupBy({ by: ["state"], _count: true })) jobs.set({ state }, _count);

  // Entries are numbered without gaps, and counting millions at each scrape would be slow.
  const { _min, _max } = await db.auditEntry.aggregate({ _min: { seq: true }, _max: { seq: true } });
  const entries = _min.seq === null || _max.seq === null ? 0 : Number(_max.seq - _min.seq) + 1;
  gauge("history_entries", "Entries in the history.").set(entries);

  const sources = await sourceFigures(db);
  for (const [name, help] of Object.entries(SOURCE_FIGURES)) {
    const figure = gauge(name, help, "source");
    for (const row of sources) {
      const value = row[name as keyof typeof SOURCE_FIGURES];
      if (value !== null) figure.set({ source: row.source }, value < 0 ? Number.POSITIVE_INFINITY : value);
    }
  }

  const lag = gauge(
    "source_follow_lag_seconds",
    "For how long a followed source's changes may have been waiting, +Inf until a worker has taken it up.",
    "source",
  );
  for (const source of (await loadSources(db)).values()) {
    const status = await followStatus(db, source);
    if (status) lag.set({ source: source.value.name }, status.lagSeconds ?? Number.POSITIVE_INFINITY);
  }
  return registry;
}

const syncableTypes = () => [...CONNECTORS].flatMap(([type, { provider }]) => (provider.readAll ? type : []));

// -1 stands for never.
const sourceFigures = (db: Db) => db.$queryRaw<SourceFigures[]>`
  SELECT name AS source,
    CASE WHEN type = ANY(${syncableTypes()}::text[]) AND definition->>'enabled' IS DISTINCT FROM 'false' THEN coalesce(
      (SELECT greatest(0, extract(epoch FROM now() - finished_at)) FROM job
       WHERE source_id = s.id AND kind = 'sync' AND state = 'done' AND NOT dry_run ORDER BY finished_at DESC LIMIT 1),
      -1)::float8 END AS source_sync_age_seconds,
    (SELECT count(*)::int FROM conflict WHERE source_id = s.id AND NOT ignored) AS conflicts,
    (SELECT count(*)::int FROM outbox_entry WHERE source_id = s.id AND state = 'waiting') AS write_back_waiting,
    (SELECT count(*)::int FROM outbox_entry WHERE source_id = s.id AND state = 'refused') AS write_back_refused,
    (SELECT greatest(0, extract(epoch FROM now() - min(created_at)))::float8 FROM outbox_entry
     WHERE source_id = s.id AND state = 'waiting') AS write_back_age_seconds
  FROM source s ORDER BY name`;
