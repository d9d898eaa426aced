import type { Pool } from "pg";
import type { Db } from "@/lib/db/client";
import { cell, copyInto } from "@/lib/db/copy";
import { toJson } from "@/lib/db/sql";
import type { Change } from "@/lib/model/change";

interface StoredItem {
  position: number;
  label: string;
  outcome: string;
  cause: string | null;
  changes: Change[];
}

export async function loadItems(pool: Pool, jobId: string, after: number, upTo: number): Promise<StoredItem[]> {
  const { rows } = await pool.query<StoredItem>(
    "SELECT position, label, outcome, cause, changes FROM job_item WHERE job_id = $1 AND position > $2 AND position <= $3 ORDER BY position",
    [jobId, after, upTo],
  );
  return rows;
}

export interface ItemRow extends StoredItem {
  /** Change kinds and role ids, for filtering. */
  tags: string[];
}

export const storeItems = (db: Db, jobId: string, rows: readonly ItemRow[]): Promise<void> =>
  copyInto(
    db,
    "job_item (job_id, position, label, outcome, cause, tags, changes)",
    rows,
    ({ position, label, outcome, cause, tags, changes }) =>
      [jobId, String(position), label, outcome, cause, `{${tags.join(",")}}`, toJson(changes)].map(cell).join("\t"),
  );
