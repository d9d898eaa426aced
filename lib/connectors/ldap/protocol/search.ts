import { type Control, type Filter, PagedResultsControl, type SearchResponse } from "ldapts";
import { batchesOf } from "@/lib/model/common/batches";
import { isProblem, Problem } from "@/lib/model/common/errors";
import { dnKey, parseDn } from "@/lib/model/ldap/dn";
import type { DirectoryKind } from "../settings";
import type { LdapConnection } from "./connection";
import type { Entry } from "./entry";
import { RESULT, searchProblem } from "./failures";
import { allOf, anyEntry, anyOf } from "./filters";
import { EntrySearch } from "./incoming";

export interface Search {
  /** The part of the settings that a failure is blamed on. */
  section: "users" | "groups";
  /** An entry that is under several of them is found once by `searchAll` and `searchSome`. */
  bases: string[];
  scope: "base" | "one" | "sub";
  filter: Filter;
  attributes: string[];
  /** 0 sends no paging control. */
  pageSize: number;
  kind?: DirectoryKind;
  /** From `readAliases`. */
  aliases?: ReadonlyMap<string, string> | undefined;
  controls?: Control[];
}

/** The same search, for entries that also meet any of the conditions. */
export const narrowed = (search: Search, conditions: Filter[]): Search => ({
  ...search,
  filter: allOf(search.filter, anyOf(conditions)),
});

export function isInScope(dn: string, { bases, scope }: Search): boolean {
  return bases.some((base) => {
    const depth = (parseDn(dn)?.length ?? -1) - (parseDn(base)?.length ?? 0);
    return `,${dnKey(dn)}`.endsWith(`,${dnKey(base)}`) && (scope === "one" ? depth === 1 : depth >= 0);
  });
}

type SearchOfBase = Search & { baseDn: string };

/** A busy server may send empty pages while it scans, but one that sends nothing else must not hold a job for ever. */
const MAX_EMPTY_PAGES = 1000;

function requestFor(search: SearchOfBase, paging: PagedResultsControl[] = []) {
  const { baseDn, scope, filter, attributes } = search;
  const controls = [...paging, ...(search.controls ?? [])];
  // ldapts would otherwise ask the server to give up after ten seconds.
  return new EntrySearch({ messageId: 0, baseDN: baseDn, scope, filter, attributes, controls, timeLimit: 0 });
}

type Answer = SearchResponse & { entries: Entry[] };

async function send(connection: LdapConnection, request: EntrySearch): Promise<Answer> {
  return Object.assign(await connection.send(request), { entries: request.entries });
}

const unfinished = (connection: LdapConnection, what: string) =>
  new Problem("unreachable", `${connection.url} stopped part-way through ${what}.`, "url");

/** Active Directory sends at most 1,500 values of an attribute at a time. */
async function fetchOtherRanges(connection: LdapConnection, search: Search, entry: Entry): Promise<void> {
  for (let range = entry.nextRange; range; range = entry.nextRange) {
    const [name, start] = range;
    const response = await send(
      connection,
      requestFor({
        ...search,
        baseDn: entry.dn,
        scope: "base",
        filter: anyEntry,
        attributes: [`${name};range=${start}-*`],
      }),
    );
    const [rest] = response.entries;
    if (response.status === RESULT.success && rest) entry.addRange(rest, name, start);
    const [nextName, nextStart = 0] = entry.nextRange ?? [];
    if (nextName === name && nextStart <= start) throw unfinished(connection, `the ${name} values of "${entry.dn}"`);
  }
}

async function entriesOf(connection: LdapConnection, search: Search, { entries }: Answer): Promise<Entry[]> {
  for (const entry of entries) {
    entry.aliases = search.aliases;
    if (entry.nextRange) await fetchOtherRanges(connection, search, entry);
  }
  return entries;
}

/**
 * Every matching entry, a page at a time; it ends only when the server says that was all. References to other
 * servers beside the entries are not followed: Active Directory adds some to every search from its root.
 */
export async function* searchPages(connection: LdapConnection, search: Search): AsyncGenerator<Entry[]> {
  for (const baseDn of search.bases) yield* pagesOfBase(connection, { ...search, baseDn });
}

async function* pagesOfBase(connection: LdapConnection, search: SearchOfBase): AsyncGenerator<Entry[]> {
  const size = search.pageSize;
  const ask = (cookie?: Buffer) =>
    send(connection, requestFor(search, size > 0 ? [new PagedResultsControl({ value: { size, cookie } })] : []));
  let coming: Promise<Answer> | null = ask();
  let emptyPages = 0;
  for (let isFirst = true; coming; isFirst = false) {
    const response: Answer = await coming;
    if (response.status !== RESULT.success) throw searchProblem(response, search, connection.url);
    const paging = response.controls?.find((control) => control instanceof PagedResultsControl)?.value;
    emptyPages = response.entries.length === 0 ? emptyPages + 1 : 0;
    // A server that cannot page sends everything at once. One that began to page must say when it is done.
    if ((!paging && !isFirst) || emptyPages > MAX_EMPTY_PAGES) throw unfinished(connection, `"${search.baseDn}"`);
    const entries = await entriesOf(connection, search, response);
    // Only an empty cookie ends a search (RFC 2696). The server prepares the next page while this one is used.
    coming = paging?.cookie?.length ? ask(paging.cookie) : null;
    // Its failure is met above, or is of no interest because the caller has stopped reading.
    coming?.catch(() => {});
    yield entries;
  }
}

export async function searchAll(connection: LdapConnection, search: Search): Promise<Entry[]> {
  const pages: Entry[][] = [];
  for await (const page of searchPages(connection, search)) pages.push(page);
  return distinct(pages.flat());
}

const distinct = (entries: Entry[]): Entry[] => [...new Map(entries.map((entry) => [entry.dn, entry])).values()];

/** The first `limit` matches, with no word on whether there are more. Never use it for a sync. */
export async function searchSome(connection: LdapConnection, search: Search, limit: number): Promise<Entry[]> {
  const found: Entry[] = [];
  for (const baseDn of search.bases) {
    const request = requestFor({ ...search, baseDn });
    request.sizeLimit = limit;
    const response = await send(connection, request);
    const reachedLimit = response.status === RESULT.sizeLimitExceeded && response.entries.length >= limit;
    if (response.status !== RESULT.success && !reachedLimit)
      throw searchProblem(response, { ...search, baseDn }, connection.url);
    found.push(...(await entriesOf(connection, search, response)));
  }
  return distinct(found).slice(0, limit);
}

/** The entry at `dn`, if this server holds it and it passes the search's filter. */
export async function searchAt(connection: LdapConnection, search: Search, dn: string): Promise<Entry | undefined> {
  const response = await send(connection, requestFor({ ...search, baseDn: dn, scope: "base" }));
  if (response.status === RESULT.noSuchObject || response.status === RESULT.referral) return undefined;
  if (response.status !== RESULT.success) throw searchProblem(response, { ...search, baseDn: dn }, connection.url);
  return (await entriesOf(connection, search, response))[0];
}

/** One entry by its DN, wherever it is. The empty DN is the server's root entry. */
export const readEntry = (connection: LdapConnection, dn: string, attributes: string[], filter: Filter = anyEntry) =>
  searchAt(connection, { section: "users", bases: [dn], scope: "base", filter, attributes, pageSize: 0 }, dn);

/** The same, for something that can be done without: a refusal counts as no entry. An outage still throws. */
export const readIfAllowed = (...args: Parameters<typeof readEntry>): Promise<Entry | undefined> =>
  readEntry(...args).catch((error: unknown) => {
    if (!isProblem(error) || error.code === "unreachable") throw error;
    return undefined;
  });

/** Keeps a filter, and the number of requests in flight, within what servers accept. */
const BATCH_SIZE = 50;

export async function inBatches<Value, Found>(
  values: Value[],
  find: (batch: Value[]) => Promise<Found[]>,
): Promise<Found[]> {
  const found: Found[][] = [];
  for (const batch of batchesOf(values, BATCH_SIZE)) found.push(await find(batch));
  return found.flat();
}

/** `searchAt` for many DNs. */
export const searchEach = (connection: LdapConnection, search: Search, dns: string[]): Promise<Entry[]> =>
  inBatches(dns, async (batch) =>
    (await Promise.all(batch.map((dn) => searchAt(connection, search, dn)))).filter((entry) => entry !== undefined),
  );
