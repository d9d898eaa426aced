import { type Change, type ConflictValue, isAccountChange } from "@/lib/model/change";
import { nameKey } from "@/lib/model/names";
import { isGroupWrite, isOutward } from "@/lib/model/outward";
import { writeBackOf } from "@/lib/model/source";
import { pairKey, type Site, type World } from "@/lib/model/world";
import type { Db } from "./client";
import { loadAccounts, loadHolders } from "./load-accounts";
import { loadOutwardFacts } from "./load-outward";
import { recordset } from "./sql";

interface Pair {
  source: string;
  external: string;
}

/** Loads exactly the facts that the rule engine will ask about these changes. The world shares the site's maps. */
export async function loadWorld(db: Db, site: Site, changes: readonly Change[]): Promise<World> {
  const accountIds = new Set<string>();
  const usernames: string[] = [];
  const emails: string[] = [];
  const links: Pair[] = [];
  const conflicts: Pair[] = [];
  const rolesWithFromMatchGrants = new Set<string>();
  const dependants = new Map<string, number>();
  const linkedRoles = new Map<string, string[]>();
  let turningWritable = false;

  for (const change of changes) {
    const { id } = change.target;
    if (isAccountChange(change) || (isOutward(change) && !isGroupWrite(change))) accountIds.add(id);
    if (change.kind === "source.create" || change.kind === "source.update")
      turningWritable ||= writeBackOf(change.after) !== undefined;
    if (change.kind === "account.create" || change.kind === "account.username")
      usernames.push(nameKey(change.after.username));
    if ((change.kind === "account.create" || change.kind === "account.email") && change.after.email) {
      emails.push(nameKey(change.after.email));
    }
    switch (change.kind) {
      case "identity.link":
        links.push({ source: change.source.id, external: change.after.externalId });
        break;
      case "conflict.record":
        conflicts.push({ source: id, external: change.after.externalId });
        break;
      case "conflict.close":
        conflicts.push({ source: id, external: change.before.externalId });
        break;
      case "role.update":
        if (await db.grant.findFirst({ where: { roleId: id, fromMatch: true } })) rolesWithFromMatchGrants.add(id);
        break;
      case "role.delete":
        dependants.set(id, await db.grant.count({ where: { roleId: id } }));
        break;
      case "profile.delete":
        dependants.set(id, await db.grant.count({ where: { origin: id } }));
        break;
      case "source.delete":
        dependants.set(id, await db.identity.count({ where: { sourceId: id } }));
        break;
      case "source.update":
        linkedRoles.set(id, await loadLinkedRoles(db, id));
        break;
    }
  }

  return {
    ...site,
    accounts: new Map((await loadAccounts(db, accountIds)).map((account) => [account.id, account])),
    usernames: await loadHolders(db, "username", usernames),
    emails: await loadHolders(db, "email", emails),
    linkedIdentities: await loadLinks(db, links),
    conflicts: await loadConflicts(db, conflicts),
    rolesWithFromMatchGrants,
    dependants,
    linkedRoles,
    outward: await loadOutwardFacts(db, site, accountIds, turningWritable),
  };
}

async function loadLinkedRoles(db: Db, sourceId: string): Promise<string[]> {
  const rows = await db.$queryRaw<{ id: string }[]>`
    SELECT DISTINCT g.role_id::text AS id FROM role_grant g JOIN identity i USING (account_id)
    WHERE i.source_id = ${sourceId}::uuid`;
  return rows.map((row) => row.id);
}

async function loadLinks(db: Db, pairs: Pair[]): Promise<Map<string, string>> {
  if (pairs.length === 0) return new Map();
  // LIMIT keeps this one index probe per pair even while a first sync has outgrown the table's statistics.
  const rows = await db.$queryRaw<(Pair & { account: string })[]>`
    SELECT r.source::text, r.external, i.account_id::text AS account
    FROM ${recordset(pairs, "source uuid, external text")},
      LATERAL (SELECT account_id FROM identity WHERE source_id = r.source AND external_id = r.external LIMIT 1) i`;
  return new Map(rows.map((row) => [pairKey(row.source, row.external), row.account]));
}

async function loadConflicts(db: Db, pairs: Pair[]): Promise<Map<string, ConflictValue>> {
  if (pairs.length === 0) return new Map();
  const rows = await db.$queryRaw<(ConflictValue & { source: string })[]>`
    SELECT r.source::text, c.external_id AS "externalId", c.username, c.account_id::text AS "accountId",
      c.cause, c.ignored, c.fingerprint
    FROM ${recordset(pairs, "source uuid, external text")}
    JOIN conflict c ON c.source_id = r.source AND c.external_id = r.external`;
  return new Map(rows.map(({ source, ...conflict }) => [pairKey(source, conflict.externalId), conflict]));
}
