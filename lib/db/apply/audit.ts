import { type Actor, actorId } from "@/lib/model/actor";
import { type ShownChange, targetTypeOf } from "@/lib/model/change";
import { storable } from "@/lib/model/names";
import { CHAIN_START, entryHash, type StoredEntry } from "../audit-chain";
import type { Db } from "../client";
import { recordset, toJson } from "../sql";

export interface NewEntry {
  change: ShownChange;
  refused?: boolean;
  /** The rule that refused the change or let it through. */
  rule?: string | undefined;
  bypassed?: boolean | undefined;
}

export interface Attribution {
  actor: Actor;
  jobId?: string | undefined;
  sourceId?: string | undefined;
}

const COLUMNS = `seq bigint, at timestamptz, kind text, outcome text, channel text, "actorId" uuid, "actorName" text,
  "targetType" text, "targetId" uuid, "targetName" text, "roleId" uuid, "roleName" text, "sourceId" uuid, "jobId" uuid,
  before text, after text, reason text, rule text, bypassed boolean, hash text`;

const BATCH = 5000;

const text = (value: string | undefined) => (value === undefined ? null : storable(value));
const json = (value: unknown) => (value === null || value === undefined ? null : toJson(value));
// PostgreSQL gives a uuid back in lower case, and the hash must cover what comes back.
const uuid = (value: string | null | undefined) => value?.toLowerCase() ?? null;

/** The caller holds the write lock, which is what keeps the chain in one line. */
export async function appendEntries(db: Db, key: Buffer, entries: readonly NewEntry[], by: Attribution): Promise<void> {
  if (entries.length === 0) return;
  // Time never runs backwards along the chain, so a date can be turned into a position.
  const [head] = await db.$queryRaw<{ seq: bigint | null; hash: string | null; at: Date }[]>`
    SELECT last.seq, encode(last.hash, 'hex') AS hash, greatest(last.at, clock_timestamp()) AS at
    FROM (SELECT) one LEFT JOIN (SELECT seq, hash, at FROM audit_entry ORDER BY seq DESC LIMIT 1) last ON true`;
  let seq = Number(head?.seq ?? 0);
  let hash = head?.hash ?? CHAIN_START;
  const at = (head?.at ?? new Date()).toISOString();

  for (let start = 0; start < entries.length; start += BATCH) {
    const rows = entries.slice(start, start + BATCH).map(({ change, refused, rule, bypassed }) => {
      const entry: StoredEntry & { hash?: string } = {
        seq: ++seq,
        at,
        kind: change.kind,
        outcome: refused ? "refused" : "done",
        channel: by.actor.channel,
        actorId: actorId(by.actor),
        actorName: storable(by.actor.name),
        targetType: targetTypeOf(change.kind),
        targetId: uuid(change.target.id),
        targetName: storable(change.target.name),
        roleId: uuid(change.role?.id),
        roleName: text(change.role?.name),
        sourceId: uuid(change.source?.id ?? by.sourceId),
        jobId: uuid(by.jobId),
        before: json(change.before),
        after: json(change.after),
        reason: text(change.reason),
        rule: text(rule),
        bypassed: bypassed ?? false,
      };
      hash = entryHash(key, hash, entry);
      entry.hash = hash;
      return entry;
    });
    await db.$executeRaw`
      INSERT INTO audit_entry (seq, at, kind, outcome, channel, actor_id, actor_name, target_type, target_id, target_name,
        role_id, role_name, source_id, job_id, before, after, reason, rule, bypassed, hash)
      SELECT seq, at, kind, outcome, channel, "actorId", "actorName", "targetType", "targetId", "targetName",
        "roleId", "roleName", "sourceId", "jobId", before::json, after::json, reason, rule, bypassed, decode(hash, 'hex')
      FROM ${recordset(rows, COLUMNS)}`;
  }
}
