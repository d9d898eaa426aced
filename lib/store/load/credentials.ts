import type { Credential } from "@/lib/model/access/credential";
import type { ReadDb } from "@/lib/store/postgres/client";
import { listOf, sql } from "@/lib/store/postgres/sql";

/** By account, the credentials that someone else could know: of these accounts, and of the holders of these roles. */
export async function loadCredentials(
  db: ReadDb,
  accountIds: readonly string[],
  roleIds: readonly string[] = [],
): Promise<Map<string, Credential[]>> {
  if (accountIds.length + roleIds.length === 0) return new Map();
  const listed = sql`owner = ANY (ARRAY${listOf(accountIds, "uuid")})`;
  // A role may have very many holders, and few credentials are known to others, so those are found first.
  const holds = sql`EXISTS (SELECT FROM role_grant WHERE account_id = owner AND role_id IN ${listOf(roleIds, "uuid")})`;
  const rows = await db.$queryRaw<{ owner: string; credentials: Credential[] }[]>`
    SELECT owner::text, json_agg(json_build_object('kind', kind, 'id', id, 'knownTo', known_to) ORDER BY kind, id) AS credentials
    FROM (
      SELECT id AS owner, 'password' AS kind, id, password_known_to AS known_to FROM account WHERE password_hash IS NOT NULL
      UNION ALL SELECT account_id, 'directory-password', account_id, known_to FROM directory_password WHERE NOT ended
      UNION ALL SELECT account_id, 'link', account_id, known_to FROM password_link WHERE expires_at > now()
      UNION ALL SELECT account_id, 'session', id, known_to FROM session WHERE expires_at > now()
      UNION ALL SELECT account_id, 'token', id, known_to FROM api_token WHERE expires_at > now()
      UNION ALL SELECT account_id, 'identity', source_id, known_to FROM identity) credential
    WHERE cardinality(known_to) > 0 AND ${roleIds.length > 0 ? sql`(${listed} OR ${holds})` : listed} GROUP BY owner`;
  return new Map(rows.map(({ owner, credentials }) => [owner, credentials]));
}
