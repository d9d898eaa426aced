import type { Change, ChangeKind } from "@/lib/model/changes/change";
import type { Db, ReadDb, Reader } from "@/lib/store/postgres/client";
import { CopyRows, copyInto, copyRows } from "@/lib/store/postgres/copy";
import { recordset, toJson } from "@/lib/store/postgres/sql";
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
  /** How many rows have yet to be taken. */
  waiting = 0;
  private rows = new CopyRows();
  private readonly packer = new ChangePacker();

  constructor(private readonly jobId: string) {}

  /** An earlier attempt may have left part of a plan. */
  async clear(db: Db): Promise<void> {
    await db.jobItem.deleteMany({ where: { jobId: this.jobId } });
    await db.jobPattern.deleteMany({ where: { jobId: this.jobId } });
  }

  /** They wait as bytes, which cost the garbage collector nothing. */
  add(rows: readonly ItemRow[]): void {
    for (const { position, label, outcome, cause, tags, changes } of rows) {
      this.rows.addCells([
        this.jobId,
        String(position),
        label,
        outcome,
        cause,
        `{${tags.join(",")}}`,
        toJson(this.packer.pack(changes)),
      ]);
    }
    this.waiting += rows.length;
  }

  /** Gives the function that stores the rows added so far. */
  takeWaiting(): (db: Db) => Promise<void> {
    const { jobId, rows } = this;
    const patterns = this.packer.takeNewPatterns();
    this.rows = new CopyRows();
    this.waiting = 0;
    return async (db) => {
      await copyInto(db, "job_pattern (job_id, number, change)", patterns, ({ number, change }) => [
        jobId,
        String(number),
        toJson(change),
      ]);
      await copyRows(db, "job_item (job_id, position, label, outcome, cause, tags, changes)", rows);
    };
  }
}

async function loadPatterns(db: ReadDb, jobId: string): Promise<Pattern[]> {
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
export async function itemFetcher({ db, pool }: Reader, jobId: string) {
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

/** The planned items that make a change of this kind. */
export async function itemsOfKind(db: Db, jobId: string, kind: ChangeKind): Promise<StoredItem[]> {
  const where = { jobId, outcome: "planned", tags: { has: kind } };
  return unpackItems(db, jobId, await db.jobItem.findMany({ where, orderBy: { position: "asc" } }));
}

export async function markSkipped(
  db: Db,
  jobId: string,
  skipped: readonly { position: number; cause: string }[],
): Promise<void> {
  if (skipped.length === 0) return;
  await db.$executeRaw`
    UPDATE job_item i SET outcome = 'skipped', cause = r.cause FROM ${recordset(skipped, "position int, cause text")}
    WHERE i.job_id = ${jobId}::uuid AND i.position = r.position`;
}
