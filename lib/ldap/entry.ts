import type { Attribute, SearchEntry } from "ldapts";

/** A value that holds a NUL is binary data that happens to be valid UTF-8. */
const isText = (value: unknown): value is string => typeof value === "string" && !value.includes("\0");

/** A search result whose attributes are found by lower-case name, however the server spelled them. */
export class Entry {
  readonly dn: string;
  private readonly attributes = new Map<string, Attribute[]>();
  /** For each attribute that arrived in part (`member;range=0-1499`), the position of its first missing value. */
  private unfinished: Map<string, number> | undefined;

  constructor(found: SearchEntry) {
    this.dn = found.name;
    for (const attribute of found.attributes) this.add(attribute);
  }

  add(attribute: Attribute): void {
    let name = attribute.type.toLowerCase();
    const range = /;range=\d+-(\d+|\*)/.exec(name);
    if (range) {
      name = name.replace(range[0], "");
      this.unfinished ??= new Map();
      if (range[1] === "*") this.unfinished.delete(name);
      else this.unfinished.set(name, Number(range[1]) + 1);
    }
    const parts = this.attributes.get(name);
    if (parts) parts.push(attribute);
    else this.attributes.set(name, [attribute]);
  }

  /** An attribute with values still to fetch, and where they start. */
  get nextRange(): [name: string, start: number] | undefined {
    return this.unfinished?.entries().next().value;
  }

  /** The values that are text. The list is not copied when all of them are, which spares a large read much garbage. */
  texts(name: string): string[] {
    const parts = this.attributes.get(name) ?? [];
    const values: unknown[] =
      parts.length > 1 ? parts.flatMap<unknown>((part) => part.values) : (parts[0]?.values ?? []);
    return values.every(isText) ? values : values.filter(isText);
  }

  bytes(name: string): Buffer[] {
    return this.attributes.get(name)?.flatMap((part) => part.parsedBuffers) ?? [];
  }
}
