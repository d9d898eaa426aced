import type { Db } from "@/lib/db/client";
import { listOf, recordset } from "@/lib/db/sql";
import type { GroupName, SourceGroup } from "@/lib/model/directory";
import { same } from "@/lib/model/same";
import type { KnownGroup } from "@/lib/rules/mapping/evaluate";

const FORMER_NAMES_KEPT = 10;

/** What profiles need to follow renamed groups. Most sources have none, and then nothing is loaded. */
export async function loadKnownGroups(db: Db, sourceId: string): Promise<KnownGroup[]> {
  const renamed = await db.sourceGroup.findFirst({ where: { sourceId, formerDns: { isEmpty: false } } });
  return renamed ? db.sourceGroup.findMany({ where: { sourceId }, select: { dn: true, formerDns: true } }) : [];
}

/** A sign-in can come between a group's renaming and the next sync, and must not cost its member a role. */
export async function noteRenamedGroups(db: Db, sourceId: string, groups: readonly GroupName[]): Promise<void> {
  if (groups.length === 0) return;
  await db.$executeRaw`
    UPDATE source_group g SET dn = r.dn, former_dns = array_append(array_remove(g.former_dns, r.dn), g.dn)
    FROM ${recordset(groups, `"externalId" text, dn text`)}
    WHERE g.source_id = ${sourceId}::uuid AND g.external_id = r."externalId" AND g.dn <> r.dn`;
}

/** Notes the groups that a complete read found, and the names they had before. This gives nobody a role by itself. */
export async function rememberGroups(db: Db, sourceId: string, groups: readonly SourceGroup[]): Promise<KnownGroup[]> {
  // An empty answer is for the guard to question, so the old list stays until a person releases the run.
  if (groups.length === 0) return [];
  const stored = new Map((await db.sourceGroup.findMany({ where: { sourceId } })).map((row) => [row.externalId, row]));
  const known = groups.map((group) => {
    const old = stored.get(group.externalId);
    stored.delete(group.externalId);
    const names = old ? [...old.formerDns, old.dn].filter((dn) => dn !== group.dn) : [];
    const { parents = [] } = group;
    const changed = old?.dn !== group.dn || old.memberCount !== group.memberCount || !same(old.parents, parents);
    return { ...group, parents, formerDns: names.slice(-FORMER_NAMES_KEPT), changed };
  });

  const changed = known.filter((group) => group.changed);
  if (changed.length > 0) {
    await db.$executeRaw`
      INSERT INTO source_group (source_id, external_id, dn, former_dns, member_count, parents)
      SELECT ${sourceId}::uuid, * FROM ${recordset(changed, `"externalId" text, dn text, "formerDns" text[], "memberCount" int, parents text[]`)}
      ON CONFLICT (source_id, external_id) DO UPDATE
      SET dn = excluded.dn, former_dns = excluded.former_dns, member_count = excluded.member_count,
        parents = excluded.parents`;
  }
  if (stored.size > 0) {
    await db.$executeRaw`
      DELETE FROM source_group WHERE source_id = ${sourceId}::uuid AND external_id IN ${listOf(stored.keys(), "text")}`;
  }
  return known;
}
