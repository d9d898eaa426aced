import { viewOf } from "./utf8-index";

export const TAG = {
  boolean: 0x01,
  integer: 0x02,
  octets: 0x04,
  sequence: 0x30,
  set: 0x31,
  enumerated: 0x0a,
  searchEntry: 0x64,
  searchDone: 0x65,
  searchReference: 0x73,
  intermediate: 0x79,
  controls: 0xa0,
} as const;

const CONSTRUCTED = 0x20;
const LONG_FORM = 0x80;
/** No answer in LDAP nests half as deep. */
const MAX_DEPTH = 16;

export type BerElement = { tag: number; content: Buffer };

export class MalformedMessage extends Error {}

/** Walks the BER elements of `bytes` without copying them. Nothing it points at lies outside the limit given. */
export class BerCursor {
  readonly bytes: Buffer;
  readonly view: DataView;
  tag = 0;
  /** Where the content of the element last read begins and ends. */
  start = 0;
  end = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }

  /** Reads the tag and length at `at`; false if they run past `limit`. The content may not have arrived yet. */
  readHeader(at: number, limit: number): boolean {
    if (at + 2 > limit) return false;
    const { bytes } = this;
    let length = bytes[at + 1] as number;
    let start = at + 2;
    // LDAP forbids the indefinite form (RFC 4511, 5.1), but not padding: Active Directory always uses four bytes.
    if (length === LONG_FORM) throw new MalformedMessage();
    if (length > LONG_FORM) {
      start += length - LONG_FORM;
      if (start > limit) return false;
      length = 0;
      for (let next = at + 2; next < start; next++) length = length * 256 + (bytes[next] as number);
    }
    this.tag = bytes[at] as number;
    this.start = start;
    this.end = start + length;
    return true;
  }

  /** Reads the element at `at`, which must end by `limit` and have the `tag`, if one is given. */
  read(at: number, limit: number, tag?: number): void {
    const fits = this.readHeader(at, limit) && this.end <= limit;
    if (!fits || (tag !== undefined && this.tag !== tag)) throw new MalformedMessage();
  }

  /** The elements that fill the span. It is for small messages, since it makes an object of each. */
  elements(from = 0, limit = this.bytes.length): BerElement[] {
    const elements: BerElement[] = [];
    for (let at = from; at < limit; at = this.end) {
      this.read(at, limit);
      elements.push({ tag: this.tag, content: this.bytes.subarray(this.start, this.end) });
    }
    return elements;
  }

  /** Throws unless whole elements fill the span exactly, at every depth. */
  checkNesting(from: number, limit: number, depth = 0): void {
    if (depth > MAX_DEPTH) throw new MalformedMessage();
    for (let at = from; at < limit; ) {
      this.read(at, limit);
      at = this.end;
      if (this.tag & CONSTRUCTED) this.checkNesting(this.start, at, depth + 1);
    }
  }
}
