import type { StoredPerson } from "@/lib/connectors/change-feed";
import type { BadEntry, SourcePerson } from "@/lib/model/sources/people";
import type { LdapConnection } from "../protocol/connection";
import type { Entry } from "../protocol/entry";
import { idFilter } from "../protocol/identifiers";
import { inBatches, isInScope, narrowed, searchAll, searchEach } from "../protocol/search";
import { isBadEntry, type PeopleReader } from "../read/people";
import type { LdapSettings } from "../settings";

/** A person whose groups are still to be found. */
export interface FoundPerson {
  entry: Entry;
  person: SourcePerson;
}

/** Looks for these ids among the source's people. `known` are those of them who are stored. */
export async function readPeopleById(
  connection: LdapConnection,
  settings: LdapSettings,
  reader: PeopleReader,
  ids: string[],
  known: StoredPerson[],
): Promise<{ found: FoundPerson[]; badEntries: BadEntry[]; goneIds: string[] }> {
  const { idAttribute } = settings.users;
  const holders = new Map(ids.map((id) => [id, new Map<string, Entry>()]));
  // The server may ignore case, where a full read does not.
  const keep = (entries: Entry[]) => {
    for (const entry of entries) holders.get(reader.read(entry).externalId ?? "")?.set(entry.dn, entry);
  };
  const withIds = (wanted: string[]) =>
    inBatches(
      wanted.map((id) => idFilter(idAttribute, id)),
      (batch) => searchAll(connection, narrowed(reader.search, batch)),
    );
  const missing = () => known.filter(({ externalId }) => holders.get(externalId)?.size === 0);

  keep(await withIds(ids));
  // Someone who was moved meanwhile to a base that had already been searched would be taken for a leaver.
  if (reader.search.bases.length > 1) keep(await withIds(missing().map(({ externalId }) => externalId)));
  // So would everyone, on a server that shows the id but does not let this account search by it.
  const lastNames = missing().flatMap(({ name }) => (isInScope(name, reader.search) ? [name] : []));
  const atLastNames = await searchEach(connection, reader.search, lastNames);
  keep(atLastNames);

  const found: FoundPerson[] = [];
  // An entry that has lost its id is still there, so its owner has not left.
  const badEntries: BadEntry[] = atLastNames
    .map((entry) => reader.read(entry))
    .filter(isBadEntry)
    .filter(({ externalId }) => externalId === null);
  const gone = missing().filter(({ name }) => !badEntries.some((entry) => entry.name === name));
  for (const [externalId, entries] of holders) {
    for (const entry of entries.values()) {
      const person = reader.read(entry);
      if (isBadEntry(person)) badEntries.push(person);
      else if (entries.size === 1) found.push({ entry, person });
      else badEntries.push({ externalId, name: entry.dn, cause: `Another entry has the same ${idAttribute}.` });
    }
  }
  return { found, badEntries, goneIds: gone.map(({ externalId }) => externalId) };
}
