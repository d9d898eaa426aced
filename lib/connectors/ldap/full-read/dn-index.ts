import { dnKey } from "@/lib/model/ldap/dn";
import type { Entry } from "../protocol/entry";
import { type Spans, Utf8Index } from "../protocol/utf8-index";
import type { PacedLoop } from "./paced-loop";

/**
 * Finds things by DN: as spelled first, which nearly always hits, and by meaning only on a miss.
 * Add everything before the first look-up.
 */
export class DnIndex<T> {
  private readonly forEach: PacedLoop;
  private readonly spellings = new Utf8Index();
  private readonly values: T[] = [];
  /** Null remembers a miss, so that no spelling is parsed twice. */
  private readonly byExactText = new Map<string, T | null>();
  /** Null where the server tells apart two names that mean the same, as a third spelling could be either. */
  private readonly byMeaning = new Map<string, T | null>();

  constructor(forEach: PacedLoop) {
    this.forEach = forEach;
  }

  /** False if the DN was there already. */
  add(dn: string, value: T): boolean {
    if (!this.spellings.add(dn)) return false;
    this.values.push(value);
    return true;
  }

  /** Only as it was spelled when added. */
  has(dn: string): boolean {
    return this.spellings.numberOf(dn) !== undefined;
  }

  /** Visits what the attribute's values name letter for letter, without decoding them. Returns the other values. */
  findExact(entry: Entry, attribute: string, visit: (found: T) => void): string[] {
    const numbersOf = (values: Spans) => this.spellings.numbersOf(values);
    return entry.lookUpValues(attribute, numbersOf, (number) => visit(this.values[number] as T));
  }

  /** Calls `visit` for each DN, with null for one that names nothing here. */
  async findEach(dns: string[], visit: (found: T | null, dn: string, position: number) => void): Promise<void> {
    if (dns.length === 0) return;
    if (this.byExactText.size === 0)
      await this.forEach(this.values, (value, number) => this.index(this.spellings.textOf(number), value));
    await this.forEach(dns, (dn, position) => visit(this.find(dn), dn, position));
  }

  private index(dn: string, value: T): void {
    this.byExactText.set(dn, value);
    const key = dnKey(dn);
    if (key !== null) this.byMeaning.set(key, this.byMeaning.has(key) ? null : value);
  }

  private find(dn: string): T | null {
    const known = this.byExactText.get(dn);
    if (known !== undefined) return known;
    const key = dnKey(dn);
    const found = key === null ? null : (this.byMeaning.get(key) ?? null);
    this.byExactText.set(dn, found);
    return found;
  }
}
