import type { DirectoryReading } from "@/lib/model/sources/people";
import { type LdapTarget, withConnection } from "../protocol/connect";
import type { Search } from "../protocol/search";
import { searchEach, searchPages } from "../protocol/search";
import { groupAttributes, groupSearch } from "../read/groups";
import { PeopleReader } from "../read/people";
import { DirectoryGraph } from "./directory-graph";
import { type Reading, readGroupsPassedThrough } from "./groups-passed-through";

export interface ReadOptions {
  /** Kept on each person beside the username, e-mail and names. Secrets and binary values never are. */
  attributes: string[];
  /** Called after each page with the totals so far. What it throws ends the read, and is rethrown as it is. */
  onProgress?: (progress: { people: number; groups: number }) => void | Promise<void>;
}

/** Everyone and every group, from one server over one connection. A read that cannot finish throws. */
export async function readDirectory(target: LdapTarget, options: ReadOptions): Promise<DirectoryReading> {
  const { settings } = target;
  const graph = await withConnection(target, async (connection) => {
    const reader = await PeopleReader.open(connection, settings, options.attributes);
    const graph = new DirectoryGraph(settings, reader);
    const reading = { connection, settings, graph, report: async () => options.onProgress?.(graph.counts) };
    const steps = [() => readPeople(reading, reader.search), () => readGroups(reading)];
    // The graph needs the side that lists the memberships second.
    for (const step of settings.groups.membership === "member-of" ? steps.reverse() : steps) await step();
    return graph;
  });
  return graph.finish();
}

async function readPeople({ connection, graph, report }: Reading, search: Search): Promise<void> {
  for await (const page of searchPages(connection, search)) {
    await graph.addPeople(page);
    await report();
  }
  // Someone who was moved meanwhile to a base that had already been read would be taken for a leaver.
  for await (const page of searchPages(connection, {
    ...search,
    bases: search.bases.slice(0, -1),
    attributes: ["1.1"],
  })) {
    const missed = page.map(({ dn }) => dn).filter((dn) => !graph.hasPerson(dn));
    await graph.addPeople(await searchEach(connection, search, missed));
    await report();
  }
}

async function readGroups(reading: Reading): Promise<void> {
  const { connection, settings, graph, report } = reading;
  if (settings.groups.baseDn === "") return;
  for await (const page of searchPages(connection, groupSearch(settings, groupAttributes(settings)))) {
    await graph.addGroups(page);
    await report();
  }
  if (settings.groups.nested) await readGroupsPassedThrough(reading, groupAttributes(settings));
}
