import { show } from "@/lib/model/changes/change";
import type { Db } from "@/lib/store/postgres/client";
import { copyInto } from "@/lib/store/postgres/copy";
import { toJson } from "@/lib/store/postgres/sql";
import {
  byChunk,
  CHUNK_ITEMS,
  type Chunk,
  emptyChunk,
  loadChunks,
  putItem,
  type StoredItem,
  storeChunk,
} from "./chunks";
import { ChangePacker, type PackedChanges } from "./packed-changes";

/** Stores one job's items, in order, a few chunks at a time. */
export class ItemWriter {
  private readonly full: Chunk[] = [];
  private open = emptyChunk(0);
  private readonly packer = new ChangePacker();

  constructor(private readonly jobId: string) {}

  /** An earlier attempt may have left part of a plan. */
  async clear(db: Db): Promise<void> {
    await db.jobChunk.deleteMany({ where: { jobId: this.jobId } });
    await db.jobPattern.deleteMany({ where: { jobId: this.jobId } });
  }

  add(items: readonly StoredItem[]): void {
    for (const item of items) {
      putItem(this.open, item, this.packer.pack(item.changes));
      if (this.open.labels.length < CHUNK_ITEMS) continue;
      this.full.push(this.open);
      this.open = emptyChunk(item.position);
    }
  }

  /** Gives the function that stores the chunks filled so far, if there are any. The last need not be full. */
  takeWaiting(isLast: boolean): ((db: Db) => Promise<void>) | undefined {
    const { jobId } = this;
    const chunks = this.full.splice(0);
    if (isLast && this.open.labels.length > 0) chunks.push(this.open);
    if (chunks.length === 0) return undefined;
    const patterns = this.packer.takeNewPatterns();
    return async (db) => {
      await copyInto(db, "job_pattern (job_id, number, change)", patterns, ({ number, change }) => [
        jobId,
        String(number),
        toJson(change),
      ]);
      for (const chunk of chunks) await storeChunk(db, jobId, chunk);
    };
  }
}

/**
 * Replaces items of a stored plan, or adds them right after its last. Write to the job's row first: cancelling locks
 * that row and then the chunks' hidden parts, and the other order could deadlock with it.
 */
export async function putItems(db: Db, jobId: string, items: readonly StoredItem[]): Promise<void> {
  const inOrder = items.toSorted((a, b) => a.position - b.position);
  for (const [start, ofChunk] of byChunk(inOrder)) {
    const chunk = (await loadChunks(db, jobId, [start], { hidden: true, tags: true })).get(start) ?? emptyChunk(start);
    for (const item of ofChunk) putItem(chunk, item, item.changes.map(show) as PackedChanges);
    await storeChunk(db, jobId, chunk);
  }
}
