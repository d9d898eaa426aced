import type { ChangedEntry } from "@/lib/connectors/change-feed";
import { dnKey } from "@/lib/model/ldap/dn";
import type { SourceGroup } from "@/lib/model/sources/people";
import type { Entry } from "../protocol/entry";
import { idsOf } from "../protocol/identifiers";
import { isInScope, type Search, searchEach } from "../protocol/search";
import { decidingAttributes, groupIdAttributes, groupSearch } from "../read/groups";
import { type GroupContext, type GroupDifference, groupDifference, MOST_PEOPLE } from "./group-difference";

/** Limits on one read, over all its groups. */
const MOST_GROUPS = 200;
const MOST_IN_ALL = 4 * MOST_PEOPLE;

const keyOf = (dn: string) => dnKey(dn) ?? dn;

const sameSet = (left: string[], right: string[] = []) =>
  new Set(left).size === new Set(right).size && left.every((each) => right.includes(each));

/** Works out which people some changed entries affect as groups. It is used for one read. */
class ChangedGroups {
  readonly ids = new Set<string>();
  /** Why a full read is needed too. */
  readonly reasons: string[] = [];
  private readonly context: GroupContext;
  private readonly byDn: Map<string, SourceGroup>;
  /** Stored groups whose members have to be compared with the directory's. */
  private readonly doubtful = new Set<SourceGroup>();
  private groupsRead = 0;

  constructor(context: GroupContext) {
    this.context = context;
    this.byDn = new Map(context.stored.groups.map((group) => [group.dn, group]));
  }

  async read(entries: readonly ChangedEntry[]): Promise<void> {
    const { settings, stored, finder } = this.context;
    const names = new Set(entries.flatMap(({ name }) => name ?? []));
    const keys = new Set([...names].map(keyOf));
    const ids = new Set(entries.map(({ externalId }) => externalId));
    const reported = stored.groups.filter(({ externalId, dn }) => ids.has(externalId) || keys.has(keyOf(dn)));
    const isUnexplained = ({ externalId, name, type }: ChangedEntry) =>
      name === null && type === null && !reported.some((group) => group.externalId === externalId);
    // 389 tells of a deletion by an id that its groups are not stored under.
    const suspects = entries.some(isUnexplained) ? stored.groups : reported;

    const current = await this.find(groupSearch(settings, finder.search.attributes), [
      ...names,
      ...suspects.map(({ dn }) => dn),
    ]);
    const currentById = new Map(current.map((entry) => [this.idOf(entry), entry]));
    const unmoved = new Set(suspects.filter(({ externalId, dn }) => currentById.get(externalId)?.dn === dn));
    for (const group of suspects.filter((each) => !unmoved.has(each))) {
      this.reasons.push(`The group "${group.dn}" was deleted or renamed, or is no longer among those read.`);
      if (this.admitGroup())
        this.take(
          group.dn,
          (await stored.membersOf(group.externalId)).map(({ externalId }) => externalId),
        );
    }
    for (const group of reported) if (unmoved.has(group)) this.doubtful.add(group);
    for (const [id, { dn }] of currentById) {
      if (this.byDn.get(dn)?.externalId === id) continue;
      this.reasons.push(`The group "${dn}" is new.`);
      if (this.admitGroup()) this.take(dn, (await groupDifference(this.context, dn, []))?.ids);
    }

    if (settings.groups.nested) await this.doubtGroupsAbove(entries, keys);
    for (const group of this.doubtful) if (this.admitGroup()) await this.compare(group);
  }

  /** Counts one more group as read, if the limits allow it. */
  private admitGroup(): boolean {
    if (this.groupsRead++ < MOST_GROUPS && this.ids.size < MOST_IN_ALL) return true;
    this.reasons.push("Too many groups changed at once.");
    return false;
  }

  private take(dn: string, ids: string[] | undefined): void {
    if (ids && ids.length <= MOST_PEOPLE) for (const id of ids) this.ids.add(id);
    else this.reasons.push(`Too many members of "${dn}" differ from those stored to read them one by one.`);
  }

  private find(search: Search, dns: Iterable<string>): Promise<Entry[]> {
    const inScope = [...new Set(dns)].filter((dn) => isInScope(dn, search));
    return searchEach(this.context.connection, search, inScope);
  }

  private idOf(group: Entry): string {
    return groupIdAttributes(this.context.settings).flatMap((name) => idsOf(group, name))[0] ?? keyOf(group.dn);
  }

  /** Nothing is stored of the members of a group that nesting only passes through, so those above it are compared. */
  private async doubtGroupsAbove(entries: readonly ChangedEntry[], keys: Set<string>): Promise<void> {
    const { stored, finder, settings } = this.context;
    const changed = await this.find(
      finder.search,
      entries.flatMap(({ name }) => name ?? []),
    );
    const isProposed = ({ dn }: Entry) => this.byDn.has(dn);

    // Only its DN is stored, and neither a rename nor every deletion says what that was.
    const mayHideOne =
      entries.some(({ name }) => name === null) || !changed.every(isProposed) || this.reasons.length > 0;
    const passed = mayHideOne ? stored.groups.flatMap(({ passedThrough = [] }) => passedThrough) : [];
    const stillThere = new Set((await this.find(finder.search, passed)).map(({ dn }) => dn));
    const isTouched = (dn: string) => keys.has(keyOf(dn)) || (mayHideOne && !stillThere.has(dn));
    for (const group of stored.groups) if (group.passedThrough?.some(isTouched)) this.doubtful.add(group);

    // With memberOf, a group's own entry says which groups it is in.
    const climbing = settings.groups.membership === "member-of" ? changed : changed.filter((each) => !isProposed(each));
    for (const group of climbing) {
      if (!this.admitGroup()) return;
      const before = this.byDn.get(group.dn)?.parents ?? [];
      const now = await this.nearestAbove(group);
      for (const dn of [...before, ...now]) {
        const parent = this.byDn.get(dn);
        if (parent && before.includes(dn) !== now.includes(dn)) this.doubtful.add(parent);
      }
    }
  }

  /** The DNs of the stored groups that hold this one, directly or only through groups that are not stored. */
  private async nearestAbove(group: Entry): Promise<string[]> {
    const reached = new Set<string>();
    for (let level = [group]; level.length > 0; ) {
      const parents = (await this.context.finder.parentsOf(level)).filter(({ dn }) => !reached.has(dn));
      for (const { dn } of parents) reached.add(dn);
      level = parents.filter(({ dn }) => !this.byDn.has(dn));
    }
    return [...reached].filter((dn) => this.byDn.has(dn));
  }

  private async compare(group: SourceGroup): Promise<void> {
    const members = await this.context.stored.membersOf(group.externalId);
    const difference = await groupDifference(this.context, group.dn, members);
    this.take(group.dn, difference?.ids);
    if (difference && !this.isBuiltAsStored(group, difference))
      this.reasons.push(`The groups inside "${group.dn}", or its rules for membership, have changed.`);
  }

  private isBuiltAsStored(group: SourceGroup, { inside }: GroupDifference): boolean {
    const { settings, stored } = this.context;
    const below = new Set(inside.get(group.dn)?.subgroups);
    for (const dn of below) if (!this.byDn.has(dn)) for (const each of inside.get(dn)?.subgroups ?? []) below.add(each);
    const passedThrough = [...below].filter((dn) => !this.byDn.has(dn));
    const children = stored.groups.filter(({ parents }) => parents?.includes(group.dn)).map(({ dn }) => dn);
    const decidedBy = [group.dn, ...passedThrough]
      .flatMap((dn) => inside.get(dn) ?? [])
      .flatMap(({ entry }) => decidingAttributes(entry, settings));
    return sameSet([...below], [...children, ...(group.passedThrough ?? [])]) && sameSet(decidedBy, group.decidedBy);
  }
}

/** The ids of the people whose groups may differ from those stored, and any reasons for a full read. */
export async function affectedByGroups(
  context: GroupContext,
  entries: readonly ChangedEntry[],
): Promise<Pick<ChangedGroups, "ids" | "reasons">> {
  const changed = new ChangedGroups(context);
  if (entries.length > 0) await changed.read(entries);
  return changed;
}
