import { setTimeout } from "node:timers/promises";
import type { ChangedEntry, ChangeFeed } from "@/lib/connectors/change-feed";
import type { LdapConnection } from "../protocol/connection";
import type { Entry } from "../protocol/entry";
import { anyEntry } from "../protocol/filters";
import { idsOf } from "../protocol/identifiers";
import type { Search } from "../protocol/search";
import { groupIdAttributes } from "../read/groups";
import type { PeopleReader } from "../read/people";
import type { LdapSettings } from "../settings";
import type { UnreadChanges } from "./unread-changes";

export interface WatchContext {
  connection: LdapConnection;
  settings: LdapSettings;
  /** The server's root entry, if it may be read. */
  root: Entry | undefined;
  /** From `watchSearch`. */
  search: Search;
  unread: UnreadChanges;
  pollMs: number | undefined;
  /** Waits for the work given earlier to end. OpenLDAP allows one paged search at a time on a connection. */
  inTurn<T>(work: () => Promise<T>): Promise<T>;
}

/** One way to learn which entries change. */
export interface Watch extends Pick<ChangeFeed, "method" | "blindSpots" | "seesDeletions"> {
  /** What a position belongs to, besides the method and the address. */
  server?: string;
  /** Resolves once it has caught up from the position, or from now, and goes on until the feed ends. */
  start(position: string | null): Promise<void>;
}

/** The server will not be watched this way, or not from this position. The message is the cause, in a few words. */
export class WatchRefused extends Error {}

export const UNKNOWN_DELETION = "An entry was deleted, and the directory does not say whose it was.";

/**
 * Every entry below the tops, whatever its class. With the source's own bases and filter, a search would miss those
 * who have just left them, and the groups that nesting passes through.
 */
export function watchSearch(settings: LdapSettings, reader: PeopleReader, tops: string[]): Search {
  const attributes = ["objectclass", ...groupIdAttributes(settings)];
  return { ...reader.search, bases: tops, scope: "sub", filter: anyEntry, attributes };
}

export function changedEntry(entry: Entry, settings: LdapSettings): ChangedEntry {
  const classes = entry.texts("objectclass").map((name) => name.toLowerCase());
  const isIn = (section: "users" | "groups") =>
    settings[section].objectClasses.some((name) => classes.includes(name.toLowerCase()));
  const type = isIn("users") === isIn("groups") ? null : isIn("users") ? "person" : "group";
  const attributes = type === "group" ? groupIdAttributes(settings) : [settings.users.idAttribute.toLowerCase()];
  return { externalId: attributes.flatMap((name) => idsOf(entry, name))[0] ?? null, name: entry.dn, type };
}

export function takingTurns(): WatchContext["inTurn"] {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
}

/** Does the work after each pause, until the feed ends. A failure ends the feed. */
export function repeat(unread: UnreadChanges, pauseMs: number, work: () => Promise<unknown>): void {
  const loop = async () => {
    for (;;) await setTimeout(pauseMs, null, { signal: unread.signal }).then(work);
  };
  loop().catch((error: unknown) => unread.end(error));
}
