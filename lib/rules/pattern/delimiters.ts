import { invalid, quote } from "./syntax";

const FLAGS = "imsxuUAD";
// Round, square and angle brackets are left out: `(a|b)` and `[ab]` are far more likely to be bare patterns.
const DELIMITED = /^\s*(?:([/#~@%!;`|+])(.*)\1|\{(.*)\})([A-Za-z]*)\s*$/s;

/** Takes `/body/flags` apart. Text without delimiters is all body. */
export function splitDelimiters(text: string): { body: string; flags: string } {
  const parts = DELIMITED.exec(text);
  if (!parts) {
    if (!text.trimStart().startsWith("/")) return { body: text, flags: "" };
    throw invalid('The pattern starts with "/" but does not end with one. To match a slash, write \\/.');
  }

  const [, delimiter, plain, braced, flags = ""] = parts;
  const body = plain ?? braced ?? "";
  const unescaped = body.replace(/\\./gs, "");
  if (unescaped.endsWith("\\")) throw invalid("The closing delimiter is escaped, so the pattern never ends.");
  if (delimiter && unescaped.includes(delimiter)) {
    throw invalid(`The delimiter ${quote(delimiter)} appears inside the pattern. Write it as \\${delimiter}.`);
  }
  const unknown = [...flags].find((flag) => !FLAGS.includes(flag));
  if (unknown) throw invalid(`The flag ${quote(unknown)} is not supported: the flags are ${[...FLAGS].join(" ")}.`);
  return { body, flags };
}
