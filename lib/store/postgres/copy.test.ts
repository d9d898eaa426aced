import { expect, test } from "vitest";
import { newSite } from "@/e2e/fixtures/site";
import { inTransaction } from "./client";
import { copyInto } from "./copy";

const ROWS = Array.from({ length: 20_000 }, (_, number) => [`key ${number}`, JSON.stringify("x".repeat(500))]);

test.each([
  ["a missing table", "nowhere", ROWS, /does not exist/],
  ["a bad first row", "setting (key, value)", [["bad", "{"], ...ROWS], /invalid input/],
  ["a bad last row", "setting (key, value)", [...ROWS, ["bad", "{"]], /invalid input/],
])("%s fails with the server's error, and leaves the pool usable", async (_, target, rows, message) => {
  const { db, root } = await newSite();
  const before = await db.setting.count();
  const copy = (into, lines) => inTransaction(db, (transaction) => copyInto(transaction, into, lines, (row) => row));
  await expect(copy(target, rows)).rejects.toThrow(message);
  await copy("setting (key, value)", ROWS.slice(0, 3));
  expect(await db.setting.count()).toBe(before + 3);
  expect(root.pool.idleCount).toBe(root.pool.totalCount);
});

test("a row that cannot be made ends the copy with its own error, and leaves the pool usable", async () => {
  const { db, root } = await newSite();
  const before = await db.setting.count();
  for (const bad of [ROWS[0], ROWS[5000]]) {
    const cellsOf = (row) => {
      if (row === bad) throw new Error("No such row.");
      return row;
    };
    const copying = inTransaction(db, (transaction) => copyInto(transaction, "setting (key, value)", ROWS, cellsOf));
    await expect(copying).rejects.toThrow("No such row.");
  }
  expect(await db.setting.count()).toBe(before);
  expect(root.pool.idleCount).toBe(root.pool.totalCount);
});
