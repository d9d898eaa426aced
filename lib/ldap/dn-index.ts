import { dnKey } from "@/lib/model/dn";

/** Finds things by DN: as spelled first, which nearly always hits, and by meaning only on a miss. */
export class DnIndex<T> {
  /** Null remembers a miss, so that no spelling is parsed twice. */
  private readonly bySpelling = new Map<string, T | null>();
  /** Null where the server tells apart two names that mean the same, as a third spelling could be either. */
  private readonly byMeaning = new Map<string, T | null>();

  /** False if the DN was there already. Add everything before the first `find`. */
  add(dn: string, value: T): boolean {
    if (this.bySpelling.has(dn)) return false;
    this.bySpelling.set(dn, value);
    const key = dnKey(dn);
    if (key !== null) this.byMeaning.set(key, this.byMeaning.has(key) ? null : value);
    return true;
  }

  find(dn: string): T | null {
    const known = this.bySpelling.get(dn);
    if (known !== undefined) return known;
    const key = dnKey(dn);
    const found = key === null ? null : (this.byMeaning.get(key) ?? null);
    this.bySpelling.set(dn, found);
    return found;
  }
}
