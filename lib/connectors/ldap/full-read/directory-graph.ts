import { dnKey } from "@/lib/model/ldap/dn";
import type { BadEntry, DirectoryReading } from "@/lib/model/sources/people";
import type { Entry } from "../protocol/entry";
import { gidNumberOf, idsOf, primaryGroupSid } from "../protocol/identifiers";
import { decidingAttributes, groupIdAttributes, isPosixGroup, uniqueMemberDns } from "../read/groups";
import { isBadEntry, type PeopleReader, posixNames } from "../read/people";
import type { LdapSettings } from "../settings";
import { DnIndex } from "./dn-index";
import { type GroupMembers, listMemberships } from "./memberships";
import { pacedLoop } from "./paced-loop";
import { PackedPeople } from "./packed-people";

interface GroupNode extends GroupMembers {
  subgroups: GroupNode[];
  /** What the people whose primary group it is know it by. */
  primaryKeys: string[];
  decidedBy: string[];
  /** False for a group outside the bases or the filter, which nesting only passes through. */
  isProposed: boolean;
  /** Members that are not people, and groups that this one is in. They can be looked up only once all are read. */
  otherMemberDns: string[];
  parentDns: string[];
}

function addTo<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** The group's subgroups, and theirs in turn wherever they are not proposed themselves. */
function nearestBelow(group: GroupNode): GroupNode[] {
  const reached = new Set(group.subgroups);
  for (const each of reached) if (!each.isProposed) for (const subgroup of each.subgroups) reached.add(subgroup);
  return [...reached];
}

/**
 * Gathers entries and works out who is in which group. Whichever side lists the memberships must be added second:
 * each of its values then becomes a reference as it arrives, and its text is not kept.
 */
export class DirectoryGraph {
  private readonly settings: LdapSettings;
  private readonly reader: PeopleReader;
  private readonly pace = pacedLoop();
  private readonly forEach = this.pace.forEach;
  private readonly people: PackedPeople;
  private readonly badEntries: BadEntry[] = [];
  private readonly groups: GroupNode[] = [];
  private readonly badIds = new Set<string | null>();
  private readonly groupIds = new Set<string>();
  private readonly badDns = new Set<string>();
  /** How many groups `takeUnknownMembers` has looked at. */
  private groupsAsked = 0;
  /** Here and below, a number is a position in `people`. */
  private readonly peopleByDn = new DnIndex<number>(this.forEach);
  /** Those whose id another entry has too. */
  private readonly repeated = new Set<number>();
  private readonly groupsByDn = new DnIndex<GroupNode>(this.forEach);
  private readonly peopleByPrimaryGroup = new Map<string, number[]>();
  /** The names that memberUid may use, kept only for people where that is not just their username. */
  private readonly unusualPosixNames = new Map<number, string[]>();
  /** Made when the first memberUid is met. */
  private peopleByPosixName: Map<string, number[]> | undefined;

  constructor(settings: LdapSettings, reader: PeopleReader) {
    this.settings = settings;
    this.reader = reader;
    this.people = new PackedPeople(reader.kept, reader.asked);
  }

  get counts(): { people: number; groups: number } {
    return { people: this.people.added + this.badEntries.length, groups: this.groups.length };
  }

  async addPeople(entries: Entry[]): Promise<void> {
    const groupDns: string[] = [];
    const members: number[] = [];
    await this.forEach(entries, (entry) => {
      const position = this.addPerson(entry);
      if (position === null || this.settings.groups.membership !== "member-of") return;
      for (const dn of this.groupsByDn.findExact(entry, "memberof", (group) => group.people.push(position))) {
        groupDns.push(dn);
        members.push(position);
      }
    });
    await this.groupsByDn.findEach(groupDns, (group, _, at) => group?.people.push(members[at] as number));
  }

  hasPerson(dn: string): boolean {
    return this.peopleByDn.has(dn) || this.badDns.has(dn);
  }

  hasGroup(dn: string): boolean {
    return this.groupsByDn.has(dn);
  }

  get groupDns(): string[] {
    return this.groups.map((group) => group.dn);
  }

  /** The members that are neither people nor known groups, of the groups added since the last call. */
  takeUnknownMembers(): Set<string> {
    const added = this.groups.slice(this.groupsAsked);
    this.groupsAsked = this.groups.length;
    return new Set(added.flatMap((group) => group.otherMemberDns.filter((dn) => dn !== "" && !this.hasGroup(dn))));
  }

  async addGroups(entries: Entry[], isProposed = true): Promise<void> {
    for (const entry of entries) {
      await this.addGroup(entry, isProposed);
      await this.pace.rest();
    }
  }

  async finish(): Promise<DirectoryReading> {
    for (const group of this.groups) await this.link(group);
    const { people } = this;
    const cause = `Another entry has the same ${this.settings.users.idAttribute}.`;
    for (const position of [...this.repeated].sort((a, b) => a - b)) {
      const { externalId, name } = people.takeAt(position);
      this.badEntries.push({ externalId, name, cause });
    }
    // Listing groups in order leaves every person's list sorted.
    const proposed = this.groups.filter((group) => group.isProposed).sort((a, b) => (a.dn < b.dn ? -1 : 1));
    people.groupsAt = await listMemberships(proposed, people.added, this.repeated, this.forEach);
    const below = new Map(proposed.map((group) => [group, nearestBelow(group)]));
    const parents = new Map<string, string[]>();
    for (const [{ dn }, groups] of below)
      for (const group of groups) if (group.isProposed) addTo(parents, group.dn, dn);
    return {
      people,
      groups: [...below].map(([own, groups]) => {
        const { externalId, dn, memberCount } = own;
        const inside = groups.filter((group) => !group.isProposed);
        const decidedBy = [...new Set([own, ...inside].flatMap((group) => group.decidedBy))].sort();
        const passedThrough = inside.map((group) => group.dn).sort();
        return {
          externalId,
          dn,
          memberCount,
          parents: parents.get(dn),
          ...(passedThrough.length > 0 && { passedThrough }),
          ...(decidedBy.length > 0 && { decidedBy }),
        };
      }),
      badEntries: this.badEntries,
    };
  }

  /** Their position, unless the entry is of no use. */
  private addPerson(entry: Entry): number | null {
    const position = this.people.added;
    const person = this.reader.read(entry);
    // An entry comes twice if it is under two bases, or changes during a paged search.
    if (isBadEntry(person) ? this.badDns.has(entry.dn) : !this.peopleByDn.add(entry.dn, position)) return null;
    const namesake = person.externalId === null ? undefined : this.people.positionOf(person.externalId);
    if (namesake !== undefined) this.repeated.add(namesake);
    if (isBadEntry(person)) {
      this.badDns.add(entry.dn);
      this.badIds.add(person.externalId);
      this.badEntries.push(person);
      return null;
    }
    if (namesake !== undefined || this.badIds.has(person.externalId)) this.repeated.add(position);
    this.people.add(person);
    const sid = primaryGroupSid(entry);
    if (sid) addTo(this.peopleByPrimaryGroup, sid, position);
    const gid = this.settings.groups.primaryGroup && gidNumberOf(entry);
    if (gid) addTo(this.peopleByPrimaryGroup, `gid ${gid}`, position);
    if (this.settings.groups.membership !== "member-of") {
      const names = posixNames(entry, person);
      if (names.length > 1 || names[0] !== person.username) this.unusualPosixNames.set(position, names);
    }
    return position;
  }

  private async indexPosixNames(): Promise<Map<string, number[]>> {
    const index = new Map<string, number[]>();
    await this.forEach(Array.from({ length: this.people.added }), (_, position) => {
      const names = this.unusualPosixNames.get(position) ?? [this.people.at(position).username];
      for (const name of names) addTo(index, name, position);
    });
    this.peopleByPosixName = index;
    return index;
  }

  private async addGroup(entry: Entry, isProposed: boolean): Promise<void> {
    const { dn } = entry;
    const ids = groupIdAttributes(this.settings).flatMap((attribute) => idsOf(entry, attribute));
    const group: GroupNode = {
      // Memberships go by DN, so a group with no id of its own is still of use.
      externalId: ids.find((id) => !this.groupIds.has(id)) ?? dnKey(dn) ?? dn,
      dn,
      memberCount: 0,
      people: [],
      subgroups: [],
      primaryKeys: [
        ...entry.bytes("objectsid").map((sid) => sid.toString("hex")),
        ...(isPosixGroup(entry) ? [`gid ${gidNumberOf(entry)}`] : []),
      ],
      decidedBy: decidingAttributes(entry, this.settings),
      isProposed,
      otherMemberDns: [],
      parentDns: entry.texts("memberof"),
    };
    if (!this.groupsByDn.add(dn, group)) return;
    this.groupIds.add(group.externalId);
    this.groups.push(group);

    const others = this.peopleByDn.findExact(entry, "member", (person) => group.people.push(person));
    await this.peopleByDn.findEach(others.concat(uniqueMemberDns(entry)), (person, memberDn) => {
      if (person !== null) group.people.push(person);
      else if (this.settings.groups.nested) group.otherMemberDns.push(memberDn);
    });
    const names = entry.texts("memberuid");
    if (names.length === 0) return;
    const byName = this.peopleByPosixName ?? (await this.indexPosixNames());
    await this.forEach(names, (name) => {
      for (const person of byName.get(name.trim()) ?? []) group.people.push(person);
    });
  }

  private async link(group: GroupNode): Promise<void> {
    for (const key of group.primaryKeys)
      for (const person of this.peopleByPrimaryGroup.get(key) ?? []) group.people.push(person);
    await this.groupsByDn.findEach(group.parentDns, (parent) => parent?.subgroups.push(group));
    await this.groupsByDn.findEach(group.otherMemberDns, (subgroup) => {
      if (subgroup) group.subgroups.push(subgroup);
    });
  }
}
