import { type CharSet, codeOf, single } from "./char-set";
import { ANYTHING, NOT_NEWLINE, VERTICAL_SPACE } from "./named-sets";
import { literalSet, readClass, readEscape } from "./read-characters";
import { Scanner } from "./scanner";
import { type Anchor, invalid, type Node, type Pattern, quote, unsupported } from "./syntax";

const MAX_COUNT = 65_535;
const MAX_DEPTH = 100;
const QUANTIFIER = /^(?:[*+?]|\{(\d+)(?:(,)(\d*))?\})/;

const REFUSED: [start: RegExp, feature: string, advice?: string][] = [
  [/^(?:\(\?(?:R|[+-]?\d|&|P>)|\\g[<'])/, "Recursion or a subroutine call"],
  [/^\(\?\(/, "A conditional group"],
  [/^\(\?\|/, "A branch reset group"],
  [/^\(\?C/, "A callout"],
  [/^\(\?<?\*/, "A non-atomic assertion"],
  [/^\(\*[A-Za-z:]/, "A control verb such as (*SKIP)"],
  [/^\\K/, "The match reset \\K", "put the part you want in group 1"],
  [/^\\X/, "The grapheme escape \\X"],
  [/^\\C/, "The byte escape \\C"],
  [/^\\N\{(?!\d)/, "A named character, \\N{…},"],
  // Older PHP reads these as plain text and newer PHP as a count.
  [/^\{(?=[ \t,]*\d)(?!\d+(?:,\d*)?\})[\d \t]*(?:,[\d \t]*)?\}/, "A count with spaces or no minimum", "write {0,3}"],
];

const ESCAPED_ANCHORS: Record<string, Anchor> = {
  A: "start",
  G: "start",
  z: "end",
  Z: "end-or-final-newline",
  b: "word-edge",
  B: "not-word-edge",
};

const anchor = (name: Anchor): Node => ({ kind: "anchor", anchor: name });
const oneOf = (set: CharSet): Node => ({ kind: "set", set });
const joined = (kind: "sequence" | "choice", items: Node[]): Node =>
  items.length === 1 && items[0] ? items[0] : { kind, items };

const CRLF = joined("sequence", [oneOf(single(13)), oneOf(single(10))]);
const LINE_BREAK: Node = { kind: "atomic", body: joined("choice", [CRLF, oneOf(VERTICAL_SPACE)]) };

/** Reads PCRE syntax, and throws a Problem for whatever is malformed or not understood. */
export function parsePattern(body: string, flags: string): Pattern {
  return new Parser(body, flags).readPattern();
}

class Parser {
  private readonly scanner: Scanner;
  private readonly groupsByName = new Map<string, number>();
  private flags: string;
  private groupCount = 0;
  private depth = 0;

  constructor(body: string, flags: string) {
    this.scanner = new Scanner(body);
    this.flags = flags;
  }

  readPattern(): Pattern {
    const body = this.readChoice();
    if (this.scanner.rest !== "") throw invalid('A ")" has no opening "(".');
    const root = this.has("A") ? joined("sequence", [anchor("start"), body]) : body;
    return { root, groupCount: this.groupCount, unicode: this.has("u") };
  }

  private has(flag: string): boolean {
    return this.flags.includes(flag);
  }

  private skipIgnored(): void {
    const { scanner } = this;
    do scanner.skipQuoteMarks();
    while (
      !scanner.quoting &&
      (scanner.take(/^\(\?#[^)]*\)/) || (this.has("x") && scanner.take(/^(?:\p{Pattern_White_Space}|#[^\n]*)/u)))
    );
  }

  private readChoice(): Node {
    const options = [this.readSequence()];
    while (this.scanner.take(/^\|/)) options.push(this.readSequence());
    return joined("choice", options);
  }

  private readSequence(): Node {
    const { scanner } = this;
    const items: Node[] = [];
    for (;;) {
      this.skipIgnored();
      if (scanner.rest === "" || (!scanner.quoting && /^[|)]/.test(scanner.rest))) return joined("sequence", items);
      if (scanner.quoting) {
        items.push(this.readRepeat(this.literal(codeOf(scanner.next()))));
        continue;
      }
      const refused = REFUSED.find(([start]) => start.test(scanner.rest));
      if (refused) throw unsupported(refused[1], refused[2]);
      if (this.readInlineFlags(")")) continue;
      const position = this.readAnchor();
      items.push(position ? anchor(position) : this.readRepeat(this.readAtom()));
    }
  }

  private readInlineFlags(ending: ")" | ":"): boolean {
    const found = /^\(\?(?:(\^)([a-zA-Z]*)|([a-zA-Z]*)(?:-([a-zA-Z]*))?)([):])/.exec(this.scanner.rest);
    if (found?.[5] !== ending) return false;
    const added = found[2] ?? found[3] ?? "";
    const removed = found[4] ?? "";
    const unknown = /xx|[^imsxU]/.exec(`${added}i${removed}`);
    if (unknown) throw unsupported(`The inline flag ${quote(unknown[0])}`);
    const kept = found[1] ? this.flags.replace(/[imsx]/g, "") : this.flags;
    this.flags = [...kept, ...added].filter((flag) => !removed.includes(flag)).join("");
    this.scanner.rest = this.scanner.rest.slice(found[0].length);
    return true;
  }

  private readAnchor(): Anchor | undefined {
    if (this.scanner.take(/^\^/)) return this.has("m") ? "line-start" : "start";
    if (this.scanner.take(/^\$/)) return this.has("m") ? "line-end" : this.has("D") ? "end" : "end-or-final-newline";
    return ESCAPED_ANCHORS[this.scanner.take(/^\\([AGzZbB])/)?.[1] ?? ""];
  }

  private readRepeat(body: Node): Node {
    const { scanner } = this;
    this.skipIgnored();
    const quantifier = scanner.quoting ? null : scanner.take(QUANTIFIER);
    if (!quantifier) return body;

    const [sign, from, comma, to] = quantifier;
    if ([from, to].some((count) => Number(count) > MAX_COUNT)) throw invalid("A count cannot exceed 65,535.");
    const min = from ? Number(from) : sign === "+" ? 1 : 0;
    const max = sign === "?" ? 1 : to ? Number(to) : from && !comma ? min : Infinity;
    if (max < min) throw invalid(`The count ${sign} runs backwards.`);

    this.skipIgnored();
    const mode = scanner.quoting ? undefined : scanner.take(/^[?+]/)?.[0];
    if (mode === "+") return { kind: "atomic", body: { kind: "repeat", body, min, max, lazy: false } };
    return { kind: "repeat", body, min, max, lazy: (mode === "?") !== this.has("U") };
  }

  private readAtom(): Node {
    const { scanner } = this;
    const stray = scanner.take(QUANTIFIER);
    if (stray) throw invalid(`The ${quote(stray[0])} has nothing to repeat.`);
    const reference = this.readReference();
    if (reference !== null) return { kind: "reference", group: reference, ignoreCase: this.has("i") };
    if (scanner.rest.startsWith("(")) return this.readGroup();
    if (scanner.take(/^\[/)) return oneOf(readClass(scanner, this.flags));
    if (scanner.take(/^\./)) return oneOf(this.has("s") ? ANYTHING : NOT_NEWLINE);
    if (scanner.take(/^\\N/)) return oneOf(NOT_NEWLINE);
    if (scanner.take(/^\\R/)) return LINE_BREAK;
    const meaning = scanner.take(/^\\/) ? readEscape(scanner, this.flags) : codeOf(scanner.next());
    return typeof meaning === "number" ? this.literal(meaning) : oneOf(meaning);
  }

  private literal(code: number): Node {
    return oneOf(literalSet([code, code], this.flags));
  }

  /** The number of the group that a back-reference names, if one comes next. */
  private readReference(): number | null {
    const { scanner } = this;
    // `\12` is an octal character unless twelve groups come before it.
    const digits = /^\\([1-7]\d+)/.exec(scanner.rest)?.[1];
    if (digits && Number(digits) > this.groupCount) return null;
    const found = scanner.take(
      /^(?:\\([1-9]\d*)|\\g(-?\d+)|\\g\{(-?\d+)\}|\\[gk]\{(\w+)\}|\\k<(\w+)>|\\k'(\w+)'|\(\?P=(\w+)\))/,
    );
    if (!found) return null;

    const number = Number(found[1] ?? found[2] ?? found[3]);
    const name = found.slice(4).join("");
    const group = name ? (this.groupsByName.get(name) ?? 0) : number < 0 ? this.groupCount + 1 + number : number;
    if (group < 1 || group > this.groupCount) throw invalid(`The back-reference ${found[0]} names no earlier group.`);
    return group;
  }

  private readGroup(): Node {
    if (++this.depth > MAX_DEPTH) throw invalid(`Groups are nested more than ${MAX_DEPTH} deep.`);
    const outerFlags = this.flags;
    const wrap = this.readGroupOpening();
    const body = this.readChoice();
    if (!this.scanner.take(/^\)/)) throw invalid('A group is missing its closing ")".');
    this.flags = outerFlags;
    this.depth--;
    return wrap(body);
  }

  private readGroupOpening(): (body: Node) => Node {
    const { scanner } = this;
    if (this.readInlineFlags(":")) return (body) => body;
    if (scanner.take(/^\(\?>/)) return (body) => ({ kind: "atomic", body });
    const look = scanner.take(/^\(\?(<?)([=!])/);
    if (look) return (body) => ({ kind: "look", behind: look[1] === "<", negated: look[2] === "!", body });

    const opening = scanner.take(/^\((?:\?P?<([A-Za-z_]\w*)>|\?'([A-Za-z_]\w*)'|(?!\?))/);
    if (!opening) throw invalid(`The group that starts ${quote(scanner.rest.slice(0, 8))} is not well formed.`);
    const group = ++this.groupCount;
    const name = opening[1] ?? opening[2];
    if (name && this.groupsByName.has(name)) throw invalid(`Two groups are named ${quote(name)}.`);
    if (name) this.groupsByName.set(name, group);
    return (body) => ({ kind: "capture", group, body });
  }
}
