import type { SourcePerson } from "@/lib/model/sources/people";
import type { ReadDb } from "@/lib/store/postgres/client";

/**
 * Everyone stored as a member of a group, who has not left the source. Those last seen before the group was renamed
 * are found under its former names.
 */
export async function loadMembers(
  db: ReadDb,
  sourceId: string,
  groupExternalId: string,
): Promise<Pick<SourcePerson, "externalId" | "name" | "username">[]> {
  const [row] = await db.$queryRaw<{ members: string | null }[]>`
    SELECT json_agg(m)::text AS members FROM (
      SELECT i.external_id AS "externalId", i.name, i.person ->> 'username' AS username FROM identity i, source_group g
      WHERE g.source_id = ${sourceId}::uuid AND g.external_id = ${groupExternalId} AND i.source_id = g.source_id
        AND i.state <> 'gone' AND (i.person -> 'groups')::jsonb ?| (g.former_dns || g.dn)) m`;
  return JSON.parse(row?.members ?? "[]");
}
