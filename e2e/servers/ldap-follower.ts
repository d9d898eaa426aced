import { randomUUID } from "node:crypto";
import type { Client } from "ldapts";
import { onTestFinished } from "vitest";
import type { ChangedEntry, StoredDirectory } from "@/lib/connectors/change-feed";
import { openFeed } from "@/lib/connectors/ldap/follow/open-feed";
import type { LdapTarget } from "@/lib/connectors/ldap/protocol/connect";
import { readWhole } from "./ldap-target";

export const FEED_OPTIONS = { attributes: ["title"], pollMs: 20 };

/** Adds an entry that no source reads. Once a feed has reported it, the feed has seen the edits before it. */
export async function addMarker(admin: Client, top: string): Promise<string> {
  const ou = `marker-${randomUUID()}`;
  await admin.add(`ou=${ou},${top}`, { objectClass: "organizationalUnit", ou });
  return ou;
}

/** Opens a feed and reads everything, as the worker does, but keeps what it learns in memory. */
export async function startFollower(target: LdapTarget, mark: () => Promise<string>) {
  const open = async (cursor: string | null) => {
    const opened = await openFeed(target, cursor, FEED_OPTIONS);
    onTestFinished(opened.close);
    return opened;
  };
  let feed = await open(null);
  const first = await feed.next();
  let { cursor } = first;
  let whole = await readWhole(target, FEED_OPTIONS);
  let people = new Map(whole.people.map((person) => [person.externalId, person]));

  const stored = (): StoredDirectory => ({
    groups: whole.groups,
    async membersOf(id) {
      const dn = whole.groups.find(({ externalId }) => externalId === id)?.dn ?? "";
      return [...people.values()].filter(({ groups }) => groups.includes(dn));
    },
    peopleWithIds: async (ids) => ids.flatMap((id) => people.get(id) ?? []),
  });

  /** Everything reported up to the marker. */
  async function reportsUpTo(marker: string) {
    const entries: ChangedEntry[] = [];
    let gap: string | undefined;
    while (!entries.some(({ name }) => name?.includes(marker))) {
      const report = await feed.next();
      entries.push(...report.entries);
      gap ??= report.gap;
      ({ cursor } = report);
    }
    return { gap, entries: entries.filter(({ name }) => !name?.includes("marker-")) };
  }

  return {
    first,
    stored,
    get feed() {
      return feed;
    },
    get cursor() {
      return cursor;
    },
    get whole() {
      return whole;
    },
    get people() {
      return people;
    },
    async reopen(from = cursor) {
      await feed.close();
      feed = await open(from);
    },
    async readAll() {
      whole = await readWhole(target, FEED_OPTIONS);
      people = new Map(whole.people.map((person) => [person.externalId, person]));
    },
    /** Reads and stores what the edits so far have changed. */
    async catchUp() {
      // The poll that finds the first marker may have passed an entry before it was edited. The next one cannot have.
      const [early, late] = [await reportsUpTo(await mark()), await reportsUpTo(await mark())];
      const entries = [...early.entries, ...late.entries];
      const reading = await feed.read(entries, stored());
      for (const id of reading.goneIds) people.delete(id);
      for (const { externalId } of reading.badEntries) people.delete(externalId ?? "");
      for (const person of reading.people) people.set(person.externalId, person);
      const usernames = reading.people.map(({ username }) => username).sort();
      return { ...reading, usernames, entries, gap: early.gap ?? late.gap };
    },
  };
}
