import { type CharSet, codeOf, complement, type Range, union } from "./char-set";
import { unicodeProperty } from "./unicode-property";

/** Reads the inside of a simple character class, such as `a-z_`. */
const listed = (members: string): CharSet =>
  union([...members.matchAll(/(.)(?:-(.))?/gs)].map(([, a = "", b = a]): Range => [codeOf(a), codeOf(b)]));

const properties = (...names: string[]): CharSet => union(...names.map((name) => unicodeProperty(name) ?? []));

export const ANYTHING = complement([]);
export const NOT_NEWLINE = complement(listed("\n"));
export const HORIZONTAL_SPACE = listed("\t \u00a0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000");
export const VERTICAL_SPACE = listed("\n-\r\u0085\u2028\u2029");

const invisible = () => union(properties("Cc", "Cn", "Co", "Cs", "Zl", "Zp"), listed("\u061c\u2066-\u2069"));

/** Each class as PCRE defines it: in ASCII, and then under the `u` flag where that differs. */
const POSIX_CLASSES = new Map<string, [ascii: string, unicode?: () => CharSet]>([
  ["alnum", ["0-9A-Za-z", () => properties("L", "N")]],
  ["alpha", ["A-Za-z", () => properties("L")]],
  ["ascii", ["\0-\x7f"]],
  ["blank", ["\t ", () => HORIZONTAL_SPACE]],
  ["cntrl", ["\0-\x1f\x7f", () => properties("Cc")]],
  ["digit", ["0-9", () => properties("Nd")]],
  ["graph", ["!-~", () => complement(union(invisible(), HORIZONTAL_SPACE))]],
  ["lower", ["a-z", () => properties("Ll")]],
  ["print", [" -~", () => complement(invisible())]],
  ["punct", ["!-/:-@[-`{-~", () => union(properties("P"), listed("$+<=>^`|~"))]],
  ["space", ["\t-\r ", () => union(HORIZONTAL_SPACE, VERTICAL_SPACE)]],
  ["upper", ["A-Z", () => properties("Lu")]],
  ["word", ["0-9A-Za-z_", () => properties("L", "N", "Mn", "Pc")]],
  ["xdigit", ["0-9A-Fa-f"]],
]);

export function posixClass(name: string, unicode: boolean): CharSet | null {
  const definition = POSIX_CLASSES.get(name);
  if (!definition) return null;
  const [ascii, wide] = definition;
  return unicode && wide ? wide() : listed(ascii);
}

const SHORTHANDS: Record<string, (unicode: boolean) => CharSet | null> = {
  d: (unicode) => posixClass("digit", unicode),
  s: (unicode) => posixClass("space", unicode),
  w: (unicode) => posixClass("word", unicode),
  h: () => HORIZONTAL_SPACE,
  v: () => VERTICAL_SPACE,
};

const shorthandSets = new Map<string, CharSet | null>();

/** The set that `\d`, `\W` and their like stand for, or null for any other letter. */
export function shorthandClass(letter: string, unicode: boolean): CharSet | null {
  const key = `${letter} ${unicode}`;
  if (!shorthandSets.has(key)) {
    const set = SHORTHANDS[letter.toLowerCase()]?.(unicode) ?? null;
    shorthandSets.set(key, set && letter !== letter.toLowerCase() ? complement(set) : set);
  }
  return shorthandSets.get(key) ?? null;
}
