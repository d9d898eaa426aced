import { createHmac } from "node:crypto";

/** An entry exactly as it is stored and hashed. `before` and `after` are JSON text. */
export interface StoredEntry {
  seq: number;
  at: string;
  kind: string;
  outcome: string;
  channel: string;
  actorId: string | null;
  actorName: string;
  targetType: string;
  targetId: string | null;
  targetName: string;
  roleId: string | null;
  roleName: string | null;
  sourceId: string | null;
  jobId: string | null;
  before: string | null;
  after: string | null;
  reason: string | null;
  rule: string | null;
  bypassed: boolean;
}

/** What the first entry is chained to. */
export const CHAIN_START = "";

/** The fields and their order are a stored format: changing either breaks every existing chain. */
export function entryHash(key: Buffer, previousHash: string, entry: StoredEntry): string {
  const fields = [
    previousHash,
    entry.seq,
    entry.at,
    entry.kind,
    entry.outcome,
    entry.channel,
    entry.actorId,
    entry.actorName,
    entry.targetType,
    entry.targetId,
    entry.targetName,
    entry.roleId,
    entry.roleName,
    entry.sourceId,
    entry.jobId,
    entry.before,
    entry.after,
    entry.reason,
    entry.rule,
    entry.bypassed,
  ];
  return createHmac("sha256", key).update(JSON.stringify(fields)).digest("hex");
}
