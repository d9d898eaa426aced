import { foldCase } from "./letter-case";
import { shorthandClass } from "./named-sets";
import { refuseWhatRegExpMisreads } from "./native-limits";
import { nodesIn, type Pattern } from "./syntax";
import { type Anchors, setSource, translate } from "./translate";

const ANCHORS: Anchors = {
  start: "^",
  end: "$",
  "end-or-final-newline": "(?=\\n?$)",
  "line-start": "(?:^|(?<=\\n)(?!$))",
  "line-end": "(?=\\n|$)",
  "word-edge": "\\b",
  "not-word-edge": "\\B",
};

// While compiling, V8 follows every path through neighbouring optional parts. For `(?:a?|b?)` written 40 times that
// is 2^40 paths, and no time limit can interrupt it. It looks no further than a back-reference, so each fork is
// followed by one to an empty group, which always matches.
const BARRIER = "\\k<barrier>";
const BARRIER_GROUP = "(?<barrier>)";

function unicodeAnchors(): Anchors {
  const word = setSource(shorthandClass("w", true) ?? []);
  const edge = `(?:(?<=${word})(?!${word})|(?<!${word})(?=${word}))`;
  return { ...ANCHORS, "word-edge": edge, "not-word-edge": `(?!${edge})` };
}

/** Compiles for RegExp. The result can backtrack without end, so it must only be called under a time limit. */
export function nativeEngine(pattern: Pattern): (proposal: string) => string | null {
  refuseWhatRegExpMisreads(pattern);
  const nodes = nodesIn(pattern.root);
  const hasWordEdge = nodes.some((node) => node.kind === "anchor" && node.anchor.endsWith("word-edge"));
  const anchors = pattern.unicode && hasWordEdge ? unicodeAnchors() : ANCHORS;
  const { source, outputGroups } = translate(pattern, anchors, BARRIER);
  const folds = nodes.some((node) => node.kind === "reference" && node.ignoreCase);
  const compiled = new RegExp(source + BARRIER_GROUP, "dgu");

  return (proposal) => {
    const text = folds ? foldCase(proposal, pattern.unicode) : proposal;
    for (const found of text.matchAll(compiled)) {
      // V8 also tries assertions between the two halves of a surrogate pair.
      if ((text.codePointAt(found.index - 1) ?? 0) > 0xffff) continue;
      const span = outputGroups.map((group) => found.indices?.[group]).findLast((indices) => indices !== undefined);
      return span ? proposal.slice(...span) : "";
    }
    return null;
  };
}
