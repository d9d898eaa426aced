import { randomBytes } from "node:crypto";
import type { Delivery } from "@/lib/connectors/consumer";
import type { EntryValues } from "@/lib/model/changes/write-back-change";
import { quote } from "@/lib/model/common/names";
import { firstValue, valuesOf } from "@/lib/model/ldap/dn";
import { sameDn } from "@/lib/model/ldap/dn-names";
import { valuesOfAttribute } from "@/lib/rules/write-back/entry-values";
import type { Entry } from "../protocol/entry";
import { RESULT } from "../protocol/failures";
import { allOf, equals } from "../protocol/filters";
import { idsOf } from "../protocol/identifiers";
import { searchSome } from "../protocol/search";
import { ACCOUNT_DISABLED_FLAG, hasAccountLock } from "../read/disabled";
import { basesOf } from "../settings";
import {
  findEntry,
  holdersOfAccountName,
  passesFilter,
  refuseOwnEntry,
  requireEntry,
  unfilteredSearch,
} from "./find-entry";
import { groupsListing, type Member, memberOf, removeMember } from "./groups";
import { classesOfNewEntries } from "./new-entries";
import { unicodePwd } from "./passwords";
import { refusal } from "./refusals";
import type { DirectoryWriter, Edit, Values } from "./writer";

const NORMAL_ACCOUNT = 0x200;

/** `begun` holds the DN and name that the entry had, or was to get, in an earlier attempt. */
export interface LdapDelivery extends Delivery {
  begun: Member | null;
}

export const isManaged = ({ managedGroups }: Delivery, dn: string): boolean =>
  managedGroups.some((each) => sameDn(each.dn, dn));

/** Managed groups outside the source's base DN for groups, which a search of it does not reach. */
export const groupsOutsideBase = ({ writeBack }: DirectoryWriter): string[] => [writeBack.activeGroup].filter(Boolean);

export const groupNames = (dns: string[]): string => dns.map((dn) => quote(firstValue(dn) ?? dn)).join(", ");

export async function refuseTakenUsername(writer: DirectoryWriter, username: string, own?: Entry): Promise<void> {
  const { usernameAttribute } = writer.settings.users;
  const search = await unfilteredSearch(writer, []);
  const filter = allOf(search.filter, equals(usernameAttribute, username));
  const isAccountName = writer.isActiveDirectory && usernameAttribute.toLowerCase() === "samaccountname";
  const holders = isAccountName
    ? await holdersOfAccountName(writer, username)
    : await searchSome(writer.connection, { ...search, filter }, 2);
  const other = holders.find(({ dn }) => dn !== own?.dn);
  if (other) throw refusal(`The entry "${other.dn}" already has the ${usernameAttribute} ${quote(username)}.`);
}

/**
 * Whoever takes a name that groups still list would inherit those memberships.
 * This removes the name from managed groups, and refuses if any other group lists it.
 */
export async function clearOldMemberships(
  writer: DirectoryWriter,
  member: Member,
  delivery: LdapDelivery,
): Promise<void> {
  const groups = await groupsListing(writer, member, groupsOutsideBase(writer));
  const others = groups.filter((dn) => !isManaged(delivery, dn));
  if (others.length > 0) {
    throw refusal(
      `The name is still listed in ${groupNames(others)}, whose rights would come with it. Take it out there first.`,
    );
  }
  for (const dn of groups) await removeMember(writer, dn, member);
}

export const principalName = (writer: DirectoryWriter, username: string): string =>
  `${username}@${valuesOf(basesOf(writer.settings.users)[0] ?? "", "dc").join(".")}`;

function activeDirectoryValues(writer: DirectoryWriter, given: EntryValues, username: string, disabled: boolean) {
  const values: Record<string, Values> = {
    userAccountControl: [String(NORMAL_ACCOUNT | (disabled ? ACCOUNT_DISABLED_FLAG : 0))],
    // An enabled account needs a password. Nobody knows this one.
    unicodePwd: unicodePwd(writer, `aZ9!${randomBytes(32).toString("base64")}`),
  };
  if (!valuesOfAttribute(given, "userPrincipalName")) values.userPrincipalName = [principalName(writer, username)];
  return values;
}

/** Gives the entry's id. `former` is the account's own earlier entry, if it had one. */
export async function createEntry(
  writer: DirectoryWriter,
  { dn, attributes, disabled }: { dn: string; attributes: EntryValues; disabled: boolean },
  former: { id: string | null; dn: string | null },
  delivery: LdapDelivery,
): Promise<{ id: string; isNew: boolean }> {
  const { settings, writeBack } = writer;
  if (!writeBack.users && !writeBack.deleteBlocked) throw refusal("Writing people is turned off for this source.");
  if (former.id !== null && (await findEntry(writer, former.id))) {
    if (settings.kind !== "openldap" && writeBack.users) await setDisabled(writer, former.id, disabled);
    return { id: former.id, isNew: false };
  }
  const idAttribute = settings.users.idAttribute.toLowerCase();
  const [username = ""] = valuesOfAttribute(attributes, settings.users.usernameAttribute) ?? [];
  const present = await writer.read(dn, [idAttribute]);
  if (present && !delivery.begun) {
    throw refusal(`The entry "${dn}" already exists. If it is this person's, sync and resolve the conflict.`);
  }
  if (!present) {
    const member = { dn, name: valuesOfAttribute(attributes, "uid")?.[0] ?? username };
    await refuseTakenUsername(writer, username);
    // Someone who returns after a block takes up their own memberships again.
    if (!former.dn || !sameDn(former.dn, dn)) await clearOldMemberships(writer, member, delivery);
    const objectClass = classesOfNewEntries(settings);
    const more: Record<string, Values> = writer.isActiveDirectory
      ? activeDirectoryValues(writer, attributes, username, disabled)
      : disabled
        ? { nsAccountLock: ["true"] }
        : {};
    await delivery.begin(member);
    await writer.add(dn, { objectClass, ...attributes, ...more }, { action: `create "${dn}"` });
  }
  const entry = present ?? (await writer.read(dn, [idAttribute]));
  const id = entry && idsOf(entry, idAttribute)[0];
  if (id && (await findEntry(writer, id))) return { id, isNew: true };
  await removeNewEntry(writer, dn);
  throw refusal(
    `A new entry would not be found by its object class and ${settings.users.idAttribute}, so none is made.`,
  );
}

/** Removes an entry that was made a moment ago by a change that then failed. */
export async function removeNewEntry(writer: DirectoryWriter, dn: string): Promise<void> {
  await writer.remove(dn, { action: `take back the new entry "${dn}"`, tolerated: [RESULT.noSuchObject] });
}

/** Gives false when the entry stays because it is outside the filter. */
export async function deleteEntry(
  writer: DirectoryWriter,
  id: string | null,
  account: "blocked" | "deleted",
  delivery: LdapDelivery,
): Promise<boolean> {
  const { deleteBlocked, deleteEntries, deleteFiltered } = writer.writeBack;
  if (!(account === "blocked" ? deleteBlocked : deleteEntries)) {
    throw refusal("Deleting entries is turned off for this source.");
  }
  const entry = await findEntry(writer, id, ["uid"]);
  if (entry && account === "deleted" && !deleteFiltered && !(await passesFilter(writer, entry))) return false;
  const member = entry ? memberOf(writer, entry) : delivery.begun;
  if (entry && member) {
    refuseOwnEntry(writer, entry);
    await delivery.begin(member);
    await writer.remove(entry.dn, { action: `delete "${entry.dn}"`, tolerated: [RESULT.noSuchObject] });
  }
  if (!member) return true;
  for (const dn of await groupsListing(writer, member, groupsOutsideBase(writer))) {
    if (isManaged(delivery, dn)) await removeMember(writer, dn, member);
  }
  return true;
}

/** False if the entry was so already. */
export async function setDisabled(
  writer: DirectoryWriter,
  id: string | null,
  disabled: boolean,
  delivery?: LdapDelivery,
): Promise<boolean> {
  if (!writer.writeBack.users) throw refusal("Writing people is turned off for this source.");
  const entry = await requireEntry(writer, id);
  const edit = writer.isActiveDirectory ? accountControlEdit(entry, disabled) : accountLockEdit(entry, disabled);
  if (!edit) return false;
  refuseOwnEntry(writer, entry);
  await delivery?.begin(memberOf(writer, entry));
  await writer.modify(entry.dn, [edit], { action: `${disabled ? "disable" : "enable"} "${entry.dn}"` });
  return true;
}

function accountControlEdit(entry: Entry, disabled: boolean): Edit | null {
  const [text] = entry.texts("useraccountcontrol");
  if (text === undefined) throw refusal("The bind account cannot read userAccountControl, so it is not changed.");
  const flags = disabled ? Number(text) | ACCOUNT_DISABLED_FLAG : Number(text) & ~ACCOUNT_DISABLED_FLAG;
  return flags === Number(text) ? null : ["replace", "userAccountControl", [String(flags)]];
}

function accountLockEdit(entry: Entry, disabled: boolean): Edit | null {
  return hasAccountLock(entry) === disabled ? null : ["replace", "nsAccountLock", disabled ? ["true"] : []];
}
