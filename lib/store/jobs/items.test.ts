import { afterAll, beforeAll, expect, test } from "vitest";
import { createTestDatabase } from "@/e2e/servers/postgres";
import { show } from "@/lib/model/changes/change";
import { newId } from "@/lib/platform/crypto/tokens";
import { connect, inTransaction } from "@/lib/store/postgres/client";
import { ItemWriter, putItems } from "./item-writer";
import { failedItems, findItems, itemFetcher, loadItems, markSkipped, positionsBetween } from "./items";
import { Interrupted } from "./lease";

let database;
let connection;
let db;
beforeAll(async () => {
  database = await createTestDatabase();
  connection = connect(database.url);
  ({ db } = connection);
});
afterAll(async () => {
  await connection.close();
  await database.drop();
});

function itemNumbered(position) {
  const target = { id: String(position), name: `Zoë "${position}"\n{${position % 7 ? "x" : "%"},\\` };
  const role = { id: `r${position % 3}`, name: "staff" };
  const changes = [
    { kind: "account.password", target, before: null, after: null, hidden: { passwordHash: `secret-${position}` } },
    { kind: "grant.add", target, role, before: null, after: { origin: "p" } },
    { kind: "grant.remove", target, role, before: { origin: "person" }, after: null, hidden: { takenBy: ["p"] } },
  ].slice(position % 2);
  const cause = position % 250 === 0 ? `No, ${position}.` : null;
  return { position, label: target.name, outcome: cause ? "refused" : "planned", cause, changes };
}

async function storedPlan(amount) {
  const id = newId();
  await db.job.create({
    data: { id, kind: "bulk", title: "", request: {}, actor: {}, state: "held", confirmed: true },
  });
  const items = positionsBetween(0, amount).map(itemNumbered);
  const writer = new ItemWriter(id);
  for (let done = 0; done < amount; done += 400) {
    writer.add(items.slice(done, done + 400));
    const store = writer.takeWaiting(done + 400 >= amount);
    if (store) await inTransaction(db, store);
  }
  return { id, items };
}

const fetchWhole = async (id, after, upTo) => (await (await itemFetcher({ db }, id))(after, upTo))();
const positionsOf = (items, wanted) => items.filter(wanted).map(({ position }) => position);
const gives = (roleId) => (item) => item.outcome === "planned" && item.changes.at(-1)?.role.id === roleId;

async function failuresOf(id) {
  const failures = [];
  for await (const batch of failedItems(db, id)) failures.push(...batch);
  return failures;
}

test("items come back whole, and are found by label, kind, role and outcome, across chunks", async () => {
  const { id, items } = await storedPlan(1100);
  expect(await fetchWhole(id, 0, 2000)).toEqual(items);
  expect(await fetchWhole(id, 499, 501)).toEqual(items.slice(499, 501));
  expect(await fetchWhole(id, 1100, 1600)).toEqual([]);

  const hasPercent = ({ label }) => label.includes("%");
  for (const [filter, wanted] of [
    [{ q: 'zOË "50' }, ({ position }) => String(position).startsWith("50")],
    [{ q: "%" }, hasPercent],
    [{ show: "account.password" }, ({ position, outcome }) => position % 2 === 0 && outcome === "planned"],
    [{ show: "grant.add:r1" }, gives("r1")],
    [{ show: "problems" }, ({ cause }) => cause],
    [{ show: "grant.add:r2", q: "%" }, (item) => gives("r2")(item) && hasPercent(item)],
    [{ show: "role.create" }, () => false],
  ]) {
    expect(await findItems(db, id, filter), JSON.stringify(filter)).toEqual(positionsOf(items, wanted));
  }
});

test("skipping, replacing and adding items leaves the others as they were", async () => {
  const { id, items } = await storedPlan(999);
  await markSkipped(
    db,
    id,
    [1, 501].map((position) => ({ position, cause: "Stale." })),
  );
  for (const position of [1, 501]) Object.assign(items[position - 1], { outcome: "skipped", cause: "Stale." });
  const edits = [
    { ...itemNumbered(1001), outcome: "skipped", cause: "Outdated." },
    { ...itemNumbered(4), position: 2 },
    { ...itemNumbered(4), position: 250 },
    { ...itemNumbered(1000), changes: [] },
  ];
  await putItems(db, id, edits);
  for (const item of edits) items[item.position - 1] = item;

  expect(await fetchWhole(id, 0, 2000)).toEqual(items);
  expect(await findItems(db, id, { show: "grant.add:r2" })).toEqual(positionsOf(items, gives("r2")));
  expect(await findItems(db, id, { show: "problems" })).toEqual([1, 500, 501, 750, 1000, 1001]);
  expect(await failuresOf(id)).toEqual(
    items.filter(({ cause }) => cause).map(({ label, outcome, cause }) => ({ label, outcome, cause })),
  );
});

test.each(["done", "failed", "cancelled", "discarded"])("a job that is %s keeps no hidden part", async (state) => {
  const { id, items } = await storedPlan(2);
  await db.job.update({ where: { id }, data: { state: "applying" } });
  expect(await fetchWhole(id, 0, 2)).toEqual(items);

  await db.job.update({ where: { id }, data: { state } });
  expect(await db.jobChunkHidden.count({ where: { jobId: id } })).toBe(0);
  expect(await loadItems(db, id, [1, 2])).toEqual(items.map((item) => ({ ...item, changes: item.changes.map(show) })));
  await expect(fetchWhole(id, 0, 2)).rejects.toThrow(Interrupted);
});
