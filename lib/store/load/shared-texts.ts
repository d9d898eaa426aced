import { memoize } from "@/lib/model/common/memoize";
import type { ReadTransaction } from "@/lib/store/postgres/read-transaction";

/** What the numbers in a source's identities stand for, for a reader that goes through all of them. */
export class SharedTexts {
  private readonly texts = new Map<number, string>();
  private highest = 0;

  constructor(private readonly sourceId: string) {}

  /** Writers take turns and never reuse a number, so only higher ones can be new. */
  async loadNew({ client }: ReadTransaction): Promise<void> {
    const { rows } = await client.query<{ number: number; text: string }>(
      "SELECT number, text FROM shared_text WHERE source_id = $1 AND number > $2 ORDER BY number",
      [this.sourceId, this.highest],
    );
    for (const { number, text } of rows) this.texts.set(number, text);
    this.highest = rows.at(-1)?.number ?? this.highest;
  }

  readonly group = (number: number): string => this.textOf(number);

  readonly asked = memoize((number: number): string[] => JSON.parse(this.textOf(number)));

  private textOf(number: number): string {
    const text = this.texts.get(number);
    if (text === undefined) throw new Error(`An identity names shared text ${number}, which is not stored.`);
    return text;
  }
}
