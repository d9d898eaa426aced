import { randomInt } from "node:crypto";

/** A run of bytes. */
export interface Span {
  readonly view: DataView;
  readonly start: number;
  readonly end: number;
}

export const viewOf = (bytes: Buffer) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** So that nobody can choose names that all land in one place. */
const SEED = randomInt(2 ** 30);
const MAX_BYTES_A_CHARACTER = 3;

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function hashOf({ view, start, end }: Span): number {
  let hash = SEED;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mix(hash, view.getInt32(at, true));
  for (; at < end; at++) hash = mix(hash, view.getUint8(at));
  return mix(hash, end - start);
}

/**
 * Numbers texts from 0 in the order added, and finds them by their UTF-8 bytes. A Map would need a new string for
 * each look-up, and a large directory makes millions.
 */
export class SpellingTable {
  /** The texts, end to end. Number n lies between `bounds[n]` and `bounds[n + 1]`. */
  private bytes = Buffer.alloc(1024);
  private view = viewOf(this.bytes);
  private readonly bounds = [0];
  /** Open addressing, at most half full. A slot holds a text's number, or -1. */
  private slots = new Int32Array(16).fill(-1);

  /** False if the text was there already. */
  add(text: string): boolean {
    const number = this.bounds.length - 1;
    const start = this.bounds[number] as number;
    const room = start + text.length * MAX_BYTES_A_CHARACTER;
    if (room > this.bytes.length) {
      this.bytes = Buffer.concat([this.bytes], room * 2);
      this.view = viewOf(this.bytes);
    }
    const end = start + this.bytes.write(text, start);
    const slot = this.slotOf({ view: this.view, start, end });
    if (this.slots[slot] !== -1) return false;
    this.slots[slot] = number;
    this.bounds.push(end);
    if (this.bounds.length * 2 > this.slots.length) this.spread();
    return true;
  }

  /** -1 if there is no such text. */
  numberOf(span: Span): number {
    return this.slots[this.slotOf(span)] as number;
  }

  /** Where the text is, or else where it would go. */
  private slotOf(span: Span): number {
    const mask = this.slots.length - 1;
    for (let slot = hashOf(span) & mask; ; slot = (slot + 1) & mask) {
      const number = this.slots[slot] as number;
      if (number === -1 || this.isSpelled(number, span)) return slot;
    }
  }

  private isSpelled(number: number, { view, start, end }: Span): boolean {
    const shift = (this.bounds[number] as number) - start;
    if (this.bounds[number + 1] !== end + shift) return false;
    let at = start;
    for (; at + 4 <= end; at += 4) if (view.getInt32(at, true) !== this.view.getInt32(at + shift, true)) return false;
    for (; at < end; at++) if (view.getUint8(at) !== this.view.getUint8(at + shift)) return false;
    return true;
  }

  private spread(): void {
    const { view, bounds } = this;
    this.slots = new Int32Array(this.slots.length * 4).fill(-1);
    for (let number = 0; number < bounds.length - 1; number++) {
      this.slots[this.slotOf({ view, start: bounds[number] as number, end: bounds[number + 1] as number })] = number;
    }
  }
}
