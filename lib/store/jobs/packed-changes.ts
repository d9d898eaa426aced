import type { Change } from "@/lib/model/changes/change";
import type { Ref } from "@/lib/model/common/ref";
import { same } from "@/lib/model/common/same";

// A large job gives the same few grants to many people. Stored in full, they would be most of its preview.

/** A change without its target. */
export type Pattern = Omit<Change, "target">;

/**
 * An [id, name] pair sets the target of the elements after it, and a number stands for a stored pattern.
 * An element that no pair precedes has a target of its own.
 */
export type PackedChanges = ([id: string, name: string] | number | Pattern | Change)[];

/** Past these limits grants are stored in full, so that looking for a pattern stays quick. */
const MAX_PATTERNS_PER_ROLE = 8;
const MAX_PATTERNS_PER_JOB = 5000;

export class ChangePacker {
  private readonly patterns: Pattern[] = [];
  private readonly numbersByRole = new Map<string, number[]>();
  private taken = 0;

  pack(changes: readonly Change[]): PackedChanges {
    const packed: PackedChanges = [];
    let target: Ref | undefined;
    for (const change of changes) {
      if (change.target.id !== target?.id || change.target.name !== target.name) {
        ({ target } = change);
        packed.push([target.id, target.name]);
      }
      packed.push(this.numberOf(change) ?? patternOf(change));
    }
    return packed;
  }

  /** The patterns made since the last call. They must be stored with the items that name them. */
  takeNewPatterns(): { number: number; change: Pattern }[] {
    const first = this.taken;
    this.taken = this.patterns.length;
    return this.patterns.slice(first).map((change, index) => ({ number: first + index, change }));
  }

  private numberOf(change: Change): number | undefined {
    if (change.kind !== "grant.add" && change.kind !== "grant.update" && change.kind !== "grant.remove")
      return undefined;
    if ("hidden" in change) return undefined;
    const numbers = this.numbersByRole.get(change.role.id) ?? [];
    const known = numbers.find((number) => same(change, this.patterns[number], "target"));
    if (
      known !== undefined ||
      numbers.length === MAX_PATTERNS_PER_ROLE ||
      this.patterns.length === MAX_PATTERNS_PER_JOB
    )
      return known;
    this.numbersByRole.set(change.role.id, [...numbers, this.patterns.length]);
    return this.patterns.push(patternOf(change)) - 1;
  }
}

/** JSON leaves out what is undefined. The hidden part is stored apart. */
const patternOf = (change: Change) => ({ ...change, target: undefined, hidden: undefined });

export function unpackChanges(packed: PackedChanges, patterns: readonly Pattern[]): Change[] {
  const changes: Change[] = [];
  let target: Ref | undefined;
  for (const each of packed) {
    if (Array.isArray(each)) {
      target = { id: each[0], name: each[1] };
      continue;
    }
    const pattern = typeof each === "number" ? patterns[each] : each;
    if (!pattern) throw new Error(`A job's item names pattern ${each}, which is not stored.`);
    const change = (typeof each === "number" ? Object.assign({}, pattern) : pattern) as Change;
    if (target) change.target = target;
    changes.push(change);
  }
  return changes;
}
