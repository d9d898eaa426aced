import type { Filter } from "ldapts";
import { PresenceFilter } from "ldapts";
import { dnKey } from "@/lib/model/ldap/dn";
import type { GroupName, SourcePerson } from "@/lib/model/sources/people";
import type { LdapConnection } from "../protocol/connection";
import type { Entry } from "../protocol/entry";
import { allOf, anyEntry, equals, not, resembles } from "../protocol/filters";
import { gidNumberOf, idsOf, primaryGroupSid } from "../protocol/identifiers";
import type { Search } from "../protocol/search";
import { inBatches, isInScope, narrowed, searchAll, searchEach, searchSome } from "../protocol/search";
import type { LdapSettings } from "../settings";
import { groupIdAttributes, groupSearch, isPosixGroup, nestingSearch, URL_ATTRIBUTES, uniqueMemberDns } from "./groups";
import { posixNames } from "./people";

/** The groups whose own entries list any of these DNs. */
async function groupsListing(connection: LdapConnection, search: Search, dns: string[]): Promise<Entry[]> {
  const asMember = dns.map((dn) => equals("member", dn));
  if (search.kind === "active-directory") return searchAll(connection, narrowed(search, asMember));

  const asUniqueMember = dns.map((dn) => equals("uniqueMember", dn));
  const listing = await searchAll(connection, narrowed(search, [...asMember, ...asUniqueMember]));
  // A uniqueMember that ends in a bit string does not equal the bare DN, but does resemble it.
  // What else resembles it is up to the server, so those groups' values are checked here.
  const loosely = dns.map((dn) => allOf(resembles("uniqueMember", dn), not(equals("uniqueMember", dn))));
  const candidates = await searchAll(
    connection,
    narrowed({ ...search, attributes: [...search.attributes, "uniquemember"] }, loosely),
  );
  const keys = new Set(dns.map((dn) => dnKey(dn) ?? dn));
  return listing.concat(candidates.filter((group) => uniqueMemberDns(group).some((dn) => keys.has(dnKey(dn) ?? dn))));
}

const DYNAMIC = URL_ATTRIBUTES.map((attribute) => new PresenceFilter({ attribute }));

function dynamicGroupsListing(connection: LdapConnection, groups: Entry[], dns: string[]): Promise<Entry[]> {
  const questions = groups.flatMap((group) =>
    dns.flatMap((dn) => ["member", "uniqueMember"].map((attribute) => ({ group, attribute, dn }))),
  );
  return inBatches(questions, async (batch) => {
    const answers = await Promise.all(
      batch.map(({ group, attribute, dn }) => connection.holds(group.dn, attribute, dn)),
    );
    return batch.filter((_, index) => answers[index]).map(({ group }) => group);
  });
}

/** The server fills in memberUid only when the group is read, so these are not asked by comparing. */
async function dynamicGroupsNaming(connection: LdapConnection, search: Search, groups: Entry[], names: string[]) {
  const posix = groups.filter(isPosixGroup);
  const attributes = [...search.attributes, "memberuid"];
  const read = await searchEach(
    connection,
    { ...search, attributes },
    posix.map(({ dn }) => dn),
  );
  return read.filter((group) => group.texts("memberuid").some((name) => names.includes(name.trim())));
}

type Member = Pick<Entry, "dn" | "texts">;

/** Gives the function that finds the groups, among those of `search`, that these entries are direct members of. */
function parentFinder(connection: LdapConnection, settings: LdapSettings, search: Search, dynamic: Entry[]) {
  if (settings.groups.membership === "member-of") {
    return (members: Member[]) => {
      const dns = new Set(members.flatMap((member) => member.texts("memberof")));
      return searchEach(
        connection,
        search,
        [...dns].filter((dn) => isInScope(dn, search)),
      );
    };
  }
  return async (members: Member[]) => {
    const dns = members.map(({ dn }) => dn);
    const listing = await inBatches(dns, (batch) => groupsListing(connection, search, batch));
    return listing.concat(await dynamicGroupsListing(connection, dynamic, dns));
  };
}

/** Memberships that go by something other than a DN: the primary group, and memberUid. */
function otherConditions({ kind, groups }: LdapSettings, entry: Entry, person: SourcePerson): Filter[] {
  const sid = kind === "active-directory" && primaryGroupSid(entry);
  const gid = groups.primaryGroup && gidNumberOf(entry);
  const names = kind === "active-directory" || groups.membership === "member-of" ? [] : posixNames(entry, person);
  return [
    ...(sid ? [equals("objectSid", Buffer.from(sid, "hex"))] : []),
    ...(gid ? [allOf(equals("objectClass", "posixGroup"), equals("gidNumber", gid))] : []),
    ...names.map((name) => equals("memberUid", name)),
  ];
}

/** Finds the groups above people or groups. What it needs to know of the server is asked once, for any number of them. */
export async function openGroupFinder(connection: LdapConnection, settings: LdapSettings) {
  const { membership, nested } = settings.groups;
  const ids = groupIdAttributes(settings);
  const proposed = groupSearch(settings, ids);
  // Otherwise a missing base could be taken for a person with no groups.
  if (membership === "member-of" || nested)
    await searchSome(connection, { ...proposed, scope: "base", filter: anyEntry }, 1);
  const search = nested
    ? await nestingSearch(connection, settings, membership === "member-of" ? [...ids, "memberof"] : ids)
    : proposed;
  const dynamic =
    settings.kind === "openldap" && membership === "group-entries"
      ? await searchAll(connection, narrowed({ ...search, attributes: [...ids, "objectclass"] }, DYNAMIC))
      : [];
  const parentsOf = parentFinder(connection, settings, search, dynamic);

  async function walkUpFrom(entry: Entry, person: SourcePerson): Promise<GroupsAbove> {
    let level = await parentsOf([entry]);
    level = level.concat(await dynamicGroupsNaming(connection, search, dynamic, posixNames(entry, person)));
    const conditions = otherConditions(settings, entry, person);
    if (conditions.length > 0) level = level.concat(await searchAll(connection, narrowed(search, conditions)));
    const found = new Map<string, Entry>();
    while (level.length > 0) {
      const unseen = level.filter(({ dn }) => !found.has(dn));
      for (const group of unseen) found.set(group.dn, group);
      level = nested ? await parentsOf(unseen) : [];
    }

    let own = [...found.values()].filter(({ dn }) => isInScope(dn, proposed));
    if (nested && settings.groups.filter !== "")
      own = await searchEach(
        connection,
        proposed,
        own.map(({ dn }) => dn),
      );
    const groups = own
      .map(
        (group): GroupName => ({ dn: group.dn, externalId: ids.flatMap((name) => idsOf(group, name))[0] ?? group.dn }),
      )
      .sort((a, b) => (a.dn < b.dn ? -1 : 1));
    for (const { dn } of groups) found.delete(dn);
    return { groups, passedThrough: [...found.keys()] };
  }

  /** `search` finds every group that a membership can pass through. */
  return { search, parentsOf, walkUpFrom };
}

export type GroupFinder = Awaited<ReturnType<typeof openGroupFinder>>;

/** The groups that someone is in: those that the source proposes, and the DNs of those that nesting only passed through. */
type GroupsAbove = { groups: GroupName[]; passedThrough: string[] };

export async function walkUpFrom(
  connection: LdapConnection,
  settings: LdapSettings,
  entry: Entry,
  person: SourcePerson,
): Promise<GroupsAbove> {
  if (settings.groups.baseDn === "") return { groups: [], passedThrough: [] };
  return (await openGroupFinder(connection, settings)).walkUpFrom(entry, person);
}

/** The same list that a full read gives this person. */
export const groupsOfPerson = async (...args: Parameters<typeof walkUpFrom>): Promise<GroupName[]> =>
  (await walkUpFrom(...args)).groups;
