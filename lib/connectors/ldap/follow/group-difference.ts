import type { Filter } from "ldapts";
import type { StoredDirectory, StoredPerson } from "@/lib/connectors/change-feed";
import { dnKey } from "@/lib/model/ldap/dn";
import type { LdapConnection } from "../protocol/connection";
import type { Entry } from "../protocol/entry";
import { equals } from "../protocol/filters";
import { gidNumberOf, idsOf } from "../protocol/identifiers";
import { inBatches, isInScope, narrowed, type Search, searchAll, searchAt, searchPages } from "../protocol/search";
import { groupAttributes, isPosixGroup, uniqueMemberDns } from "../read/groups";
import type { GroupFinder } from "../read/groups-of-person";
import { isBadEntry, type PeopleReader, posixNames } from "../read/people";
import type { LdapSettings } from "../settings";

/** Each costs several searches, so past this many a full read is quicker. */
export const MOST_PEOPLE = 500;
/** A member who is not stored costs one search, though most turn out to be nobody that the source reads. */
const MOST_LOOK_UPS = 5000;

export interface GroupContext {
  connection: LdapConnection;
  settings: LdapSettings;
  reader: PeopleReader;
  finder: GroupFinder;
  stored: StoredDirectory;
}

/** Ticks off a group's stored members as the directory names them, and gathers those who are new. */
class MemberTally {
  readonly joinedIds = new Set<string>();
  readonly unnamed: Set<StoredPerson>;
  private readonly members: StoredPerson[];
  private readonly indexes = new Map<string, Map<string | null, StoredPerson>>();

  constructor(members: StoredPerson[]) {
    this.members = members;
    this.unnamed = new Set(members);
  }

  /** False if no stored member has this value. */
  tick(key: keyof StoredPerson, value: string): boolean {
    return this.tickIn(key, value, () => this.members.map((member) => [member[key], member]));
  }

  /** Returns the DNs that name no stored member. Parsing a DN is slow, so spellings are compared first. */
  tickDns(dns: string[]): string[] {
    const byMeaning = () => [...this.unnamed].map((member) => [dnKey(member.name), member] as const);
    return dns
      .filter((dn) => !this.tick("name", dn))
      .filter((dn) => !this.tickIn("meaning", dnKey(dn) ?? dn, byMeaning));
  }

  private tickIn(name: string, value: string, list: () => (readonly [string | null, StoredPerson])[]): boolean {
    const index = this.indexes.get(name) ?? new Map(list());
    this.indexes.set(name, index);
    const member = index.get(value);
    if (member) this.unnamed.delete(member);
    return member !== undefined;
  }
}

/** Finds the people whose own entries say that they are in this group. */
function claims({ kind, groups }: LdapSettings, group: Entry): Filter[] {
  const [sid] = kind === "active-directory" ? group.bytes("objectsid") : [];
  const gid = groups.primaryGroup && isPosixGroup(group) && gidNumberOf(group);
  return [
    ...(groups.membership === "member-of" ? [equals("memberOf", group.dn)] : []),
    ...(sid ? [equals("primaryGroupID", String(sid.readUInt32LE(sid.length - 4)))] : []),
    ...(gid ? [equals("gidNumber", gid)] : []),
  ];
}

export interface GroupDifference {
  /** The ids of those who are members in the directory or in the store, but not in both. */
  ids: string[];
  /** The group and each one inside it, by DN, with the DNs of the groups that it lists. */
  inside: Map<string, { entry: Entry; subgroups: string[] }>;
}

/** Compares everyone in the group, through nesting too, with its stored members. Null if too many differ. */
export async function groupDifference(
  context: GroupContext,
  dn: string,
  members: StoredPerson[],
): Promise<GroupDifference | null> {
  const { connection, settings, reader, finder } = context;
  const groupSearch = { ...finder.search, attributes: groupAttributes(settings) };
  const idAttribute = settings.users.idAttribute.toLowerCase();
  const tally = new MemberTally(members);
  const inside: GroupDifference["inside"] = new Map();
  /** The DN of the group that each member turned out to be, or null. */
  const lookedUp = new Map<string, string | null>();
  let lookUps = 0;

  function count(entries: Entry[]): void {
    for (const entry of entries) {
      const [id] = idsOf(entry, idAttribute);
      if (id !== undefined && !tally.tick("externalId", id)) tally.joinedIds.add(id);
    }
  }

  async function countClaims(group: Entry): Promise<void> {
    const conditions = claims(settings, group);
    if (conditions.length === 0) return;
    const attributes = [idAttribute];
    for await (const page of searchPages(connection, narrowed({ ...reader.search, attributes }, conditions)))
      if (tally.joinedIds.size <= MOST_PEOPLE) count(page);
  }

  async function countPosixNames(names: string[]): Promise<void> {
    const { usernameAttribute } = settings.users;
    const conditions = names.flatMap((name) => [equals("uid", name), equals(usernameAttribute, name)]);
    const candidates = await inBatches(conditions, (batch) => searchAll(connection, narrowed(reader.search, batch)));
    const wanted = new Set(names);
    count(
      candidates.filter((entry) => {
        const person = reader.read(entry);
        return !isBadEntry(person) && posixNames(entry, person).some((name) => wanted.has(name));
      }),
    );
  }

  /** Counts the people that the group lists, and gives its subgroups. Null if there is too much to look up. */
  async function readMembers(group: Entry): Promise<string[] | null> {
    const namesOnly = { ...finder.search, attributes: ["1.1"] };
    if (settings.groups.membership === "member-of") {
      const listed = narrowed(namesOnly, [equals("memberOf", group.dn)]);
      return settings.groups.nested ? (await searchAll(connection, listed)).map((each) => each.dn) : [];
    }
    const others = tally.tickDns(group.texts("member").concat(uniqueMemberDns(group)));
    const isUid = settings.users.usernameAttribute.toLowerCase() === "uid";
    const names = group
      .texts("memberuid")
      .map((name) => name.trim())
      .filter((name) => !(isUid && tally.tick("username", name)));
    const unknown = others.filter((each) => each !== "" && !lookedUp.has(each));
    lookUps += unknown.length + names.length;
    if (lookUps > MOST_LOOK_UPS) return null;
    await countPosixNames(names);
    await inBatches(unknown, async (batch) =>
      tally.joinedIds.size > MOST_PEOPLE ? [] : Promise.all(batch.map(lookUp)),
    );
    return others.flatMap((each) => lookedUp.get(each) ?? []);

    async function lookUp(member: string): Promise<void> {
      const find = async (search: Search) =>
        isInScope(member, search) ? searchAt(connection, search, member) : undefined;
      const person = await find(reader.search);
      if (person) count([person]);
      lookedUp.set(member, (!person && settings.groups.nested && (await find(namesOnly))?.dn) || null);
    }
  }

  // A set visits what is added on the way, once each, so a cycle ends.
  const reached = new Set([dn]);
  for (const each of reached) {
    const entry = await searchAt(connection, groupSearch, each);
    if (!entry) continue;
    await countClaims(entry);
    const subgroups = await readMembers(entry);
    if (!subgroups || tally.joinedIds.size > MOST_PEOPLE) return null;
    inside.set(each, { entry, subgroups });
    for (const subgroup of subgroups) reached.add(subgroup);
  }
  if (tally.joinedIds.size + tally.unnamed.size > MOST_PEOPLE) return null;
  return { ids: [...tally.joinedIds, ...[...tally.unnamed].map(({ externalId }) => externalId)], inside };
}
