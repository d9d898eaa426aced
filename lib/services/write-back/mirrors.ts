import type { z } from "zod";
import { newId } from "@/lib/crypto/tokens";
import type { ReadDb } from "@/lib/db/client";
import { pagesOfAccounts } from "@/lib/db/load-accounts";
import { loadSources } from "@/lib/db/load-site";
import { sql } from "@/lib/db/sql";
import type { Change, Item, Ref } from "@/lib/model/change";
import { firstValue } from "@/lib/model/dn";
import { childDn } from "@/lib/model/dn-names";
import { isProblem, Problem } from "@/lib/model/errors";
import { nameKey, quote } from "@/lib/model/names";
import { asWritable, writableSources } from "@/lib/model/outward";
import { plainRole, type RoleValue, roleValue } from "@/lib/model/role";
import { type RoleState, refOf, type Site } from "@/lib/model/world";
import type { groupRoleInput } from "@/lib/model/write-back";
import { profilesNaming } from "@/lib/rules/judge/roles";
import { profilesOf } from "@/lib/rules/judge/sources";
import type { SourcePlan } from "@/lib/rules/mapping/plan-person";
import { membership } from "@/lib/rules/outward/derive";
import { managedGroupAt, managedGroups } from "@/lib/rules/outward/managed-groups";
import { transact } from "../commit/transact";
import type { Transaction } from "../commit/transaction";
import type { Context } from "../context";
import { requireAccess } from "../permission";

/** The directories that a role can be tied to: their names by id. */
export async function listMirrorSources(context: Context): Promise<Record<string, string>> {
  await requireAccess(context, ["view-console"]);
  const sources = writableSources({ sources: await loadSources(context.db) });
  return Object.fromEntries(sources.map(({ id, value }) => [id, value.name]));
}

/** A mirror that names no group gets the one called after its role. */
export function withGroupNamed<Role extends RoleValue>(site: Site, role: Role): Role {
  const { mirror } = role;
  if (mirror?.group !== "") return role;
  const baseDn = asWritable(site.sources.get(mirror.sourceId))?.settings.groups.baseDn ?? "";
  return { ...role, mirror: { ...mirror, group: childDn("cn", role.name, baseDn) } };
}

/** Puts a role's present holders in the group that it has just been tied to. */
export async function addHolders(transaction: Transaction, roleId: string): Promise<void> {
  const role = transaction.site.roles.get(roleId);
  const source = asWritable(transaction.site.sources.get(role?.mirror?.sourceId ?? ""));
  const group = role && source && managedGroups(source, [role]).find((each) => each.role);
  if (!group) return;
  const holding = sql`a.id IN (SELECT account_id FROM role_grant WHERE role_id = ${roleId}::uuid)`;
  for await (const accounts of pagesOfAccounts(transaction.db, holding)) {
    await transaction.commitEach(
      accounts.map((account) => ({ label: account.username, changes: [membership(source, account, group, true)] })),
    );
  }
}

type GroupName = z.output<typeof groupRoleInput>;

/** The role through which profiles fill a directory group, with the change that makes it if there is none yet. */
export function roleForGroup(site: Site, { sourceId, group }: GroupName): { role: Ref; changes: Change[] } {
  const source = asWritable(site.sources.get(sourceId));
  if (!source) throw new Problem("invalid", "That source is read-only. Turn its write-back on first.", "sourceId");
  const present = managedGroupAt(source, site, group)?.role;
  if (present) return { role: refOf(present), changes: [] };
  const short = firstValue(group) ?? group;
  const taken = new Set([...site.roles.values()].map((role) => nameKey(role.name)));
  const name = [short, `${short} (${source.value.name})`].find((each) => !taken.has(nameKey(each))) ?? group;
  const role = { id: newId(), name };
  const description = "Its holders are members of a directory group.";
  const after: RoleValue = { ...plainRole(name), description, mirror: { sourceId, direction: "holders-only", group } };
  return { role, changes: [{ kind: "role.create", target: role, before: null, after }] };
}

export function makeRoleForGroup(context: Context, input: GroupName): Promise<Ref> {
  return transact(context, ["edit-mappings"], async (transaction) => {
    const { role, changes } = roleForGroup(transaction.site, input);
    await transaction.commit(changes);
    return role;
  }).catch((error: unknown) => {
    if (isProblem(error) && error.field?.startsWith("mirror.")) {
      throw new Problem(error.code, error.message, error.field.slice("mirror.".length));
    }
    throw error;
  });
}

/** Deletes the roles whose groups are gone, except those that anything but the source's own profiles depends on. */
export async function deleteOrphans(db: ReadDb, plan: SourcePlan, orphans: readonly RoleState[]): Promise<Item[]> {
  const revoking = profilesOf(plan.source.id, plan.site).filter(({ live }) => live?.definition.revoke !== "never");
  const items: Item[] = [];
  for (const role of orphans) {
    const others = await db.grant.count({
      where: { roleId: role.id, origin: { notIn: revoking.map(({ id }) => id) } },
    });
    if (others > 0 || role.protections.length > 0 || profilesNaming(role.id, plan.site).length > 0) {
      plan.warn(`The role ${quote(role.name)} is kept though its group is gone, as it is in use in other ways.`);
      continue;
    }
    const reason = "Its group was deleted.";
    items.push({
      label: role.name,
      changes: [{ kind: "role.delete", target: refOf(role), before: roleValue(role), after: null, reason }],
    });
  }
  return items;
}
