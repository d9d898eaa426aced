import type { ChangedEntry, ChangeFeed } from "@/lib/connectors/change-feed";
import { isProblem, Problem } from "@/lib/model/common/errors";
import { sameDn } from "@/lib/model/ldap/dn-names";
import { kindDefaults } from "@/lib/model/ldap/server-defaults";
import { connect, type LdapTarget } from "../protocol/connect";
import { timedOut } from "../protocol/failures";
import { anyOf, sectionFilter } from "../protocol/filters";
import { inBatches, readIfAllowed, searchSome } from "../protocol/search";
import { visibleTops } from "../read/groups";
import { PeopleReader } from "../read/people";
import type { LdapSettings } from "../settings";
import { contentSync, offersContentSync } from "./content-sync";
import { readChanges } from "./read-changes";
import { timestampPolling } from "./timestamp-polling";
import { UnreadChanges } from "./unread-changes";
import { offersUsns, usnPolling } from "./usn-polling";
import { takingTurns, type Watch, type WatchContext, WatchRefused, watchSearch } from "./watch";

export interface FeedOptions {
  /** As for a full read. */
  attributes: string[];
  /** Replaces the pause between polls. */
  pollMs?: number | undefined;
}

const CHECK_PAUSE_MS = 20_000;
const CHECK_LIMIT_MS = 40_000;
const ROOT_ATTRIBUTES = ["supportedControl", "vendorName", "highestCommittedUSN", "dsServiceName"];

/** What earlier attempts to open the feed found out. */
interface Refusals {
  cursor?: string;
  contentSync?: string;
}

function blindSpotsOf({ kind, users }: LdapSettings, refusals: Refusals): string[] {
  const id = users.idAttribute;
  const isServersId = [kindDefaults[kind].users.idAttribute, "entryUUID"].some(
    (own) => own.toLowerCase() === id.toLowerCase(),
  );
  return [
    refusals.contentSync &&
      `The directory offers content sync but refused it (${refusals.contentSync}), so it is polled.`,
    "An expiry date that passes changes no entry, so it waits for a full sync.",
    "So do changes to access rules, and to attributes that the server works out from other entries.",
    !isServersId && `When someone's ${id} changes, the account with the old one waits for a full sync.`,
  ].filter((sentence) => typeof sentence === "string");
}

async function chooseWatch(context: WatchContext, refusals: Refusals): Promise<Watch> {
  if (offersUsns(context)) return usnPolling(context);
  return offersContentSync(context) && !refusals.contentSync ? contentSync(context) : timestampPolling(context);
}

/** A network can drop an idle connection without telling either end. */
function checkStillAnswers({ connection, unread }: WatchContext): void {
  let timer = setTimeout(check, CHECK_PAUSE_MS);
  unread.signal.addEventListener("abort", () => clearTimeout(timer));
  function check(): void {
    timer = setTimeout(() => unread.end(timedOut(connection.url)), CHECK_LIMIT_MS);
    readIfAllowed(connection, "", ["1.1"]).then(
      () => {
        clearTimeout(timer);
        if (!unread.signal.aborted) timer = setTimeout(check, CHECK_PAUSE_MS);
      },
      (error: unknown) => unread.end(error),
    );
  }
}

/** Moving a container renames all that is below it, and no server reports those entries. */
async function containerAmong({ connection, settings, search }: WatchContext, entries: ChangedEntry[]) {
  const filter = anyOf([sectionFilter(settings, "users"), sectionFilter(settings, "groups")]);
  const hasPeopleOrGroups = async (dn: string) => {
    const found = await searchSome(connection, { ...search, bases: [dn], filter, attributes: ["1.1"] }, 2).catch(
      // It was deleted, or has moved again and will be reported again.
      (error: unknown) => (isProblem(error) && error.field === "users.baseDn" ? [] : Promise.reject(error)),
    );
    return found.some((entry) => !sameDn(entry.dn, dn)) ? [dn] : [];
  };
  const others = entries
    .flatMap(({ name, type }) => (type === null && name !== null ? [name] : []))
    .filter((dn) => !search.bases.some((top) => sameDn(top, dn)));
  const [dn] = await inBatches(others, async (batch) => (await Promise.all(batch.map(hasPeopleOrGroups))).flat());
  return dn && `"${dn}" was changed or moved, and has people or groups below it.`;
}

/** Watches and reads over one connection, which is never reopened: whoever follows the source opens another feed. */
export async function openFeed(
  target: LdapTarget,
  cursor: string | null,
  options: FeedOptions,
  refusals: Refusals = {},
): Promise<ChangeFeed> {
  const { settings } = target;
  const [connection] = await connect(target);
  const unread = new UnreadChanges();
  unread.signal.addEventListener("abort", () => connection.close());
  const fail = (error: unknown): never => {
    unread.end(error);
    throw unread.signal.reason;
  };
  let position: string | null = null;
  try {
    const root = await readIfAllowed(connection, "", ROOT_ATTRIBUTES);
    const reader = await PeopleReader.open(connection, settings, []);
    const search = watchSearch(settings, reader, await visibleTops(connection, settings));
    const context = { connection, settings, root, search, unread, pollMs: options.pollMs, inTurn: takingTurns() };
    const watch = await chooseWatch(context, refusals);
    const prefix = `${JSON.stringify([watch.method, connection.url, watch.server, search.bases])} `;
    if (cursor === null) unread.missed("The directory has not been followed before.");
    else if (!cursor.startsWith(prefix))
      unread.missed("The directory was last followed on another server, or in another way.");
    else if (refusals.cursor === prefix) unread.missed("The directory cannot go on from where it was last followed.");
    else position = cursor.slice(prefix.length);
    checkStillAnswers(context);
    try {
      await watch.start(position);
    } catch (error) {
      if (!(error instanceof WatchRefused)) throw error;
      unread.end(error);
      // On a new connection, since this one may have other searches open.
      const learnt = position === null ? { contentSync: error.message } : { cursor: prefix };
      return await openFeed(target, cursor, options, { ...refusals, ...learnt });
    }
    return {
      method: watch.method,
      seesDeletions: watch.seesDeletions,
      blindSpots: [...watch.blindSpots, ...blindSpotsOf(settings, refusals)],
      async next() {
        const taken = await unread.take();
        const gap = taken.gap ?? (await containerAmong(context, taken.entries).catch(fail));
        return { cursor: prefix + taken.position, entries: taken.entries, ...(gap && { gap }) };
      },
      read: (entries, stored) =>
        context.inTurn(() => readChanges(connection, settings, options.attributes, entries, stored)).catch(fail),
      close: async () => unread.end(new Problem("unreachable", `The feed from ${connection.url} was closed.`, "url")),
    };
  } catch (error) {
    unread.end(error);
    throw error;
  }
}
