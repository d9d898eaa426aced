import type { ChangeOf } from "@/lib/model/changes/change";
import { nameError, nameKey, quote } from "@/lib/model/common/names";
import { refOf } from "@/lib/model/common/ref";
import { same } from "@/lib/model/common/same";
import { dnKey } from "@/lib/model/ldap/dn";
import { AUTHENTICATED_ID, isPrivileged, plainRole, type RoleValue, roleValue } from "@/lib/model/site/role";
import type { SourceGroup } from "@/lib/model/sources/people";
import type { RoleState } from "@/lib/model/state/site";
import type { KnownGroup } from "./evaluate";
import type { SourcePlan } from "./plan-person";

export interface RoleUpdates {
  /** To be applied before any grant. */
  changes: ChangeOf<"role.create" | "role.update">[];
  /** The site's roles once those are made. */
  roles: Map<string, RoleState>;
  /** Roles whose group is gone, where a profile deletes such roles. */
  orphans: RoleState[];
}

/** Keeps roles in step with the groups they are tied to, and gives each group a role where a profile asks for that. */
export function followGroups(
  plan: SourcePlan,
  groups: readonly SourceGroup[],
  known: readonly KnownGroup[],
): RoleUpdates {
  const sourceId = plan.source.id;
  const following: RoleUpdates = { changes: [], roles: new Map(plan.site.roles), orphans: [] };
  const byName = new Map([...following.roles.values()].map((role) => [nameKey(role.name), role]));
  const save = (old: RoleState | undefined, after: RoleValue, reason: string) => {
    if (old && same(roleValue(old), after)) return;
    const role = {
      ...after,
      id: old?.id ?? plan.newId(),
      protections: old?.protections ?? [],
      deleting: old?.deleting,
    };
    following.roles.set(role.id, role);
    if (old) byName.delete(nameKey(old.name));
    byName.set(nameKey(role.name), role);
    const common = { target: refOf(role), after, reason };
    following.changes.push(
      old
        ? { kind: "role.update", before: roleValue(old), ...common }
        : { kind: "role.create", before: null, ...common },
    );
  };

  const tied = new Map<string | undefined, RoleState>();
  const renamed = renamedGroups(known);
  for (const role of plan.site.roles.values()) {
    const { mirror } = role;
    if (mirror?.sourceId !== sourceId) continue;
    const group = renamed.get(dnKey(mirror.group));
    if (mirror.direction === "from-directory") tied.set(mirror.groupId, role);
    else if (group) save(role, { ...roleValue(role), mirror: { ...mirror, group } }, "Its group was renamed.");
  }

  const mirroring = plan.profiles.filter(({ definition }) => definition.mirrorGroups && definition.template === "");
  for (const { dn, externalId } of mirroring.length > 0 ? groups : []) {
    const own = tied.get(externalId);
    tied.delete(externalId);
    const name = nameFor(mirroring, dn);
    if (!name) continue;
    const namesake = byName.get(nameKey(name));
    const mirror = { sourceId, direction: "from-directory", group: dn, groupId: externalId } as const;
    if (own && namesake && namesake.id !== own.id) {
      plan.warn(`The role ${quote(own.name)} did not follow its group's new name, as ${quote(name)} is taken.`);
    } else if (own) {
      if (!isPrivileged(own)) save(own, { ...roleValue(own), name, mirror }, "Its group was renamed.");
    } else if (!namesake) {
      save(undefined, { ...plainRole(name), mirror }, `It mirrors the group ${quote(dn)}.`);
    } else if (isFree(namesake, tied, groups)) {
      tied.delete(namesake.mirror?.groupId);
      save(namesake, { ...roleValue(namesake), mirror }, `It mirrors the group ${quote(dn)}.`);
    }
  }
  if (groups.length > 0 && mirroring.some(({ definition }) => definition.deleteMirroredRoles)) {
    following.orphans = [...tied.values()];
  }
  return following;
}

/** A group that was deleted and made again has a new id, and takes over its role. */
function isFree(role: RoleState, tied: Map<string | undefined, RoleState>, groups: readonly SourceGroup[]): boolean {
  if (isPrivileged(role) || role.id === AUTHENTICATED_ID) return false;
  const groupId = role.mirror?.groupId;
  return !role.mirror || (tied.get(groupId) === role && !groups.some((group) => group.externalId === groupId));
}

function nameFor(profiles: SourcePlan["profiles"], dn: string): string | undefined {
  return profiles
    .flatMap((profile) => {
      const evaluation = profile.evaluate({ name: "", groups: [dn], attributes: {} });
      return evaluation.known ? evaluation.matches.filter(({ row }) => row.target === "from-match") : [];
    })
    .map(({ output }) => output.trim())
    .find((name) => nameError("", name) === null && nameKey(name) !== "authenticated user");
}

/** Each renamed group's DN, by the keys of its confirmed earlier ones. A name that is in use again is not one. */
function renamedGroups(known: readonly KnownGroup[]): Map<string | null, string> {
  const renamed = new Map(
    known.flatMap(({ dn, formerDns, unconfirmedDns }) =>
      formerDns.filter((former) => !unconfirmedDns?.includes(former)).map((former) => [dnKey(former), dn] as const),
    ),
  );
  if (renamed.size > 0) for (const { dn } of known) renamed.delete(dnKey(dn));
  return renamed;
}
