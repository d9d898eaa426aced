import type { BadEntry, GroupName, SourceGroup, SourcePerson } from "@/lib/model/sources/people";

/** An entry that was added, changed, moved or deleted. At least one of its id and its name is known. */
export interface ChangedEntry {
  externalId: string | null;
  name: string | null;
  /** Null where the source does not say, as for many deletions. */
  type: "person" | "group" | null;
}

export interface FeedReport {
  /** Opening a feed with it gives every change after these. */
  cursor: string;
  entries: ChangedEntry[];
  /** Why changes before this cursor may have been missed, so that only a full read can find them. A sentence. */
  gap?: string;
}

export type StoredPerson = Pick<SourcePerson, "externalId" | "name" | "username">;

/** What Roleward last stored of the source, so that a feed can tell whom a changed entry affects. */
export interface StoredDirectory {
  groups: readonly SourceGroup[];
  /** Everyone stored as a member of the group with this id, through nesting too. */
  membersOf(groupId: string): Promise<StoredPerson[]>;
  /** Those of these ids that are stored as people who have not left. */
  peopleWithIds(externalIds: readonly string[]): Promise<StoredPerson[]>;
}

/** The people whom some changed entries affect. It says nothing of anybody else. */
export interface PartialReading {
  /** Each exactly as a full read would give them now. */
  people: SourcePerson[];
  /** Stored people whom a search for their id, which ran to its end, did not find. */
  goneIds: string[];
  badEntries: BadEntry[];
  /** The groups that `people` are in, so that a renamed one costs nobody a role. */
  groups: GroupName[];
  /** Why a full read is needed as well: groups came, went or moved, or too many are affected. A sentence. */
  incomplete?: string;
}

/** An open line to one server, which tells what changes there. Every failure is a Problem, and ends the feed. */
export interface ChangeFeed {
  /** Its name in the console, such as "Content sync". */
  method: string;
  /** What this method cannot notice on this server, in sentences. */
  blindSpots: string[];
  seesDeletions: boolean;
  /**
   * Waits for a change, and gives all that have come since the last call. The first call answers as soon as the feed
   * has caught up, even with nothing. It has a `gap` if the feed was opened without a cursor, or the cursor was refused.
   */
  next(): Promise<FeedReport>;
  /** Reads from the same server. It may be called while `next` waits, and with entries of any earlier report. */
  read(entries: readonly ChangedEntry[], stored: StoredDirectory): Promise<PartialReading>;
  /** A waiting `next` then rejects. */
  close(): Promise<void>;
}
