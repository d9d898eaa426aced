const MAX_BYTES_A_CHARACTER = 3;

/** A list of texts that only grows, kept end to end as UTF-8 outside the JavaScript heap. */
export class TextList {
  private bytes = Buffer.alloc(0);
  /** Where each text starts, and last where the next will. */
  private starts = new Uint32Array(16);
  private length = 0;

  push(text: string): void {
    const start = this.starts[this.length] as number;
    const room = start + text.length * MAX_BYTES_A_CHARACTER;
    if (room > this.bytes.length) {
      // Not filled with zeros, so the spare half takes no memory until it is used.
      const larger = Buffer.allocUnsafe(room * 2);
      this.bytes.copy(larger, 0, 0, start);
      this.bytes = larger;
    }
    if (++this.length === this.starts.length) {
      const larger = new Uint32Array(this.length * 2);
      larger.set(this.starts);
      this.starts = larger;
    }
    this.starts[this.length] = start + this.bytes.write(text, start);
  }

  at(position: number): string {
    return this.bytes.toString(undefined, this.starts[position], this.starts[position + 1]);
  }
}
