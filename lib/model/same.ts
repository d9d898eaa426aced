/** Deep equality of plain JSON values. Key order does not matter, and an undefined key counts as absent. */
export function same(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (typeof left !== "object" || typeof right !== "object" || left === null || right === null) return false;
  if (Array.isArray(left) !== Array.isArray(right)) return false;
  const [a, b] = [left as Record<string, unknown>, right as Record<string, unknown>];
  return Object.keys({ ...a, ...b }).every((key) => same(a[key], b[key]));
}
