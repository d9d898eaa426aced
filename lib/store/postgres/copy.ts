import { pipeline } from "node:stream/promises";
import { from as copyFrom } from "pg-copy-streams";
import { connectionOf, type Db } from "./client";

// COPY's text format: a line for each row, tabs between values, \N for null. It is several times quicker than
// any statement with parameters.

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

const PIECE = 32 * 1024;
const MAX_BYTES_A_CHARACTER = 3;
const LINE_END = 0x0a;

/** The lines as bytes. Joining them as text instead adds a tenth to a first sync's processor time. */
function* piecesOf<Row>(rows: readonly Row[], lineOf: (row: Row) => string): Generator<Buffer> {
  let piece = Buffer.alloc(0);
  let used = 0;
  for (const row of rows) {
    const line = lineOf(row);
    const most = line.length * MAX_BYTES_A_CHARACTER + 1;
    if (used + most > piece.length) {
      if (used > 0) yield piece.subarray(0, used);
      piece = Buffer.allocUnsafe(Math.max(most, PIECE));
      used = 0;
    }
    used += piece.write(line, used);
    piece[used++] = LINE_END;
  }
  yield piece.subarray(0, used);
}

/**
 * Adds rows within `db`'s transaction. `target` is a table with its columns, written in code. `lineOf` puts each value
 * through `cell`. It is called in order, while the database stores the lines before.
 */
export async function copyLines<Row>(
  db: Db,
  target: string,
  rows: readonly Row[],
  lineOf: (row: Row) => string,
): Promise<void> {
  if (rows.length === 0) return;
  await pipeline(piecesOf(rows, lineOf), connectionOf(db).query(copyFrom(`COPY ${target} FROM STDIN`)));
}

export const copyInto = <Row>(
  db: Db,
  target: string,
  rows: readonly Row[],
  cellsOf: (row: Row) => (string | null | undefined)[],
): Promise<void> => copyLines(db, target, rows, (row) => cellsOf(row).map(cell).join("\t"));
