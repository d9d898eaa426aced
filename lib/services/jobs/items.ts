import type { Pool } from "pg";
import type { Db } from "@/lib/db/client";
import { CopyRows, cell, copyInto, copyRows } from "@/lib/db/copy";
import { toJson } from "@/lib/db/sql";
import type { Change } from "@/lib/model/change";
import { ChangePacker, type PackedChanges, type Pattern, unpackChanges } from "./packed-changes";

export interface StoredItem {
  position: number;
  label: string;
  outcome: string;
  cause: string | null;
  changes: Change[];
}

export interface ItemRow extends StoredItem {
  /** Change kinds and role ids, for filtering. */
  tags: string[];
}

/** Stores one job's items, batch after batch. */
export class ItemWriter {
  private readonly packer = new ChangePacker();

  constructor(private readonly jobId: string) {}

  /** An earlier attempt may have left part of a plan. */
  async clear(db: Db): Promise<void> {
    await db.jobItem.deleteMany({ where: { jobId: this.jobId } });
    await db.jobPattern.deleteMany({ where: { jobId: this.jobId } });
  }

  /** Gives the function that stores the rows. They are bytes by then, which cost the garbage collector nothing. */
  prepare(rows: readonly ItemRow[]): (db: Db) => Promise<void> {
    const { jobId, packer } = this;
    const items = new CopyRows();
    for (const { position, label, outcome, cause, tags, changes } of rows) {
      const packed = toJson(packer.pack(changes));
      items.add(
        `${jobId}\t${position}\t${cell(label)}\t${outcome}\t${cell(cause)}\t{${cell(tags.join(","))}}\t${cell(packed)}`,
      );
    }
    const patterns = packer.takeNewPatterns();
    return async (db) => {
      await copyInto(db, "job_pattern (job_id, number, change)", patterns, ({ number, change }) => [
        jobId,
        String(number),
        toJson(change),
      ]);
      await copyRows(db, "job_item (job_id, position, label, outcome, cause, tags, changes)", items);
    };
  }
}

async function loadPatterns(db: Db, jobId: string): Promise<Pattern[]> {
  const [row] = await db.$queryRaw<{ patterns: string | null }[]>`
    SELECT json_agg(change ORDER BY number)::text AS patterns FROM job_pattern WHERE job_id = ${jobId}::uuid`;
  return JSON.parse(row?.patterns ?? "[]");
}

/** Rows of `job_item`, with their changes as they were planned. */
export async function unpackItems<Row extends { changes: unknown }>(
  db: Db,
  jobId: string,
  rows: readonly Row[],
): Promise<(Omit<Row, "changes"> & { changes: Change[] })[]> {
  const patterns = rows.length > 0 ? await loadPatterns(db, jobId) : [];
  return rows.map((row) => ({ ...row, changes: unpackChanges(row.changes as PackedChanges, patterns) }));
}

/**
 * Gives the function that fetches a planned job's items by position. That in turn gives the function that decodes
 * them, so that the caller can choose a moment when it would be waiting anyway.
 */
export async function itemFetcher({ db, pool }: { db: Db; pool: Pool }, jobId: string) {
  const patterns = await loadPatterns(db, jobId);
  return async (after: number, upTo: number): Promise<() => StoredItem[]> => {
    const { rows } = await pool.query<Omit<StoredItem, "changes"> & { packed: string }>(
      `SELECT position, label, outcome, cause, changes::text AS packed FROM job_item
      WHERE job_id = $1 AND position > $2 AND position <= $3 ORDER BY position`,
      [jobId, after, upTo],
    );
    return () =>
      rows.map(({ position, label, outcome, cause, packed }) => ({
        position,
        label,
        outcome,
        cause,
        changes: unpackChanges(JSON.parse(packed), patterns),
      }));
  };
}
