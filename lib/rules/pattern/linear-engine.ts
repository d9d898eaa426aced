import { RE2JS } from "re2js";
import { groupsInUse, holdsGroup, unrolledSize } from "./analyse";
import { type Anchor, nodesIn, type Pattern } from "./syntax";
import { type Anchors, translate } from "./translate";

/** re2js writes counts out in full, so larger patterns are slow to compile. */
const MAX_SIZE = 4_000;

const ANCHORS: Anchors = {
  start: "\\A",
  end: "\\z",
  "end-or-final-newline": "\\z",
  "line-start": "(?m:^)",
  "line-end": "(?m:$)",
  "word-edge": "\\b",
  "not-word-edge": "\\B",
};

export interface LinearEngine {
  /** The most work that one character of a proposal can cost. */
  size: number;
  /** False for the few proposals on which re2js's anchors differ from PCRE's. */
  suits(proposal: string): boolean;
  match(proposal: string): string | null;
}

/** Compiles for re2js, or gives null when the pattern needs backtracking. */
export function linearEngine(pattern: Pattern): LinearEngine | null {
  const nodes = nodesIn(pattern.root);
  const inUse = [...groupsInUse(pattern.root)];
  const size = unrolledSize(pattern.root);
  const needsBacktracking = nodes.some((node) =>
    node.kind === "look"
      ? !node.behind || inUse.some((group) => holdsGroup(node, group))
      : node.kind === "reference" || node.kind === "atomic",
  );
  if (needsBacktracking || size > MAX_SIZE) return null;

  const { source, outputGroups } = translate(pattern, ANCHORS);
  let compiled: RE2JS;
  try {
    compiled = RE2JS.compile(source, RE2JS.LOOKBEHINDS);
  } catch {
    // re2js has limits of its own, such as counts up to 1,000.
    return null;
  }

  const uses = (...anchors: Anchor[]) => nodes.some((node) => node.kind === "anchor" && anchors.includes(node.anchor));
  const mindsFinalNewline = uses("end-or-final-newline", "line-start");
  const mindsNonAscii = pattern.unicode && uses("word-edge", "not-word-edge");
  return {
    size,
    suits: (proposal) =>
      !(mindsFinalNewline && proposal.endsWith("\n")) && !(mindsNonAscii && /\P{ASCII}/u.test(proposal)),
    match(proposal) {
      const matcher = compiled.matcher(proposal);
      if (!matcher.find()) return null;
      return outputGroups.map((group) => matcher.group(group)).findLast((text) => text !== null) ?? "";
    },
  };
}
