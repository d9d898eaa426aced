import { escapeLiteral, type Pool, Query } from "pg";
import { connectionOf, type Db } from "./client";

// COPY's text format: a line for each row, tabs between values, \N for null. It is several times quicker than
// any statement with parameters, and the database works on one piece while the next is being made.

export const NULL = "\\N";

const SPECIAL = /[\\\t\n\r\0]/;
const EVERY_SPECIAL = new RegExp(SPECIAL, "g");
const ESCAPES: Record<string, string> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r", "\0": "\uFFFD" };

/** One value of a line. Every text goes through this, so none can end its column or its row. */
export function cell(value: string | null | undefined): string {
  if (value === null || value === undefined) return NULL;
  return SPECIAL.test(value) ? value.replace(EVERY_SPECIAL, (character) => ESCAPES[character] ?? "") : value;
}

const UNESCAPES: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

export const textOf = (value = ""): string =>
  value.includes("\\") ? value.replace(/\\(.)/g, (_all, letter) => UNESCAPES[letter] ?? letter) : value;
export const textOrNull = (value = NULL): string | null => (value === NULL ? null : textOf(value));

/** The part of the driver's connection that speaks COPY, which its types leave out. */
interface CopyConnection {
  sendCopyFromChunk(chunk: Buffer): void;
  endCopyFrom(): void;
  sendCopyFail(message: string): void;
}

export const pieceOf = (lines: readonly string[]): Buffer => Buffer.from(`${lines.join("\n")}\n`);

/** Adds rows within `db`'s transaction. `target` is a table with its columns, written in code. */
export function copyPieces(db: Db, target: string, pieces: Iterable<Buffer>): Promise<void> {
  return new Promise((resolve, reject) => {
    const handleCopyInResponse = (connection: CopyConnection) => {
      try {
        for (const piece of pieces) connection.sendCopyFromChunk(piece);
        connection.endCopyFrom();
      } catch (error) {
        connection.sendCopyFail(String(error));
      }
    };
    const query = new Query(`COPY ${target} FROM STDIN`, (error) => (error ? reject(error) : resolve()));
    connectionOf(db).query(Object.assign(query, { handleCopyInResponse }));
  });
}

const ROWS_A_PIECE = 100;

export async function copyInto<Row>(
  db: Db,
  target: string,
  rows: readonly Row[],
  lineOf: (row: Row) => string,
): Promise<void> {
  function* pieces() {
    for (let start = 0; start < rows.length; start += ROWS_A_PIECE)
      yield pieceOf(rows.slice(start, start + ROWS_A_PIECE).map(lineOf));
  }
  if (rows.length > 0) await copyPieces(db, target, pieces());
}

/** COPY takes no parameters, so an id has to be written into its query. */
export const uuidLiteral = (id: string): string => `${escapeLiteral(id)}::uuid`;

const BLOCK = 256 * 1024;

/** The rows of a query as blocks of whole lines. They stay as bytes, outside the heap, until `linesOf` reads them. */
export async function copyOut(pool: Pool, query: string): Promise<Buffer[]> {
  const client = await pool.connect();
  const blocks: Buffer[] = [];
  let block = Buffer.allocUnsafe(BLOCK);
  let used = 0;
  const handleCopyData = ({ chunk }: { chunk: Buffer }) => {
    if (used + chunk.length > block.length) {
      blocks.push(block.subarray(0, used));
      [block, used] = [Buffer.allocUnsafe(Math.max(BLOCK, chunk.length)), 0];
    }
    block.set(chunk, used);
    used += chunk.length;
  };
  try {
    await new Promise<void>((resolve, reject) => {
      const copy = new Query(`COPY (${query}) TO STDOUT`, (error) => (error ? reject(error) : resolve()));
      client.query(Object.assign(copy, { handleCopyData }));
    });
  } finally {
    client.release();
  }
  return [...blocks, block.subarray(0, used)];
}

export const linesOf = (block: Buffer): string[] =>
  block.length === 0 ? [] : block.toString("utf8", 0, block.length - 1).split("\n");
