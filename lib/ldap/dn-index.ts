import { dnKey } from "@/lib/model/dn";
import type { PacedLoop } from "./paced-loop";

/** Finds things by DN: as spelled first, which nearly always hits, and by meaning only on a miss. */
export class DnIndex<T> {
  private readonly forEach: PacedLoop;
  /** Null remembers a miss, so that no spelling is parsed twice. */
  private readonly bySpelling = new Map<string, T | null>();
  /** Null where the server tells apart two names that mean the same, as a third spelling could be either. */
  private byMeaning: Map<string, T | null> | undefined;

  constructor(forEach: PacedLoop) {
    this.forEach = forEach;
  }

  /** False if the DN was there already. Add everything before the first `findEach`. */
  add(dn: string, value: T): boolean {
    if (this.bySpelling.has(dn)) return false;
    this.bySpelling.set(dn, value);
    return true;
  }

  /** Calls `visit` once for each DN, in no set order, with null for one that names nothing here. */
  async findEach(dns: string[], visit: (found: T | null, dn: string, position: number) => void): Promise<void> {
    const missed: number[] = [];
    await this.forEach(dns, (dn, position) => {
      const known = this.bySpelling.get(dn);
      if (known === undefined) missed.push(position);
      else visit(known, dn, position);
    });
    if (missed.length === 0) return;
    const byMeaning = this.byMeaning ?? (await this.indexMeanings());
    await this.forEach(missed, (position) => {
      const dn = dns[position] as string;
      let found = this.bySpelling.get(dn);
      if (found === undefined) {
        const key = dnKey(dn);
        found = key === null ? null : (byMeaning.get(key) ?? null);
        this.bySpelling.set(dn, found);
      }
      visit(found, dn, position);
    });
  }

  private async indexMeanings(): Promise<Map<string, T | null>> {
    const byMeaning = new Map<string, T | null>();
    await this.forEach([...this.bySpelling.keys()], (dn) => {
      const key = dnKey(dn);
      if (key !== null) byMeaning.set(key, byMeaning.has(key) ? null : (this.bySpelling.get(dn) ?? null));
    });
    this.byMeaning = byMeaning;
    return byMeaning;
  }
}
