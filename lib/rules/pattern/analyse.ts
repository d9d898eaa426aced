import { childrenOf, type Node, nodesIn } from "./syntax";

/** Errs towards yes: a back-reference counts, whatever its group holds. */
export function canBeEmpty(node: Node): boolean {
  switch (node.kind) {
    case "set":
      return false;
    case "anchor":
    case "look":
    case "reference":
      return true;
    case "choice":
      return node.items.some(canBeEmpty);
    case "repeat":
      return node.min === 0 || canBeEmpty(node.body);
    default:
      return childrenOf(node).every(canBeEmpty);
  }
}

/** True when the node can match nothing anywhere, but tries every longer match first. */
export function isEmptyAsLastResort(node: Node): boolean {
  switch (node.kind) {
    case "capture":
    case "sequence":
      return childrenOf(node).every(isEmptyAsLastResort);
    case "choice":
      return !node.items.slice(0, -1).some(canBeEmpty) && node.items.slice(-1).every(isEmptyAsLastResort);
    case "repeat":
      return !node.lazy && (canBeEmpty(node.body) ? isEmptyAsLastResort(node.body) : node.min === 0);
    default:
      return false;
  }
}

export const holdsGroup = (node: Node, group: number): boolean =>
  nodesIn(node).some((inner) => inner.kind === "capture" && inner.group === group);

/** True when every way of matching the node gives the group a value. */
export function alwaysCaptures(node: Node, group: number): boolean {
  if (node.kind === "capture" && node.group === group) return true;
  if (node.kind === "choice" || (node.kind === "look" && node.negated)) return false;
  if (node.kind === "repeat" && node.min === 0) return false;
  return childrenOf(node).some((child) => alwaysCaptures(child, group));
}

/** The groups whose text matters: group 1 and those referred back to. */
export const groupsInUse = (root: Node): Set<number> =>
  new Set([1, ...nodesIn(root).flatMap((node) => (node.kind === "reference" ? [node.group] : []))]);

/** The size of the node with its counts written out, which bounds a linear engine's work for each character. */
export function unrolledSize(node: Node): number {
  const inner = childrenOf(node).reduce((total, child) => total + unrolledSize(child), 0);
  if (node.kind !== "repeat") return inner + 1;
  const copies = node.max === Infinity ? node.min + (canBeEmpty(node.body) ? 2 : 1) : node.max;
  return inner * Math.max(copies, 1) + 1;
}
