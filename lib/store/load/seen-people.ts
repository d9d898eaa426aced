import { setImmediate } from "node:timers/promises";
import type { Pool } from "pg";
import type { SourcePerson } from "@/lib/model/sources/people";
import type { AccountState } from "@/lib/model/state/account";
import type { ReadDb } from "@/lib/store/postgres/client";
import { listOf } from "@/lib/store/postgres/sql";
import { scanSeenPeople } from "./scan-accounts";

/** The people behind these accounts' identities, as last seen, by account id. */
export async function loadSeenPeople(
  db: ReadDb,
  sourceId: string,
  accountIds: string[],
): Promise<Map<string, SourcePerson>> {
  if (accountIds.length === 0) return new Map();
  const [row] = await db.$queryRaw<{ people: string | null }[]>`
    SELECT json_agg(p)::text AS people FROM (
      SELECT account_id AS "accountId", external_id AS "externalId", name, username, email, disabled, attributes,
        ARRAY(SELECT (SELECT text FROM shared_text WHERE number = g) FROM unnest(groups) g) AS groups,
        (SELECT text::json FROM shared_text WHERE number = asked) AS asked
      FROM identity WHERE source_id = ${sourceId}::uuid AND account_id IN ${listOf(accountIds, "uuid")}) p`;
  const rows: (SourcePerson & { accountId: string })[] = JSON.parse(row?.people ?? "[]");
  return new Map(rows.map(({ accountId, asked, ...person }) => [accountId, asked ? { ...person, asked } : person]));
}

/** Everyone the source listed when it was last heard from, with their accounts. The source itself is not asked. */
export async function* pagesOfSeenPeople(pool: Pool, sourceId: string): AsyncGenerator<[AccountState, SourcePerson][]> {
  for await (const page of scanSeenPeople(pool, sourceId)) {
    yield page.flatMap(({ account, person }): [AccountState, SourcePerson][] => (person ? [[account, person]] : []));
    // In the web server, other people's requests need their turn.
    await setImmediate();
  }
}
