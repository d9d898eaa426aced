import { setTimeout } from "node:timers/promises";
import { PresenceFilter, type SearchResponse } from "ldapts";
import { Problem } from "@/lib/model/common/errors";
import type { Entry } from "../protocol/entry";
import { RESULT, searchProblem } from "../protocol/failures";
import { StreamedSearch } from "../protocol/incoming";
import { searchEach } from "../protocol/search";
import { readSyncMessage, SYNC_REQUEST, type SyncMessage, SyncRequestControl } from "./sync-messages";
import { changedEntry, UNKNOWN_DELETION, type Watch, type WatchContext, WatchRefused } from "./watch";

/** Long enough for OpenLDAP's memberof overlay, which changes the members only after their group has been reported. */
const MEMBER_OF_DELAY_MS = 2000;

export const offersContentSync = ({ root }: WatchContext) => !!root?.texts("supportedcontrol").includes(SYNC_REQUEST);

const is389 = ({ root, settings }: WatchContext) =>
  settings.kind === "389-ds" || /389|red hat|fedora/i.test(root?.texts("vendorname")[0] ?? "");

/** Never paged: OpenLDAP would end after one page, with success and the cookie of a whole read. */
function syncSearch({ search }: WatchContext, baseDN: string, scope: "base" | "sub", control: SyncRequestControl) {
  const { filter, attributes } = search;
  return new StreamedSearch({ messageId: 0, baseDN, scope, filter, attributes, controls: [control], timeLimit: 0 });
}

function refusal({ connection, search }: WatchContext, response: SearchResponse, baseDn: string): Error {
  const problem = searchProblem(response, { ...search, baseDn }, connection.url);
  if (response.status === RESULT.busy || response.status === RESULT.unavailable) return problem;
  const isLimit = response.status === RESULT.sizeLimitExceeded || response.status === RESULT.adminLimitExceeded;
  return new WatchRefused(isLimit ? "the bind account's size limit" : `LDAP result ${response.status}`);
}

/** A search with no cookie lists all that it matches. Neither server ties a cookie to the scope, so this lists one entry. */
async function cookieForNow(context: WatchContext, top: string): Promise<Buffer | undefined> {
  const request = syncSearch(context, top, "base", new SyncRequestControl("refreshOnly"));
  let cookie: Buffer | undefined;
  request.onMessage = (parts) => {
    cookie = readSyncMessage(parts).cookie ?? cookie;
  };
  const response = await context.connection.send(request);
  if (response.status !== RESULT.success) throw refusal(context, response, top);
  return cookie;
}

/** A deletion comes with the server's own id: entryUUID, or 389's nsUniqueId. Null if people go by another. */
function deletedId(context: WatchContext, hex: string): string | null {
  const [attribute, fields] = is389(context)
    ? ["nsuniqueid", /(.{8})(.{8})(.{8})(.{8})/]
    : ["entryuuid", /(.{8})(.{4})(.{4})(.{4})(.{12})/];
  if (context.settings.users.idAttribute.toLowerCase() !== attribute) return null;
  return fields.exec(hex)?.slice(1).join("-") ?? null;
}

function note(context: WatchContext, { deleted = [], isPresent }: SyncMessage, entry: Entry | undefined): void {
  const { settings, search, unread } = context;
  for (const hex of deleted) {
    const gone = { externalId: deletedId(context, hex), name: entry?.dn || null, type: null };
    if (gone.externalId === null && gone.name === null) unread.missed(UNKNOWN_DELETION);
    else unread.add(gone);
  }
  if (isPresent) unread.missed("The directory no longer knows what was deleted since it was last followed.");
  if (!entry || isPresent || deleted.length > 0) return;
  entry.aliases = search.aliases;
  const changed = changedEntry(entry, settings);
  unread.add(changed);
  if (changed.type === "group" && settings.groups.membership === "member-of" && !is389(context))
    setTimeout(context.pollMs ?? MEMBER_OF_DELAY_MS, null, { signal: unread.signal }).then(
      () => unread.addAgain(changed),
      () => {},
    );
}

/** Resolves when the refresh is done. The search then stays open, and its end is the feed's. */
function follow(context: WatchContext, top: string, from: Buffer | undefined, reach: (cookie?: Buffer) => void) {
  const { connection, unread } = context;
  const request = syncSearch(context, top, "sub", new SyncRequestControl("refreshAndPersist", from));
  return new Promise<void>((resolve, reject) => {
    let isRefreshed = false;
    request.onMessage = (parts, entry) => {
      const message = readSyncMessage(parts);
      note(context, message, entry);
      reach(message.cookie);
      if (!message.endsRefresh) return;
      isRefreshed = true;
      connection.liftTimeout(request);
      resolve();
    };
    const ended = (response: SearchResponse) =>
      isRefreshed
        ? new Problem("unreachable", `${connection.url} ended content sync (LDAP result ${response.status}).`, "url")
        : refusal(context, response, top);
    connection
      .send(request)
      .then(ended, (error: unknown) => error)
      .then((error) => (isRefreshed ? unread.end(error) : reject(error)));
  });
}

/** OpenLDAP finds what has changed by entryCSN. To an account that may not search by that, it says that nothing has. */
async function canCatchUp(context: WatchContext): Promise<boolean> {
  if (is389(context)) return true;
  const search = { ...context.search, filter: new PresenceFilter({ attribute: "entryCSN" }) };
  return (await searchEach(context.connection, search, search.bases)).length === search.bases.length;
}

const positionOf = (cookies: (Buffer | undefined)[]) => cookies.map((each) => each?.toString("base64")).join(" ");

/** RFC 4533, with one open search for each top. The position is their cookies. */
export function contentSync(context: WatchContext): Watch {
  const { unread } = context;
  const tops = context.search.bases;
  return {
    method: "Content sync",
    seesDeletions: true,
    blindSpots: is389(context)
      ? ["Changes that the retro changelog drops while Roleward is not connected wait for a full sync."]
      : [],
    async start(position) {
      const cookies: (Buffer | undefined)[] = position?.split(" ").map((text) => Buffer.from(text, "base64")) ?? [];
      if (position === null) for (const top of tops) cookies.push(await cookieForNow(context, top));
      else if (!tops.every((_, index) => cookies[index]?.length)) throw new WatchRefused("no cookie");
      else if (!(await canCatchUp(context))) throw new WatchRefused("entryCSN is hidden");
      for (const [index, top] of tops.entries()) {
        await follow(context, top, cookies[index], (cookie) => {
          if (cookie?.length) cookies[index] = cookie;
          unread.reach(positionOf(cookies));
        });
      }
      // 389 skips, without a word, each change that its retro changelog holds without the entry's id.
      if (is389(context) && position !== null && position !== positionOf(cookies) && unread.isEmpty)
        unread.missed("The directory has changed, but does not say how. Its retro changelog may lack nsUniqueId.");
    },
  };
}
