export type Range = readonly [first: number, last: number];

/** Code points as sorted ranges that neither overlap nor touch. */
export type CharSet = readonly Range[];

export const LAST_CODE_POINT = 0x10ffff;

export const codeOf = (character: string): number => character.codePointAt(0) ?? 0;

export const single = (code: number): CharSet => [[code, code]];

export const contains = (set: CharSet, code: number): boolean =>
  set.some(([first, last]) => first <= code && code <= last);

export function union(...sets: (readonly Range[])[]): CharSet {
  const merged: [number, number][] = [];
  for (const [first, last] of sets.flat().sort((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function complement(set: CharSet): CharSet {
  const gaps: Range[] = [];
  let next = 0;
  for (const [first, last] of set) {
    if (first > next) gaps.push([next, first - 1]);
    next = last + 1;
  }
  if (next <= LAST_CODE_POINT) gaps.push([next, LAST_CODE_POINT]);
  return gaps;
}
