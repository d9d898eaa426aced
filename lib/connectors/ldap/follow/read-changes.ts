import { setTimeout } from "node:timers/promises";
import type { ChangedEntry, PartialReading, StoredDirectory, StoredPerson } from "@/lib/connectors/change-feed";
import { sameDn } from "@/lib/model/ldap/dn-names";
import { type LdapFilter, parseFilter } from "@/lib/model/ldap/filter";
import type { GroupName, SourcePerson } from "@/lib/model/sources/people";
import type { LdapConnection } from "../protocol/connection";
import { isInScope, searchEach } from "../protocol/search";
import { type GroupFinder, openGroupFinder } from "../read/groups-of-person";
import { isBadEntry, PeopleReader } from "../read/people";
import type { LdapSettings } from "../settings";
import { affectedByGroups } from "./changed-groups";
import { MOST_PEOPLE } from "./group-difference";
import { type FoundPerson, readPeopleById } from "./people-by-id";
import { changedEntry, UNKNOWN_DELETION, watchSearch } from "./watch";

const RENAME_CHECKS = 10;
const RENAME_PAUSE_MS = 100;

/**
 * A server with referential integrity may put the new name in a person's groups a moment after the rename, and
 * OpenLDAP does not report that. Read in between, they would seem to be in none.
 */
async function waitForRenames(finder: GroupFinder, found: FoundPerson[], known: StoredPerson[]): Promise<void> {
  const names = new Map(found.map(({ person }) => [person.externalId, person.name]));
  const former = known
    .filter(({ externalId, name }) => !sameDn(names.get(externalId) ?? name, name))
    .map(({ name }) => ({ dn: name, texts: () => [] }));
  // It waits for as long as the number of groups with an old name keeps falling.
  for (let fewest = Number.POSITIVE_INFINITY, checks = 0; checks < RENAME_CHECKS; checks++) {
    const { length } = await finder.parentsOf(former);
    if (length === 0) return;
    if (length < fewest) [fewest, checks] = [length, 0];
    await setTimeout(RENAME_PAUSE_MS);
  }
}

/** Whether the filter for people tests membership of this group. Who passes it then changes with no change to them. */
function isNamedInFilter({ users }: LdapSettings, dn: string): boolean {
  const names = (filter: LdapFilter): boolean => {
    if ("parts" in filter) return filter.parts.some(names);
    if ("part" in filter) return names(filter.part);
    return "value" in filter && sameDn(Buffer.from(filter.value).toString(), dn);
  };
  const reading = parseFilter(users.filter);
  return "filter" in reading && names(reading.filter);
}

const namesWithoutId = (entries: readonly ChangedEntry[]) =>
  entries.flatMap(({ externalId, name }) => (externalId === null && name !== null ? [name] : []));

/** Looks up the ids that were not reported, as 389's are not while it catches up. The lost names are of deleted entries. */
async function identify(
  connection: LdapConnection,
  settings: LdapSettings,
  reader: PeopleReader,
  reported: readonly ChangedEntry[],
) {
  const found = await searchEach(connection, watchSearch(settings, reader, []), namesWithoutId(reported));
  const byName = new Map(found.map((entry) => [entry.dn, changedEntry(entry, settings)]));
  return {
    entries: [...reported, ...byName.values()],
    // An entry of no known type that is now a person was deleted, and its name was used again.
    lostNames: namesWithoutId(reported.filter(({ type }) => type === null)).filter(
      (name) => byName.get(name)?.type !== null,
    ),
  };
}

/** Reads the people whom the entries affect, as they are now. */
export async function readChanges(
  connection: LdapConnection,
  settings: LdapSettings,
  attributes: string[],
  reported: readonly ChangedEntry[],
  stored: StoredDirectory,
): Promise<PartialReading> {
  const reader = await PeopleReader.open(connection, settings, attributes);
  const finder = settings.groups.baseDn === "" ? null : await openGroupFinder(connection, settings);
  const reasons: string[] = [];

  const { entries, lostNames } = await identify(connection, settings, reader, reported);
  if (lostNames.some((name) => isInScope(name, reader.search))) reasons.push(UNKNOWN_DELETION);
  const maybePeople = entries.filter(({ type }) => type !== "group");
  const direct = new Set(maybePeople.flatMap(({ externalId }) => externalId ?? []));
  const withoutId = [...new Set(namesWithoutId(maybePeople))].filter((name) => isInScope(name, reader.search));
  const unusable = (await searchEach(connection, reader.search, withoutId)).map((entry) => reader.read(entry));

  const maybeGroups = entries.filter(({ type }) => type !== "person");
  if (maybeGroups.some(({ name }) => name !== null && isNamedInFilter(settings, name)))
    reasons.push("A group that the filter for people names has changed.");
  const byGroups = finder && (await affectedByGroups({ connection, settings, reader, finder, stored }, maybeGroups));
  reasons.push(...(byGroups?.reasons ?? []));

  const ids = [...new Set([...direct, ...(byGroups?.ids ?? [])])];
  const known = await stored.peopleWithIds(ids);
  const { found, badEntries, goneIds } = await readPeopleById(connection, settings, reader, ids, known);

  // Finding someone's groups is most of the work. Those who are losing their access go first.
  const leftOut = new Set(
    found
      .filter(({ person }) => direct.has(person.externalId) && !byGroups?.ids.has(person.externalId))
      .sort((a, b) => Number(b.person.disabled) - Number(a.person.disabled))
      .slice(MOST_PEOPLE),
  );
  if (leftOut.size > 0) reasons.push(`More than ${MOST_PEOPLE} people changed at once.`);
  const chosen = found.filter((each) => !leftOut.has(each));
  if (finder) await waitForRenames(finder, chosen, known);

  const groups = new Map<string, GroupName>();
  const people: SourcePerson[] = [];
  for (const { entry, person } of chosen) {
    const own = (await finder?.walkUpFrom(entry, person))?.groups ?? [];
    for (const group of own) groups.set(group.dn, group);
    people.push({ ...person, groups: own.map(({ dn }) => dn) });
  }
  return {
    people,
    goneIds,
    badEntries: [...unusable.filter(isBadEntry).filter(({ externalId }) => externalId === null), ...badEntries],
    groups: [...groups.values()],
    ...(reasons[0] && { incomplete: reasons[0] }),
  };
}
