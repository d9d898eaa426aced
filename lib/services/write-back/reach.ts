import type { Db } from "@/lib/db/client";
import { loadOutwardFacts } from "@/lib/db/load-outward";
import { readBack, requireEntry } from "@/lib/ldap/write/find-entry";
import { groupsListing } from "@/lib/ldap/write/groups";
import type { DirectoryWriter } from "@/lib/ldap/write/writer";
import { Problem } from "@/lib/model/errors";
import { quote } from "@/lib/model/names";
import { takesPasswords, type WritableSource, writableSources } from "@/lib/model/outward";
import { namedRoleIds } from "@/lib/model/profile";
import type { AccountState, PersonAuthority, Site } from "@/lib/model/world";
import { whyOutranked } from "@/lib/rules/escalation";
import { identityIn, isWithdrawn } from "@/lib/rules/outward/derive";
import type { Context } from "../context";
import { connectionTo } from "../sources/connection";
import { loadKnownGroups } from "../sync/groups";
import { newSourcePlan } from "../sync/source-plan";

export type ReachCheck = (writer: DirectoryWriter, account: AccountState, entryId: string | null) => Promise<void>;

/** The directories that the account's entry returns to when it is unblocked. */
export const withdrawnFrom = (site: Site, account: AccountState | undefined): WritableSource[] =>
  writableSources(site).filter(
    (source) => account && takesPasswords(source) && isWithdrawn(source, account) && identityIn(account, source.id),
  );

export const mayBeOutranked = (person: PersonAuthority, site: Site): boolean =>
  whyOutranked(person, "", [...site.roles.values()]) !== null;

/**
 * An entry's password opens whatever its groups lead to by now, which may be more than the account holds here.
 * The check throws if that outranks any of `setters`, or if the entry cannot be read.
 */
export async function reachCheck(
  context: Context,
  { db, site }: { db: Db; site: Site },
  source: WritableSource,
  setters: readonly PersonAuthority[],
): Promise<ReachCheck> {
  const limited = setters.filter((setter) => mayBeOutranked(setter, site));
  if (limited.length === 0) return async () => {};
  const { attributes } = await connectionTo({ keys: context.keys, db }, source, site);
  const { profiles } = newSourcePlan(site, source, await loadKnownGroups(db, source.id), () => {});
  const facts = await loadOutwardFacts(db, site, []);

  const rolesVia = (groups: string[]) => groups.flatMap((dn) => facts?.rolesVia(source.id, dn).roleIds ?? []);

  const rolesOfEntry = async (writer: DirectoryWriter, entryId: string | null) => {
    const person = entryId === null ? undefined : (await readBack(writer, entryId, attributes))?.person;
    if (!person) {
      const { dn } = await requireEntry(writer, entryId);
      throw new Problem("forbidden", `The entry "${dn}" cannot be read as a person, so its roles are not known.`);
    }
    const matched = profiles.flatMap((profile) => {
      const evaluation = profile.evaluate(person);
      if (!evaluation.known) return [...namedRoleIds(profile.definition)];
      return evaluation.matches.flatMap(({ row }) => row.roleId || []);
    });
    return [...rolesVia(person.groups), ...matched];
  };

  return async (writer, account, entryId) => {
    const others = limited.filter((setter) => setter.id !== account.id);
    if (others.length === 0) return;
    // An entry that was deleted for a block returns to the groups that still list it.
    const former = { dn: identityIn(account, source.id)?.name ?? "", name: account.username };
    const roleIds = isWithdrawn(source, account)
      ? rolesVia(await groupsListing(writer, former, []))
      : await rolesOfEntry(writer, entryId);
    const roles = roleIds.flatMap((id) => site.roles.get(id) ?? []);
    const holder = `By their entry in ${quote(source.value.name)}, ${quote(account.username)}`;
    const why = others.map((setter) => whyOutranked(setter, holder, roles)).find(Boolean);
    if (!why) return;
    // Whoever holds a one-time link is not told what rights the two accounts have.
    throw new Problem("forbidden", context.actor.type === "account" ? why : "Ask an administrator for a new link.");
  };
}
