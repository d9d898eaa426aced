import type { ChangedEntry } from "@/lib/connectors/change-feed";

/** Past this many, a full read is quicker than asking for each. */
export const MOST_UNREAD = 10_000;
export const TOO_MANY = `More than ${MOST_UNREAD.toLocaleString("en")} entries changed at once.`;

/** Holds what a watch has found until the feed's reader asks for it. */
export class UnreadChanges {
  private readonly ending = new AbortController();
  private entries = new Map<string, ChangedEntry>();
  private gap: string | undefined;
  private position = "";
  private isFirst = true;
  private wake = () => {};

  /** Aborted, with the Problem as its reason, once the feed has ended. */
  get signal(): AbortSignal {
    return this.ending.signal;
  }

  get isEmpty(): boolean {
    return this.entries.size === 0 && !this.gap;
  }

  add(entry: ChangedEntry): void {
    if (this.entries.size >= MOST_UNREAD) this.missed(TOO_MANY);
    else this.entries.set(JSON.stringify([entry.externalId, entry.name]), entry);
  }

  /** For an entry that has to be read once more, though the position has not moved. */
  addAgain(entry: ChangedEntry): void {
    this.add(entry);
    this.wake();
  }

  missed(why: string): void {
    this.gap ??= why;
  }

  /** Says that every change up to this position has been added. */
  reach(position: string): void {
    this.position = position;
    this.wake();
  }

  end(problem: unknown): void {
    this.ending.abort(problem);
    this.wake();
  }

  /** Waits until there is something to tell, except the first time. */
  async take(): Promise<{ position: string; entries: ChangedEntry[]; gap: string | undefined }> {
    while (!this.signal.aborted && !this.isFirst && this.isEmpty) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    this.signal.throwIfAborted();
    const taken = { position: this.position, entries: [...this.entries.values()], gap: this.gap };
    this.entries = new Map();
    this.gap = undefined;
    this.isFirst = false;
    return taken;
  }
}
