import { type Actor, actorId } from "@/lib/model/access/actor";
import type { ShownChange } from "@/lib/model/changes/change";
import { targetTypeOf } from "@/lib/model/changes/targets";
import { memoize } from "@/lib/model/common/memoize";
import { CHAIN_START, ENTRY_COLUMNS, entryLine, lineHash } from "@/lib/store/history/chain";
import type { Db } from "@/lib/store/postgres/client";
import { copyLines } from "@/lib/store/postgres/copy";
import { toJson } from "@/lib/store/postgres/sql";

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
  // The grants of a job share their values.
  const json = memoize<unknown, string | null>((value) =>
    value === null || value === undefined ? null : toJson(value),
  );
  const lineOf = ({ change, refused, rule, bypassed }: NewEntry) =>
    entryLine({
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
  await copyLines(db, `audit_entry (${ENTRY_COLUMNS}, hash)`, entries, (entry) => {
    const line = lineOf(entry);
    hash = lineHash(key, hash, line);
    return `${line}\t\\\\x${hash}`;
  });
}
