import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createEmptyDatabase } from "@/e2e/servers/postgres";
import { newId } from "@/lib/platform/crypto/tokens";
import { applyMigration, migrate, migrateQueue, readMigrations, withMigrationLock } from "@/lib/store/migrate";
import { connect } from "@/lib/store/postgres/client";
import { loadSeenPeople, pagesOfSeenPeople } from "./seen-people";

const projectRoot = path.resolve(import.meta.dirname, "../../..");
const GROUPS = ["cn=b", "cn=B", 'cn=\\"{a\\,}', "NULL", "cn=محمد 👩‍🔬\t", `cn=${"long".repeat(3000)}`];

const personOf = (number) => ({
  externalId: `id\\${number}`,
  name: `uid=P${number}`,
  username: `P${number}`,
  email: number % 2 ? null : `p${number}@example.test`,
  disabled: number % 7 === 0,
  // The last group is first met in the second batch.
  groups:
    number > 2050 ? ["cn=late", "cn=b"] : GROUPS.filter((_, place) => ((number % 300) >> place) & 1 && number < 99),
  attributes: number % 3 ? { "é\\u0000": ['"\n', ""], cn: [`P${number}`] } : {},
  ...[{}, { asked: [] }, { asked: ["title", "ou"] }][number % 3],
});

test("people stored at migration 0006 read back the same, one by one and all at once", async () => {
  const { url, drop } = await createEmptyDatabase();
  onTestFinished(drop);
  const sourceIds = [newId(), newId()];
  const accountIds = Array.from({ length: 2100 }, newId);
  const identities = sourceIds.flatMap((source, place) =>
    accountIds.slice(place * 1990).map((account, number) => ({ source, account, person: personOf(number) })),
  );
  await migrateQueue(url);
  await withMigrationLock(url, async (client) => {
    for (const migration of readMigrations(projectRoot).slice(0, 6)) await applyMigration(client, migration);
    await client.query("INSERT INTO source SELECT id, id, id, 'ldap', '{}', NULL, '{}', 1 FROM unnest($1::uuid[]) id", [
      sourceIds,
    ]);
    await client.query(
      `INSERT INTO account (id, username, username_key, local_password, status)
      SELECT id, id, id, false, 'active' FROM unnest($1::uuid[]) id`,
      [accountIds],
    );
    await client.query(
      `INSERT INTO identity (source_id, account_id, external_id, name, username_key, person, state, created_account, fingerprint)
      SELECT source, account, person ->> 'externalId', person ->> 'name', '', person, 'present', true, 'of ' || account
      FROM json_to_recordset($1) AS r(source uuid, account uuid, person json)`,
      [JSON.stringify(identities)],
    );
  });
  expect(await migrate(url, projectRoot)).toContain("0008_memberships");

  const { db, pool, close } = connect(url);
  onTestFinished(close);
  for (const sourceId of sourceIds) {
    const expected = identities.filter(({ source }) => source === sourceId);
    const loaded = await loadSeenPeople(db, sourceId, accountIds);
    expect(expected.map(({ account }) => loaded.get(account))).toStrictEqual(expected.map(({ person }) => person));
    const scanned = [];
    for await (const page of pagesOfSeenPeople(pool, sourceId)) scanned.push(...page);
    expect(scanned.map(([{ identities }, person]) => [identities[0].fingerprint, person])).toStrictEqual(
      expected.map(({ account, person }) => [`of ${account}`, person]),
    );
  }
  // Six groups and two lists for each source, and the late group.
  expect(await db.sharedText.count()).toBe(17);
});
