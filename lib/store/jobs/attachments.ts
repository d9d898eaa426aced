import { promisify } from "node:util";
import { gunzip, gzip } from "node:zlib";
import type { Db, ReadDb } from "@/lib/store/postgres/client";

/** Each piece of output is a trip to another thread and back, and by default holds only 16 kB. */
const chunkSize = 512 * 1024;

export const pack = async (text: string): Promise<Uint8Array<ArrayBuffer>> =>
  new Uint8Array(await promisify(gzip)(text, { level: 1, chunkSize }));

export const unpack = async (bytes: Uint8Array): Promise<string> =>
  (await promisify(gunzip)(bytes, { chunkSize })).toString("utf8");

export async function readAttachment(db: ReadDb, jobId: string, name: string): Promise<string | null> {
  const row = await db.jobAttachment.findUnique({ where: { jobId_name: { jobId, name } } });
  return row && unpack(row.content);
}

/** Null removes it. */
export async function writeAttachment(db: Db, jobId: string, name: string, text: string | null): Promise<void> {
  if (text === null) return void (await db.jobAttachment.deleteMany({ where: { jobId, name } }));
  const content = await pack(text);
  await db.jobAttachment.upsert({
    where: { jobId_name: { jobId, name } },
    create: { jobId, name, content },
    update: { content },
    select: { name: true },
  });
}
