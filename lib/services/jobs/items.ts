import type { Db } from "@/lib/db/client";
import type { Change } from "@/lib/model/change";

interface StoredItem {
  position: number;
  label: string;
  outcome: string;
  cause: string | null;
  changes: Change[];
}

export async function loadItems(db: Db, jobId: string, after: number, upTo: number): Promise<StoredItem[]> {
  const [row] = await db.$queryRaw<{ items: string | null }[]>`
    SELECT json_agg(r)::text AS items FROM (
      SELECT position, label, outcome, cause, changes FROM job_item
      WHERE job_id = ${jobId}::uuid AND position > ${after} AND position <= ${upTo} ORDER BY position) r`;
  return JSON.parse(row?.items ?? "[]");
}
