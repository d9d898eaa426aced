import { alwaysCaptures, groupsInUse, holdsGroup } from "./analyse";
import { tellsCasesApart } from "./letter-case";
import { childrenOf, type Node, nodesIn, type Pattern, unsupported } from "./syntax";

/** Throws a Problem for the patterns that RegExp would accept but read differently from PCRE. */
export function refuseWhatRegExpMisreads({ root, unicode }: Pattern): void {
  const nodes = nodesIn(root);
  const inUse = [...groupsInUse(root)];
  checkReferences(root, []);

  for (const node of nodes) {
    // RegExp forgets a group at the start of each round, where PCRE keeps its last value.
    if (node.kind === "repeat" && node.max > 1 && holdsGroup(node.body, 1) && !alwaysCaptures(node.body, 1)) {
      throw unsupported("In this pattern, an optional group 1 inside a repeat", "write that group as (?:…)");
    }
    if (node.kind === "look" && node.behind) checkLookBehind(node.body, inUse);
  }

  // Such a reference is matched against the proposal with its case folded, which the rest must not notice.
  if (nodes.some((node) => node.kind === "reference" && node.ignoreCase)) {
    const mindsCase = (node: Node) =>
      node.kind === "set" ? tellsCasesApart(node.set, unicode) : node.kind === "reference" && !node.ignoreCase;
    if (nodes.some(mindsCase))
      throw unsupported("A back-reference that ignores case in a partly case-sensitive pattern");
  }
}

/** A reference to a group that took no part fails in PCRE, but succeeds in RegExp. */
function checkReferences(node: Node, matchedBefore: Node[]): void {
  if (node.kind === "reference" && !matchedBefore.some((earlier) => alwaysCaptures(earlier, node.group))) {
    throw unsupported("A back-reference to a group that may not have matched");
  }
  childrenOf(node).forEach((child, index, siblings) => {
    checkReferences(child, node.kind === "sequence" ? [...matchedBefore, ...siblings.slice(0, index)] : matchedBefore);
  });
}

/** RegExp matches a look-behind from right to left, and PCRE from left to right. */
function checkLookBehind(body: Node, groups: number[]): void {
  const nodes = nodesIn(body);
  if (nodes.some((node) => node.kind === "reference")) throw unsupported("A back-reference inside a look-behind");
  if (nodes.some((node) => node.kind === "atomic")) {
    throw unsupported("An atomic group or possessive quantifier inside a look-behind");
  }
  const captures = (node: Node) => groups.some((group) => holdsGroup(node, group));
  const dependsOnDirection = (node: Node) =>
    node.kind === "repeat" ? node.min !== node.max || captures(node) : node.kind === "choice" && node !== body;
  if (captures(body) && nodes.some(dependsOnDirection)) {
    throw unsupported("Capturing inside a look-behind that has repeats or alternatives", "write the group as (?:…)");
  }
}
