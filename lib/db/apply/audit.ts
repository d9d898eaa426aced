import { type Actor, actorId } from "@/lib/model/actor";
import { type ShownChange, targetTypeOf } from "@/lib/model/change";
import { CHAIN_START, ENTRY_COLUMNS, entryLine, lineHash } from "../audit-chain";
import type { Db } from "../client";
import { copyInto } from "../copy";
import { toJson } from "../sql";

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

  const [author, jobId] = [uuid(actorId(by.actor)), uuid(by.jobId)];
  await copyInto(db, `audit_entry (${ENTRY_COLUMNS}, hash)`, entries, ({ change, refused, rule, bypassed }) => {
    const line = entryLine({
      seq: ++seq,
      at,
      kind: change.kind,
      outcome: refused ? "refused" : "done",
      channel: by.actor.channel,
      actorId: author,
      actorName: by.actor.name,
      targetType: targetTypeOf(change.kind),
      targetId: uuid(change.target.id),
      targetName: change.target.name,
      roleId: uuid(change.role?.id),
      roleName: change.role?.name ?? null,
      sourceId: uuid(change.source?.id ?? by.sourceId),
      jobId,
      before: json(change.before),
      after: json(change.after),
      reason: change.reason ?? null,
      rule: rule ?? null,
      bypassed: bypassed ?? false,
    });
    hash = lineHash(key, hash, line);
    return `${line}\t\\\\x${hash}`;
  });
}
