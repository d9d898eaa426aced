import { expect, onTestFinished, test } from "vitest";
import { crowd, newCampus } from "@/e2e/fixtures/campus";
import { newSite } from "@/e2e/fixtures/site";
import { SYSTEM } from "@/lib/model/access/actor";
import { newId } from "@/lib/platform/crypto/tokens";
import { transact } from "@/lib/services/core/transact";
import { verifyHistory } from "@/lib/services/history/verify";
import { beginReadTransaction } from "@/lib/store/postgres/read-transaction";
import { listOf } from "@/lib/store/postgres/sql";
import { loadAccounts } from "./accounts";
import { scanLinkedAccounts, scanSeenPeople } from "./scan-accounts";

const AWKWARD = [
  "\\N",
  "\\.",
  "tab\there",
  "line\nbreak\r\n",
  "back\\slash\\",
  "\b\f\v\u001f",
  '"{,}"',
  "محمد 👩‍🔬",
  "x".repeat(300_000),
];

test("text that means something to COPY is written, scanned and hashed as text", async () => {
  const site = await newSite();
  await site.configure({
    sources: ["a", "b"].map((name) => ({ name, type: "cas", url: `https://${name}.example.test/cas` })),
  });
  const sources = [
    { id: await site.sourceId("a"), name: "a" },
    { id: await site.sourceId("b"), name: "b" },
  ];
  const role = { id: await site.roleId("auditor"), name: "auditor" };
  const ids = AWKWARD.map(() => newId());
  const changes = AWKWARD.flatMap((text, index) => {
    const target = { id: ids[index], name: `\\N${index}` };
    const person = {
      externalId: text.slice(0, 50),
      name: text,
      username: target.name,
      email: null,
      disabled: false,
      groups: [text],
      attributes: {},
    };
    const account = {
      username: target.name,
      email: index % 2 ? null : `a\\${index}@example.test`,
      status: "active",
      blockedBy: null,
      localPassword: false,
      fields: { note: [text] },
    };
    const identity = {
      externalId: person.externalId,
      name: text,
      state: "present",
      createdAccount: true,
      fingerprint: "f",
    };
    return [
      { kind: "account.create", target, before: null, after: account, reason: `${text}\0\ud800` },
      ...sources.map((source) => ({
        kind: "identity.link",
        target,
        source,
        before: null,
        after: identity,
        hidden: { person },
      })),
      {
        kind: "grant.add",
        target,
        role,
        before: null,
        after: { origin: "person", grantedBy: text, matched: text, expiresAt: "2099-01-01T00:00:00.000Z" },
      },
      { kind: "protection.user", target, before: null, after: { email: "protect" } },
    ];
  });
  await transact({ ...site.root, actor: SYSTEM }, "signed-in", (transaction) => transaction.commit(changes));

  const scanned = [];
  for await (const page of scanSeenPeople(site.root.pool, sources[1].id, 2)) scanned.push(...page);
  expect(scanned.map(({ account }) => account)).toEqual(
    (await loadAccounts(site.db, ids)).sort((a, b) => (a.id < b.id ? -1 : 1)),
  );
  expect(
    scanned.map(({ account, identity, person }) => [
      account.grants[0].matched,
      account.fields.note[0],
      identity.name,
      person.groups[0],
    ]),
  ).toEqual(AWKWARD.map((text) => Array(4).fill(text)));
  expect((await verifyHistory(site.root)).ok).toBe(true);
});

test("copied rows are undone with their transaction", async () => {
  const site = await newSite();
  const after = { username: "ana", email: null, status: "active", blockedBy: null, localPassword: true, fields: {} };
  const entries = await site.db.auditEntry.count();
  const attempt = transact(site.root, "signed-in", async (transaction) => {
    await transaction.commit([{ kind: "account.create", target: { id: newId(), name: "ana" }, before: null, after }]);
    expect(await transaction.db.account.count()).toBe(2);
    throw new Error("Changed my mind.");
  });
  await expect(attempt).rejects.toThrow("Changed my mind.");
  expect([await site.db.account.count(), await site.db.auditEntry.count()]).toEqual([1, entries]);
});

test("however the accounts are cut into batches, each comes once with its own grants", async () => {
  const campus = await newCampus({ people: crowd(6), groups: { editors: ["p0", "p2", "p3", "p5"] } });
  await campus.addUser("local", ["editor", "auditor"]);
  await campus.sync();
  await campus.grant("p2", "auditor");
  await campus.ldap.remove("p2");
  await campus.sync();
  const sourceId = await campus.sourceId("campus");
  const linked = (await Promise.all(crowd(6).map(campus.account))).sort((a, b) => (a.id < b.id ? -1 : 1));

  const transaction = await beginReadTransaction(campus.root.pool);
  onTestFinished(transaction.close);
  for (const seen of [false, true]) {
    for (const batchSize of [1, 2, 4, 6, 7]) {
      const scanned = [];
      const pages = seen
        ? scanSeenPeople(campus.root.pool, sourceId, batchSize)
        : scanLinkedAccounts(transaction, sourceId, batchSize);
      for await (const page of pages) scanned.push(...page);
      expect(scanned.map(({ account }) => account)).toEqual(
        linked.filter(({ username }) => !seen || username !== "p2"),
      );
    }
  }
});

test("a list of values reaches the database as those values", async () => {
  const site = await newSite();
  const values = [...AWKWARD, "", "NULL", " a ", '\\"', "a\0b"];
  const rows = await site.db.$queryRaw`SELECT * FROM ${listOf(values, "text")} AS list(value)`;
  expect(rows.map(({ value }) => value)).toEqual(values.with(-1, "a\uFFFDb"));
});

test("a scan reads each row a few times, even where the database's statistics are out of date", async () => {
  const people = crowd(400);
  const campus = await newCampus({ people, groups: { editors: people } });
  await campus.db.$executeRaw`ANALYZE account, identity, role_grant`;
  await campus.sync();
  const sourceId = await campus.sourceId("campus");
  const transaction = await beginReadTransaction(campus.root.pool);
  onTestFinished(transaction.close);
  const rowsRead = async () => {
    const { rows } = await transaction.client.query(
      "SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class WHERE relnamespace = 'public'::regnamespace",
    );
    return Number(rows[0].sum);
  };

  const before = await rowsRead();
  let scanned = 0;
  for await (const page of scanLinkedAccounts(transaction, sourceId, 20)) scanned += page.length;
  expect(scanned).toBe(people.length);
  expect((await rowsRead()) - before).toBeLessThan(people.length * 10);
});
