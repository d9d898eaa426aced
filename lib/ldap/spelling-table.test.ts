import fc from "fast-check";
import { expect, test } from "vitest";
import { SpellingTable, viewOf } from "./spelling-table";

// Few letters, so that many texts repeat or differ in one byte.
const texts = fc.array(fc.string({ unit: fc.constantFrom("a", "A", "é", "語", "🙂"), maxLength: 9 }), {
  size: "large",
});

test("texts are numbered and found as a list without repeats would have them", () => {
  fc.assert(
    fc.property(texts, texts, (added, others) => {
      const table = new SpellingTable();
      const expected = [...new Set(added)];
      expect(added.filter((text) => table.add(text))).toEqual(expected);
      const numberOf = (text) => {
        const bytes = Buffer.from(`[${text}]`);
        return table.numberOf({ view: viewOf(bytes), start: 1, end: bytes.length - 1 });
      };
      const asked = [...added, ...others];
      expect(asked.map(numberOf)).toEqual(asked.map((text) => expected.indexOf(text)));
    }),
    { seed: 4514 },
  );
});
