import type { ReadDb } from "@/lib/db/client";
import { loadKnownGroups } from "@/lib/db/load-groups";
import { loadOutwardFacts } from "@/lib/db/load-outward";
import { readBack, requireEntry } from "@/lib/ldap/write/find-entry";
import { groupsListing } from "@/lib/ldap/write/groups";
import type { DirectoryWriter } from "@/lib/ldap/write/writer";
import { Problem } from "@/lib/model/errors";
import type { WritableSource } from "@/lib/model/outward";
import type { AccountState, PersonAuthority, Site } from "@/lib/model/world";
import { identityIn, isWithdrawn } from "@/lib/rules/outward/derive";
import { type FreshEntry, mayBeOutranked, whyNotSetEntryPassword } from "@/lib/rules/outward/entry-password";
import type { ReadContext } from "../context";
import { connectionTo } from "../sources/connection";
import { newSourcePlan } from "../sync/source-plan";

export type EntryCheck = (writer: DirectoryWriter, account: AccountState, entryId: string | null) => Promise<void>;

/** The check reads an entry afresh, and throws if the rules keep any of `setters` from setting its password. */
export async function entryCheck(
  context: ReadContext,
  { db, site }: { db: ReadDb; site: Site },
  source: WritableSource,
  setters: readonly PersonAuthority[],
): Promise<EntryCheck> {
  const limited = setters.filter((setter) => mayBeOutranked(setter, site));
  if (limited.length === 0) return async () => {};
  const { attributes } = await connectionTo({ keys: context.keys, db }, source, site);
  const { profiles } = newSourcePlan(site, source, await loadKnownGroups(db, source.id), () => {});
  const rules = { site, source, profiles, facts: await loadOutwardFacts(db, site, []) };

  async function read(writer: DirectoryWriter, account: AccountState, entryId: string | null): Promise<FreshEntry> {
    if (isWithdrawn(source, account)) {
      const former = { dn: identityIn(account, source.id)?.name ?? "", name: account.username };
      return { groups: await groupsListing(writer, former, []) };
    }
    const person = entryId === null ? undefined : (await readBack(writer, entryId, attributes))?.person;
    if (person) return { person, groups: person.groups };
    const { dn } = await requireEntry(writer, entryId);
    throw new Problem("forbidden", `The entry "${dn}" cannot be read as a person, so its roles are not known.`);
  }

  return async (writer, account, entryId) => {
    const others = limited.filter((setter) => setter.id !== account.id);
    if (others.length === 0) return;
    const entry = await read(writer, account, entryId);
    const why = others.map((setter) => whyNotSetEntryPassword(setter, account, entry, rules)).find(Boolean);
    if (!why) return;
    // Whoever holds a one-time link is not told what rights the two accounts have.
    throw new Problem("forbidden", context.actor.type === "account" ? why : "Ask an administrator for a new link.");
  };
}
