export async function timed<Value>(work: () => Promise<Value>): Promise<{ seconds: number; value: Value }> {
  const start = performance.now();
  const value = await work();
  return { seconds: (performance.now() - start) / 1000, value };
}

export const percentile = (values: readonly number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? Number.NaN;

/** The seconds that each of several runs took, one after another. */
export async function repeated(runs: number, work: (run: number) => Promise<unknown>): Promise<number[]> {
  const seconds: number[] = [];
  for (let run = 0; run < runs; run++) seconds.push((await timed(() => work(run))).seconds);
  return seconds;
}

/** A figure from a run that did the wrong work would be worse than none. */
export function insist(holds: boolean, what: string): void {
  if (!holds) throw new Error(`The benchmark stopped, because this did not hold: ${what}`);
}

export const inSeconds = (seconds: number): string => `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
export const inMilliseconds = (seconds: number): string => `${Math.round(seconds * 1000)} ms`;

/** Prints one row of the Markdown table, as soon as it is known. */
export function row(work: string, figure: string, target?: { text: string; met: boolean }): void {
  console.log(`| ${work} | ${figure} | ${target?.text ?? ""} | ${target ? (target.met ? "met" : "**missed**") : ""} |`);
}
