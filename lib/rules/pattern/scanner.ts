/** A position in the text of a pattern. */
export class Scanner {
  /** The text not yet read. */
  rest: string;
  /** Inside `\Q…\E`, where every character stands for itself. */
  quoting = false;
  /** The Unicode properties named so far. */
  readonly properties = new Set<string>();

  constructor(text: string) {
    this.rest = text;
  }

  /** Reads past `expected`, which must begin with `^`, if it comes next. */
  take(expected: RegExp): RegExpExecArray | null {
    const found = expected.exec(this.rest);
    if (found) this.rest = this.rest.slice(found[0].length);
    return found;
  }

  /** Reads one character, or "" at the end. */
  next(): string {
    return this.take(/^./su)?.[0] ?? "";
  }

  skipQuoteMarks(): void {
    for (;;) {
      if (this.take(/^\\E/)) this.quoting = false;
      else if (!this.quoting && this.take(/^\\Q/)) this.quoting = true;
      else return;
    }
  }
}
