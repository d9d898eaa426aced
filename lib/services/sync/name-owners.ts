import { batchesOf } from "@/lib/model/common/batches";
import type { SourcePerson } from "@/lib/model/sources/people";
import { nameKeysOf } from "@/lib/services/mapping/source-plan";
import { nameOwnersJson, parsePairs } from "@/lib/store/load/accounts";
import type { ReadTransaction } from "@/lib/store/postgres/read-transaction";
import { sql } from "@/lib/store/postgres/sql";

/** Account ids by name key. What a plan has claimed or freed stands over whatever is learnt later. */
class Owners extends Map<string, string> {
  private readonly freed = new Set<string>();

  override delete(key: string): boolean {
    this.freed.add(key);
    return super.delete(key);
  }

  learn(stored: Map<string, string>): void {
    for (const [key, id] of stored) if (!this.has(key) && !this.freed.has(key)) this.set(key, id);
  }
}

/** Who held the usernames and e-mail addresses that a sync asks about, when its transaction began. */
export class NameOwners {
  readonly usernames = new Owners();
  readonly emails = new Owners();

  constructor(private readonly transaction: ReadTransaction) {}

  /** Comes before planning anyone who is to get a name that their account does not have. */
  async lookUp(people: readonly SourcePerson[]): Promise<void> {
    if (people.length === 0) return;
    const { text, values } = sql`SELECT ${nameOwnersJson("username", nameKeysOf(people, "username"))} AS usernames,
      ${nameOwnersJson("email", nameKeysOf(people, "email"))} AS emails`;
    const { rows } = await this.transaction.client.query(text, values);
    this.usernames.learn(parsePairs(rows[0].usernames));
    this.emails.learn(parsePairs(rows[0].emails));
  }

  /** These people in batches whose names have been looked up. The database works on the next while one is in use. */
  async *lookedUp(people: Iterable<SourcePerson>, size: number): AsyncGenerator<SourcePerson[]> {
    let ready: SourcePerson[] | undefined;
    for (const batch of batchesOf(people, size)) {
      const looking = this.lookUp(batch);
      // Its failure is met below, or is of no interest because the caller has stopped reading.
      looking.catch(() => {});
      if (ready) yield ready;
      await looking;
      ready = batch;
    }
    if (ready) yield ready;
  }
}
