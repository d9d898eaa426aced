import type { BadEntry, DirectoryReading, SourceGroup, SourcePerson } from "@/lib/model/directory";
import { dnKey } from "@/lib/model/dn";
import type { LdapSettings } from "@/lib/model/ldap-settings";
import { DnIndex } from "./dn-index";
import type { Entry } from "./entry";
import { groupIdAttributes, uniqueMemberDns } from "./groups";
import { idsOf, primaryGroupSid } from "./identifiers";
import { pacedLoop } from "./paced-loop";
import { isBadEntry, type PeopleReader, posixNames } from "./people";

interface GroupNode extends SourceGroup {
  people: SourcePerson[];
  subgroups: GroupNode[];
  sid: string | undefined;
  /** Members that are not people, and groups that this one is in. They can be looked up only once all are read. */
  otherMemberDns: string[];
  parentDns: string[];
}

function addTo<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/**
 * Gathers entries and works out who is in which group. Whichever side lists the memberships must be added second:
 * each of its values then becomes a reference as it arrives, and its text is not kept.
 */
export class DirectoryGraph {
  private readonly settings: LdapSettings;
  private readonly reader: PeopleReader;
  private readonly forEach = pacedLoop();
  private readonly people: SourcePerson[] = [];
  private readonly badEntries: BadEntry[] = [];
  private readonly groups: GroupNode[] = [];
  private readonly personIds = new Set<string>();
  private readonly repeatedIds = new Set<string>();
  private readonly groupIds = new Set<string>();
  private readonly peopleByDn = new DnIndex<SourcePerson>();
  private readonly groupsByDn = new DnIndex<GroupNode>();
  private readonly peopleByPosixName = new Map<string, SourcePerson[]>();
  private readonly peopleByPrimaryGroup = new Map<string, SourcePerson[]>();

  constructor(settings: LdapSettings, reader: PeopleReader) {
    this.settings = settings;
    this.reader = reader;
  }

  get counts(): { people: number; groups: number } {
    return { people: this.people.length + this.badEntries.length, groups: this.groups.length };
  }

  addPeople(entries: Entry[]): Promise<void> {
    return this.forEach(entries, (entry) => this.addPerson(entry));
  }

  async addGroups(entries: Entry[]): Promise<void> {
    for (const entry of entries) await this.addGroup(entry);
  }

  async finish(): Promise<DirectoryReading> {
    for (const group of this.groups) await this.link(group);
    // Handing out groups in order leaves every person's list sorted, with any repeat at its end.
    this.groups.sort((a, b) => (a.dn < b.dn ? -1 : 1));
    for (const group of this.groups) await this.handOut(group);

    const isUsable = ({ externalId }: SourcePerson) => !this.repeatedIds.has(externalId);
    const cause = `Another entry has the same ${this.settings.users.idAttribute}.`;
    const repeated = this.people.filter((person) => !isUsable(person));
    return {
      people: this.people.filter(isUsable),
      groups: this.groups.map(({ externalId, dn, memberCount }) => ({ externalId, dn, memberCount })),
      badEntries: [...this.badEntries, ...repeated.map(({ externalId, name }) => ({ externalId, name, cause }))],
    };
  }

  private addPerson(entry: Entry): void {
    const person = this.reader.read(entry);
    // An entry that changes during a paged search can be sent twice.
    if (!isBadEntry(person) && !this.peopleByDn.add(entry.dn, person)) return;
    if (person.externalId !== null) {
      (this.personIds.has(person.externalId) ? this.repeatedIds : this.personIds).add(person.externalId);
    }
    if (isBadEntry(person)) {
      this.badEntries.push(person);
      return;
    }
    this.people.push(person);
    const sid = primaryGroupSid(entry);
    if (sid) addTo(this.peopleByPrimaryGroup, sid, person);
    if (this.settings.groups.membership === "member-of") {
      for (const dn of entry.texts("memberof")) this.groupsByDn.find(dn)?.people.push(person);
    } else {
      for (const name of posixNames(entry, person)) addTo(this.peopleByPosixName, name, person);
    }
  }

  private async addGroup(entry: Entry): Promise<void> {
    const { dn } = entry;
    const ids = groupIdAttributes(this.settings).flatMap((attribute) => idsOf(entry, attribute));
    const group: GroupNode = {
      // Memberships go by DN, so a group with no id of its own is still of use.
      externalId: ids.find((id) => !this.groupIds.has(id)) ?? dnKey(dn) ?? dn,
      dn,
      memberCount: 0,
      people: [],
      subgroups: [],
      sid: entry.bytes("objectsid")[0]?.toString("hex"),
      otherMemberDns: [],
      parentDns: entry.texts("memberof"),
    };
    if (!this.groupsByDn.add(dn, group)) return;
    this.groupIds.add(group.externalId);
    this.groups.push(group);

    await this.forEach(entry.texts("member").concat(uniqueMemberDns(entry)), (memberDn) => {
      const person = this.peopleByDn.find(memberDn);
      if (person) group.people.push(person);
      else if (this.settings.groups.nested) group.otherMemberDns.push(memberDn);
    });
    await this.forEach(entry.texts("memberuid"), (name) => {
      for (const person of this.peopleByPosixName.get(name.trim()) ?? []) group.people.push(person);
    });
  }

  private async link(group: GroupNode): Promise<void> {
    for (const person of this.peopleByPrimaryGroup.get(group.sid ?? "") ?? []) group.people.push(person);
    await this.forEach(group.parentDns, (dn) => this.groupsByDn.find(dn)?.subgroups.push(group));
    await this.forEach(group.otherMemberDns, (dn) => {
      const subgroup = this.groupsByDn.find(dn);
      if (subgroup) group.subgroups.push(subgroup);
    });
  }

  private async handOut(group: GroupNode): Promise<void> {
    // A set's iterator visits what is added on the way, and nothing twice, so cycles end by themselves.
    const reached = new Set([group]);
    await this.forEach(reached, ({ subgroups }) => {
      for (const subgroup of subgroups) reached.add(subgroup);
    });
    for (const { people } of reached) {
      if (people.length === 0) continue;
      await this.forEach(people, (person) => {
        if (person.groups.at(-1) === group.dn || this.repeatedIds.has(person.externalId)) return;
        person.groups.push(group.dn);
        group.memberCount++;
      });
    }
  }
}
