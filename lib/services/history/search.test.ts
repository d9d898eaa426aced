import { expect, test } from "vitest";
import { newSite } from "@/e2e/fixtures/site";
import { SYSTEM } from "@/lib/model/access/actor";
import { newId, newToken } from "@/lib/platform/crypto/tokens";
import { recordEvent } from "@/lib/services/core/transact";
import { forgetNames, namesOnlyUpTo, targetNamed } from "@/lib/store/history/names";
import { storedEntries } from "@/lib/store/history/read";
import { entriesAfter } from "../keyset-page";
import { listHistory } from "./list";

const record = (site, id, name) =>
  recordEvent(site.root, { change: { kind: "access.denied", target: { id, name }, before: null, after: null } });

async function search(site, q) {
  const { rows } = await listHistory(site.root, { q, page: 1, order: "asc" });
  const names = rows.map(({ change }) => change.target.name);
  expect((await entriesAfter(site.root, { q }, "asc", 0, 50)).map(({ targetName }) => targetName)).toEqual(names);
  return names;
}

test("a search finds entries by the name that their target had then, with an id or without", async () => {
  const site = await newSite();
  const [renamed, other] = [newId(), newId()];
  // Random, so that it cannot be compressed to fit an index.
  const long = `${Array.from({ length: 100 }, newToken).join("-")} Zoë`;
  for (const [id, name] of [
    [renamed, "zoë.old"],
    [renamed, "100% new"],
    [null, "ZOË at the door"],
    [null, "someone else"],
    [other, long],
    [renamed, "zoë.old"],
  ])
    await record(site, id, name);

  expect(await search(site, "zoë")).toEqual(["zoë.old", "ZOË at the door", long, "zoë.old"]);
  expect(await search(site, "%")).toEqual(["100% new"]);
  expect(await search(site, "no such name")).toEqual([]);

  // Too many names to look up one by one.
  await site.db.$executeRaw`INSERT INTO audit_name SELECT gen_random_uuid(), 'zoë.old' FROM generate_series(1, 10000)`;
  await record(site, newId(), "zoë.older");
  expect(await search(site, "zoë.old")).toEqual(["zoë.old", "zoë.old", "zoë.older"]);
});

test("a search never gives an entry that follows one it could not know of", async () => {
  const site = await newSite();
  const known = newId();
  await record(site, known, "ines");
  const condition = await targetNamed(site.db, "ines");
  await record(site, newId(), "ines2");
  await record(site, known, "ines");
  const found = [];
  for await (const batch of storedEntries(site.db, condition)) found.push(...batch);
  expect(found.map(({ targetName }) => targetName)).toEqual(["ines"]);
});

test("pruning forgets the names that no entry has any more, and only those", async () => {
  const site = await newSite();
  const id = newId();
  for (const name of ["x-gone", "x-kept"]) for (const target of [id, null]) await record(site, target, name);
  const { at } = (await site.history()).at(-1);
  await site.db.$executeRaw`SELECT pg_sleep(0.002)`;
  for (const target of [id, null]) await record(site, target, "x-kept");

  await site.run(
    "retention",
    { before: new Date(at.getTime() + 1).toISOString() },
    {},
    { ...site.root, actor: SYSTEM },
  );
  expect(await search(site, "x-")).toEqual(["x-kept", "x-kept"]);
  expect(await site.db.auditName.count({ where: { name: "x-gone" } })).toBe(0);
});

test("a name that is used again while the history is being pruned can still be found", async () => {
  const site = await newSite();
  const id = newId();
  await record(site, id, "x-back");
  const unused = await namesOnlyUpTo(site.db, (await site.history()).at(-1).seq);
  await record(site, id, "x-back");
  await forgetNames(site.db, unused);
  expect(await site.db.auditName.findMany()).toEqual([{ targetId: id, name: "x-back" }]);
});
