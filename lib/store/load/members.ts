import type { SourcePerson } from "@/lib/model/sources/people";
import type { ReadDb } from "@/lib/store/postgres/client";
import { type Sql, sql } from "@/lib/store/postgres/sql";

/** True of an identity `i` that was last seen in a group of this source whose DN, `text`, meets the condition. */
export const inGroupNamed = (sourceId: string, condition: Sql): Sql =>
  sql`i.groups && ARRAY(SELECT number FROM shared_text WHERE source_id = ${sourceId}::uuid AND kind = 'group' AND ${condition})`;

/**
 * Everyone stored as a member of a group, who has not left the source. Those last seen before the group was renamed
 * are found under its former names.
 */
export async function loadMembers(
  db: ReadDb,
  sourceId: string,
  groupExternalId: string,
): Promise<Pick<SourcePerson, "externalId" | "name" | "username">[]> {
  const names = sql`
    SELECT unnest(former_dns || dn) FROM source_group WHERE source_id = ${sourceId}::uuid AND external_id = ${groupExternalId}`;
  const [row] = await db.$queryRaw<{ members: string | null }[]>`
    SELECT json_agg(m)::text AS members FROM (
      SELECT external_id AS "externalId", name, username FROM identity i
      WHERE state <> 'gone' AND ${inGroupNamed(sourceId, sql`text IN (${names})`)}) m`;
  return JSON.parse(row?.members ?? "[]");
}
