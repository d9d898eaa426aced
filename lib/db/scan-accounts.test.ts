import { expect, onTestFinished, test } from "vitest";
import { newSite } from "@/e2e/fixtures/site";
import { newId } from "@/lib/crypto/tokens";
import { SYSTEM } from "@/lib/model/actor";
import { transact } from "@/lib/services/commit/transact";
import { verifyHistory } from "@/lib/services/history/verify";
import { loadAccounts } from "./load-accounts";
import { scanLinkedAccounts } from "./scan-accounts";
import { scanNames } from "./scan-names";
import { openSnapshot } from "./snapshot";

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
  const snapshot = await openSnapshot(site.root.pool);
  onTestFinished(snapshot.close);
  for await (const page of scanLinkedAccounts(snapshot, sources[1].id, { seen: true, stretch: 2 }))
    scanned.push(...page);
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
  const { usernames, emails } = await scanNames(snapshot);
  expect([usernames().get("\\n3"), emails().get("a\\2@example.test"), emails().size]).toEqual([ids[3], ids[2], 5]);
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
