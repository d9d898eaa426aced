import { type CharSet, codeOf, complement, LAST_CODE_POINT, type Range, union } from "./char-set";
import { withOtherCases } from "./letter-case";
import { posixClass, shorthandClass } from "./named-sets";
import type { Scanner } from "./scanner";
import { invalid, quote, unsupported } from "./syntax";
import { unicodeProperty } from "./unicode-property";

/** Each new property costs a pass over Unicode. */
const MAX_PROPERTIES = 16;

// `\b` only gets here from inside a class, where it is a backspace.
const CONTROL_CODES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, f: 12, r: 13, e: 27 };

export function literalSet(range: Range, flags: string): CharSet {
  return flags.includes("i") ? withOtherCases(range, flags.includes("u")) : [range];
}

/** Reads what follows a backslash as one character or a set of them. */
export function readEscape(scanner: Scanner, flags: string): number | CharSet {
  const hex = scanner.take(/^x(?:\{([\da-fA-F]+)\}|([\da-fA-F]{1,2}))/);
  if (hex) return checkedCode(Number.parseInt(hex[1] ?? hex[2] ?? "", 16), hex[0], flags);
  const octal = scanner.take(/^(?:o\{([0-7]+)\}|([0-7]{1,3}))/);
  if (octal) return checkedCode(Number.parseInt(octal[1] ?? octal[2] ?? "", 8), octal[0], flags);
  const control = scanner.take(/^c([ -~])/);
  if (control) return codeOf((control[1] ?? "").toUpperCase()) ^ 0x40;
  const property = scanner.take(/^([pP])(?:\{(\^?)([^}]*)\}|([A-Za-z]))/);
  if (property) {
    const set = namedProperty(scanner, property[3] ?? property[4] ?? "");
    return (property[1] === "P") !== (property[2] === "^") ? complement(set) : set;
  }

  const letter = scanner.next();
  if (letter === "") throw invalid("The pattern ends with a lone backslash.");
  if (!/[A-Za-z\d]/.test(letter)) return codeOf(letter);
  const meaning = CONTROL_CODES[letter] ?? shorthandClass(letter, flags.includes("u"));
  if (meaning === null) throw invalid(`The escape \\${letter} is unknown, incomplete or out of place.`);
  return meaning;
}

function checkedCode(code: number, written: string, flags: string): number {
  // Without `u` PHP would match one byte of a character, and proposals here are text.
  if (code > 0x7f && !flags.includes("u")) throw unsupported(`The byte escape \\${written}`, "add the u flag");
  if (code > LAST_CODE_POINT || (code >= 0xd800 && code <= 0xdfff)) throw invalid(`\\${written} is not a character.`);
  return code;
}

function namedProperty(scanner: Scanner, name: string): CharSet {
  if (scanner.properties.add(name).size > MAX_PROPERTIES) {
    throw invalid(`The pattern names more than ${MAX_PROPERTIES} Unicode properties.`);
  }
  const set = unicodeProperty(name);
  if (!set) throw unsupported(`The Unicode property ${quote(name)}`);
  return set;
}

/** Reads what follows the `[` of a character class. */
export function readClass(scanner: Scanner, flags: string): CharSet {
  if (/^([:.=])[^\]]*\1\]/.test(scanner.rest)) {
    throw invalid("A POSIX class belongs inside a character class, as in [[:alpha:]].");
  }
  scanner.skipQuoteMarks();
  const negated = !scanner.quoting && scanner.take(/^\^/);
  const members: CharSet[] = [];
  for (;;) {
    scanner.skipQuoteMarks();
    // A `]` that comes first is a member.
    if (members.length > 0 && !scanner.quoting && scanner.take(/^\]/)) break;
    members.push(readRange(scanner, flags));
  }
  return negated ? complement(union(...members)) : union(...members);
}

function readRange(scanner: Scanner, flags: string): CharSet {
  const first = readMember(scanner, flags);
  scanner.skipQuoteMarks();
  if (scanner.quoting || !scanner.take(/^-(?!(?:\\Q\\E|\\E)*\])/)) {
    return typeof first === "number" ? literalSet([first, first], flags) : first;
  }
  scanner.skipQuoteMarks();
  const last = readMember(scanner, flags);
  if (typeof first !== "number" || typeof last !== "number") {
    throw invalid("A range needs one character at each end. To match a hyphen, write \\-.");
  }
  if (last < first) throw invalid(`The range ${quote(String.fromCodePoint(first, 0x2d, last))} runs backwards.`);
  return literalSet([first, last], flags);
}

function readMember(scanner: Scanner, flags: string): number | CharSet {
  if (scanner.rest === "") throw invalid('A character class is missing its closing "]".');
  if (scanner.quoting) return codeOf(scanner.next());
  if (scanner.take(/^\\/)) return readEscape(scanner, flags);
  if (scanner.take(/^\[([.=])[^\]]*\1\]/)) throw unsupported("A POSIX collating element");
  const posix = scanner.take(/^\[:(\^?)([^\]]*):\]/);
  if (!posix) return codeOf(scanner.next());

  const [, negated, name = ""] = posix;
  const unicode = flags.includes("u");
  // PCRE widens these two under `i`, but not their Unicode forms.
  const widened = flags.includes("i") && !unicode && (name === "upper" || name === "lower");
  const set = posixClass(widened ? "alpha" : name, unicode);
  if (!set) throw unsupported(`The POSIX class ${quote(name)}`);
  return negated ? complement(set) : set;
}
