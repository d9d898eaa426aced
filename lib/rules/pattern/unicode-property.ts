import { type CharSet, LAST_CODE_POINT } from "./char-set";

// Unknown names are not kept, so this cannot outgrow Unicode's own list.
const known = new Map<string, CharSet>();

function propertyTest(name: string): RegExp | null {
  const property = name === "L&" ? "LC" : name;
  if (!/^[A-Za-z_]+$/.test(property)) return null;
  // PCRE reads a bare script name as its script extensions.
  for (const spelling of [property, `Script_Extensions=${property}`]) {
    try {
      return new RegExp(`\\p{${spelling}}`, "u");
    } catch {
      // Not a property of this kind.
    }
  }
  return null;
}

/** The characters of `\p{name}`, or null for an unknown name. Spelled out so both engines use one Unicode version. */
export function unicodeProperty(name: string): CharSet | null {
  const cached = known.get(name);
  if (cached) return cached;
  const test = propertyTest(name);
  if (!test) return null;

  const ranges: [number, number][] = [];
  for (let code = 0; code <= LAST_CODE_POINT; code = lastAlike(code) + 1) {
    if (!test.test(String.fromCodePoint(code))) continue;
    const previous = ranges.at(-1);
    if (previous?.[1] === code - 1) previous[1] = lastAlike(code);
    else ranges.push([code, lastAlike(code)]);
  }
  known.set(name, ranges);
  return ranges;
}

/** Planes 4 to 13 are unassigned and 15 and 16 are private, each but for its last two code points. */
function lastAlike(code: number): number {
  const plane = code >> 16;
  return plane >= 4 && plane !== 14 && (code & 0xffff) === 0 ? code + 0xfffd : code;
}
