import type { Attribute, SearchEntry } from "ldapts";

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

  /** The values that are text. One holding a NUL is binary data that happens to be valid UTF-8. */
  texts(name: string): string[] {
    const texts: string[] = [];
    for (const part of this.attributes.get(name) ?? []) {
      for (const value of part.values) if (typeof value === "string" && !value.includes("\0")) texts.push(value);
    }
    return texts;
  }

  bytes(name: string): Buffer[] {
    return this.attributes.get(name)?.flatMap((part) => part.parsedBuffers) ?? [];
  }
}
