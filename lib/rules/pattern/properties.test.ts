import fc from "fast-check";
import { expect, test } from "vitest";
import { compilePattern, patternError } from "./compile";
import { linearEngine } from "./linear-engine";
import { nativeEngine } from "./native-engine";
import { parsePattern } from "./parse";

const RUNS = { seed: 1, numRuns: 1_000 };
const compile = (text: string) => compilePattern(text, (work) => work());
const madeOf = (units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 8 });

const { sequence } = fc.letrec<{ sequence: string; group: string }>((tie) => ({
  group: fc
    .tuple(fc.constantFrom("(", "(?:", "(?i:", "(?<=", "(?<!"), fc.array(tie("sequence"), { maxLength: 2 }))
    .map(([opening, options]) => `${opening}${options.join("|")})`),
  sequence: fc
    .array(
      fc.oneof(
        { maxDepth: 2 },
        fc.constantFrom("a", "b", "é", ".", "[^a]", "\\w", "\\W", "[[:upper:]]", "a+", "^", "$", "\\b", "\\z"),
        fc.tuple(tie("group"), fc.constantFrom("", "", "*", "+", "?", "+?", "{1,2}")).map((parts) => parts.join("")),
      ),
      { maxLength: 3 },
    )
    .map((items) => items.join("")),
}));

test("both engines give the same output", () => {
  const proposals = fc.array(madeOf([..."aabAé😀 \n"]), { minLength: 5 });
  fc.assert(
    fc.property(sequence, fc.subarray([..."imsuUAD"]), proposals, (body, flags, texts) => {
      fc.pre(patternError(`/(?=)${body}/${flags.join("")}`) === null);
      const pattern = parsePattern(body, flags.join(""));
      const linear = linearEngine(pattern);
      fc.pre(linear !== null);
      const suited = texts.filter(linear.suits);
      expect(suited.map(nativeEngine(pattern))).toEqual(suited.map(linear.match));
    }),
    RUNS,
  );
});

test("any text is either refused in one line or can be matched", () => {
  const pieces = [..."a1/#()[]{}|*+?^$-,:\\\n\ud800😀", "(?", "(?=", "(?<", "\\Q", "\\E", "\\p{", "\\g", "\\x"];
  fc.assert(
    fc.property(madeOf(pieces), (text) => {
      const error = patternError(text);
      if (error === null) compile(text)("a1-");
      else expect(error).toMatch(/^.+$/);
    }),
    { ...RUNS, numRuns: 5_000 },
  );
});

test("escaped text matches itself on both engines", () => {
  fc.assert(
    fc.property(fc.oneof(fc.string(), fc.string({ unit: "binary" })), (text) => {
      const escaped = text.replace(/[^A-Za-z\d]/gu, "\\$&");
      expect(compile(`/^${escaped}$/D`)(text)).toBe(text);
      expect(compile(`/(?=)^${escaped}$/D`)(text)).toBe(text);
    }),
    RUNS,
  );
});
