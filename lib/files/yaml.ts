import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from "yaml";
import { Problem } from "@/lib/model/errors";
import { decodeUnicode } from "./decode";

export const YAML_LIMIT_BYTES = 5 * 1024 * 1024;

export type Path = readonly (string | number)[];

export interface YamlFile {
  value: unknown;
  /** The line of the deepest part of the path that is in the file. */
  lineOf(path: Path): number;
}

/** `numericKeys` hold numbers. Anywhere else digits are kept as typed, since `00731` is a name and not 731. */
export function readYaml(bytes: Uint8Array, numericKeys: readonly string[]): YamlFile {
  if (bytes.length > YAML_LIMIT_BYTES) throw new Problem("invalid", "The file is larger than the limit of 5 MB.");
  const lineCounter = new LineCounter();
  const document = parseDocument(decodeUnicode(bytes), {
    lineCounter,
    prettyErrors: false,
    stringKeys: true,
    merge: true,
  });
  const [error] = document.errors;
  if (error) throw new Problem("invalid", `Line ${lineCounter.linePos(error.pos[0]).line}: ${error.message}.`);

  visit(document, {
    Scalar(_key, node, ancestors) {
      const parent = ancestors.at(-1);
      const key = parent && "key" in parent && isScalar(parent.key) ? String(parent.key.value) : "";
      if (typeof node.value === "number" && !numericKeys.includes(key)) node.value = node.source;
    },
  });
  try {
    return { value: document.toJS(), lineOf: (path) => lineCounter.linePos(offsetOf(document, path)).line };
  } catch (cause) {
    throw new Problem("invalid", `The file's aliases cannot be followed: ${(cause as Error).message}.`);
  }
}

function offsetOf(document: Document, path: Path): number {
  for (let depth = path.length; depth > 0; depth--) {
    const parent = document.getIn(path.slice(0, depth - 1), true);
    const pair = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && key.value === String(path[depth - 1]))
      : undefined;
    const node = pair?.key ?? document.getIn(path.slice(0, depth), true);
    if (isNode(node) && node.range) return node.range[0];
  }
  return 0;
}
