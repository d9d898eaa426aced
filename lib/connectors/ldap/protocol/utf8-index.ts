import { randomInt } from "node:crypto";

export const MOST_SPANS = 128;

/** Runs of bytes in one buffer: the first `count` in the two lists. */
export interface Spans {
  view: DataView;
  count: number;
  starts: Int32Array;
  ends: Int32Array;
}

export const viewOf = (bytes: Buffer) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** So that nobody can choose names that all land in one place. */
const SEED = randomInt(2 ** 30);
const MAX_BYTES_A_CHARACTER = 3;

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function hashOf(view: DataView, start: number, end: number): number {
  let hash = SEED;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mix(hash, view.getInt32(at, true));
  for (; at < end; at++) hash = mix(hash, view.getUint8(at));
  return mix(hash, end - start);
}

const EMPTY = -1;
/** Before each text stand its number and its length, four bytes each. */
const HEADER = 8;

/**
 * Numbers texts from 0 in the order added, and finds them by their UTF-8 bytes. A Map would need a new string for
 * each look-up, and a large directory makes millions.
 */
export class Utf8Index {
  /** The texts with their headers, end to end. */
  private bytes = Buffer.alloc(1024);
  private view = viewOf(this.bytes);
  /** Where each header starts, and last where the next will. */
  private readonly places = [0];
  /** Open addressing, at most a quarter full. A slot holds the place of a header. */
  private slots = new Int32Array(16).fill(EMPTY);

  private readonly hashes = new Int32Array(MOST_SPANS);
  private readonly guesses = new Int32Array(MOST_SPANS);
  private readonly numbers = new Int32Array(MOST_SPANS);

  /** False if the text was there already. */
  add(text: string): boolean {
    const slot = this.slotOfText(text);
    if (this.slots[slot] !== EMPTY) return false;
    const number = this.places.length - 1;
    const place = this.places[number] as number;
    this.view.setInt32(place, number, true);
    this.slots[slot] = place;
    this.places.push(place + HEADER + this.view.getInt32(place + 4, true));
    if (this.places.length * 4 > this.slots.length) this.spread();
    return true;
  }

  numberOf(text: string): number | undefined {
    const place = this.slots[this.slotOfText(text)] as number;
    return place === EMPTY ? undefined : this.view.getInt32(place, true);
  }

  textOf(number: number): string {
    return this.bytes.toString(undefined, (this.places[number] as number) + HEADER, this.places[number + 1]);
  }

  /**
   * -1 where there is no such text; the list is reused by the next call. A large table is mostly outside the
   * processor's cache, and short loops over many texts let it wait for several of them at once.
   */
  numbersOf({ view, count, starts, ends }: Spans): Int32Array {
    const { slots, view: own, hashes, guesses, numbers } = this;
    const mask = slots.length - 1;
    for (let at = 0; at < count; at++) hashes[at] = hashOf(view, starts[at] as number, ends[at] as number);
    for (let at = 0; at < count; at++) guesses[at] = slots[(hashes[at] as number) & mask] as number;
    for (let at = 0; at < count; at++)
      numbers[at] = guesses[at] === EMPTY ? -1 : own.getInt32(guesses[at] as number, true);
    for (let at = 0; at < count; at++) {
      const start = starts[at] as number;
      const end = ends[at] as number;
      if (numbers[at] === -1 || this.isSpelled(guesses[at] as number, view, start, end)) continue;
      const place = slots[this.slotOf(hashes[at] as number, view, start, end)] as number;
      numbers[at] = place === EMPTY ? -1 : own.getInt32(place, true);
    }
    return numbers;
  }

  /** Leaves the text and its length after the last one, where `add` may keep them. */
  private slotOfText(text: string): number {
    const place = this.places.at(-1) as number;
    const start = place + HEADER;
    const room = start + text.length * MAX_BYTES_A_CHARACTER;
    if (room > this.bytes.length) {
      // Not filled with zeros, so the spare half takes no memory until it is used.
      const larger = Buffer.allocUnsafe(room * 2);
      this.bytes.copy(larger, 0, 0, place);
      [this.bytes, this.view] = [larger, viewOf(larger)];
    }
    const end = start + this.bytes.write(text, start);
    this.view.setInt32(place + 4, end - start, true);
    return this.slotOf(hashOf(this.view, start, end), this.view, start, end);
  }

  /** Where the text is, or else where it would go. */
  private slotOf(hash: number, view: DataView, start: number, end: number): number {
    const mask = this.slots.length - 1;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const place = this.slots[slot] as number;
      if (place === EMPTY || this.isSpelled(place, view, start, end)) return slot;
    }
  }

  private isSpelled(place: number, view: DataView, start: number, end: number): boolean {
    const own = this.view;
    if (own.getInt32(place + 4, true) !== end - start) return false;
    const shift = place + HEADER - start;
    let at = start;
    for (; at + 4 <= end; at += 4) if (view.getInt32(at, true) !== own.getInt32(at + shift, true)) return false;
    for (; at < end; at++) if (view.getUint8(at) !== own.getUint8(at + shift)) return false;
    return true;
  }

  private spread(): void {
    const { view, places } = this;
    this.slots = new Int32Array(this.slots.length * 4).fill(EMPTY);
    for (let number = 0; number < places.length - 1; number++) {
      const place = places[number] as number;
      const end = places[number + 1] as number;
      this.slots[this.slotOf(hashOf(view, place + HEADER, end), view, place + HEADER, end)] = place;
    }
  }
}
