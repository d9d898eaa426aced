import { canBeEmpty, groupsInUse, isEmptyAsLastResort } from "./analyse";
import type { CharSet } from "./char-set";
import { type Anchor, invalid, type Node, type Pattern, type Repeat, unsupported } from "./syntax";

/** Bounds the time either engine takes to compile, which no time limit can interrupt. */
const MAX_SOURCE_LENGTH = 200_000;

export type Anchors = Record<Anchor, string>;

export interface Translation {
  source: string;
  /** The output is the last of these groups that took part in the match. */
  outputGroups: number[];
}

function characterSource(code: number): string {
  const character = String.fromCodePoint(code);
  if (code < 0x80) return /\w/.test(character) ? character : `\\x${code.toString(16).padStart(2, "0")}`;
  return character;
}

export function setSource(set: CharSet): string {
  // Surrogates never reach an engine, and two of them side by side here would be read as one character.
  const ranges = set
    .map(([first, last]) => [isSurrogate(first) ? 0xe000 : first, isSurrogate(last) ? 0xd7ff : last] as const)
    .filter(([first, last]) => first <= last)
    .map(([first, last]) => characterSource(first) + (first === last ? "" : `-${characterSource(last)}`));
  return ranges.length > 0 ? `[${ranges.join("")}]` : "[^\\s\\S]";
}

const isSurrogate = (code: number) => code >= 0xd800 && code <= 0xdfff;

/** Writes a pattern in the syntax that re2js and RegExp share. `afterFork` follows each part that can branch. */
export function translate(pattern: Pattern, anchors: Anchors, afterFork = ""): Translation {
  const inUse = groupsInUse(pattern.root);
  // Groups are renumbered: unused ones are dropped, and loops and atomic groups add their own.
  const copiesOfGroup = new Map<number, number[]>();
  let written = 0;
  let length = 0;

  function write(node: Node): string {
    const lengthBefore = length;
    const source = writeNode(node) + (["choice", "repeat", "anchor", "look"].includes(node.kind) ? afterFork : "");
    length = lengthBefore + source.length;
    if (length > MAX_SOURCE_LENGTH) throw invalid("The pattern is too complex. Split it into several rows.");
    return source;
  }

  function writeNode(node: Node): string {
    switch (node.kind) {
      case "set":
        return setSource(node.set);
      case "anchor":
        return anchors[node.anchor];
      case "sequence":
        return node.items.map(write).join("");
      case "choice":
        return `(?:${node.items.map(write).join("|")})`;
      case "look":
        return `(?${node.behind ? "<" : ""}${node.negated ? "!" : "="}${write(node.body)})`;
      case "reference":
        return `(?:\\${copiesOfGroup.get(node.group)?.at(-1)})`;
      case "repeat":
        return writeRepeat(node);
      case "capture":
        if (!inUse.has(node.group)) return `(?:${write(node.body)})`;
        copiesOfGroup.set(node.group, [...(copiesOfGroup.get(node.group) ?? []), ++written]);
        return `(${write(node.body)})`;
      case "atomic": {
        // A look-ahead is never re-entered, so consuming what it captured is an atomic match.
        const group = ++written;
        return `(?=(${write(node.body)}))(?:\\${group})`;
      }
    }
  }

  function writeRepeat({ body, min, max, lazy }: Repeat): string {
    const loop = (from: number, to: number) =>
      `(?:${write(body)}){${from},${to === Infinity ? "" : to}}${lazy ? "?" : ""}`;
    if (min === max || body.kind === "reference" || !canBeEmpty(body)) return loop(min, max);

    // PCRE accepts a round that matches nothing, and then stops. Other engines reject that round, which changes
    // the output, so it is written after the loop.
    if (max === 1) return lazy ? `(?:|${write(body)})` : `(?:${write(body)}|)`;
    if (lazy || !isEmptyAsLastResort(body)) {
      throw unsupported("Repeating a group that may match nothing", "make it match at least one character");
    }
    return max === Infinity ? loop(0, max) + write(body) : loop(max, max);
  }

  const source = write(pattern.root);
  if (pattern.groupCount > 0) return { source, outputGroups: copiesOfGroup.get(1) ?? [] };
  return { source, outputGroups: [0] };
}
