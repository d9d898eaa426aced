import type { z } from "zod";
import type { Change } from "@/lib/model/changes/change";
import { batchesOf } from "@/lib/model/common/batches";
import { isProblem, Problem } from "@/lib/model/common/errors";
import { nameKey } from "@/lib/model/common/names";
import type { Ref } from "@/lib/model/common/ref";
import { refOf } from "@/lib/model/common/ref";
import { firstValue } from "@/lib/model/ldap/dn";
import { childDn } from "@/lib/model/ldap/dn-names";
import { plainRole, type RoleValue } from "@/lib/model/site/role";
import type { groupRoleInput } from "@/lib/model/sources/write-back";
import type { Site } from "@/lib/model/state/site";
import { asWritable, writableSources } from "@/lib/model/state/writable-source";
import { newId } from "@/lib/platform/crypto/tokens";
import { membership } from "@/lib/rules/write-back/derive";
import { managedGroupAt, managedGroups } from "@/lib/rules/write-back/managed-groups";
import type { Context } from "@/lib/services/core/context";
import { CHUNK } from "@/lib/services/core/jobs/apply-job";
import { requireAccess } from "@/lib/services/core/permission";
import { loadSources } from "@/lib/services/core/site";
import { transact } from "@/lib/services/core/transact";
import { loadAccounts } from "@/lib/store/load/accounts";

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
  const baseDn = asWritable(site.sources.get(mirror.sourceId))?.layout.groupBases[0] ?? "";
  return { ...role, mirror: { ...mirror, group: childDn("cn", role.name, baseDn) } };
}

/** Puts a role's holders in the group that it has just been tied to, a chunk at a time. A sync adds any that this misses. */
export async function addHolders(context: Context, roleId: string): Promise<void> {
  const holders = await context.db.$queryRaw<{ id: string }[]>`
    SELECT DISTINCT account_id::text AS id FROM role_grant WHERE role_id = ${roleId}::uuid`;
  for (const batch of batchesOf(holders, CHUNK)) {
    await transact(context, ["administer-roles"], async (transaction) => {
      const { db, site } = transaction;
      const role = site.roles.get(roleId);
      const source = asWritable(site.sources.get(role?.mirror?.sourceId ?? ""));
      const group = role && source && managedGroups(source, [role]).find((each) => each.role);
      if (!group) return;
      const accounts = await loadAccounts(
        db,
        batch.map(({ id }) => id),
      );
      await transaction.commitEach(
        accounts.map((account) => ({ label: account.username, changes: [membership(source, account, group, true)] })),
      );
    });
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
