export type Range = readonly [first: number, last: number];

/** Code points as sorted ranges that neither overlap nor touch. */
export type CharSet = readonly Range[];

export const LAST_CODE_POINT = 0x10ffff;

export const codeOf = (character: string): number => character.codePointAt(0) ?? 0;

export const single = (code: number): CharSet => [[code, code]];

export function contains(set: CharSet, code: number): boolean {
  let [low, high] = [0, set.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((set[middle]?.[1] ?? 0) < code) low = middle + 1;
    else high = middle;
  }
  return (set[low]?.[0] ?? Infinity) <= code;
}

export function union(...sets: (readonly Range[])[]): CharSet {
  const merged: [number, number][] = [];
  for (const [first, last] of [...new Set(sets)].flat().sort((a, b) => a[0] - b[0])) {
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
