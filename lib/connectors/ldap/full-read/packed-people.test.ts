import fc from "fast-check";
import { expect, test } from "vitest";
import { PackedPeople } from "./packed-people";

const text = (...more) => fc.string({ unit: fc.constantFrom("0", "2", "é", "🙂", ...more), maxLength: 3 });
const values = fc.array(text(), { minLength: 1, maxLength: 12 });
const person = fc.record({
  externalId: text(),
  name: fc.oneof(text("\0"), fc.constant("語".repeat(2000))),
  username: text(),
  email: fc.option(fc.constant("ana@example.test")),
  disabled: fc.boolean(),
  groups: fc.array(text()),
  attributes: fc.record({ cn: values, sn: values }, { requiredKeys: [], noNullPrototype: true }),
  asked: fc.constant(["sn"]),
});

test("people come back as they went in, once each, in whatever order they are taken", () => {
  const people = fc.uniqueArray(person, { selector: (each) => each.externalId });
  fc.assert(
    fc.property(people, fc.array(fc.nat(12)), (added, picks) => {
      const packed = new PackedPeople(["cn", "constructor", "sn"], ["sn"]);
      packed.groupsAt = (position) => added[position].groups;
      for (const each of added) packed.add(each);

      const left = new Map(added.map((each) => [each.externalId, each]));
      for (const pick of picks) {
        const id = added[pick]?.externalId ?? "nobody";
        expect(packed.take(id)).toEqual(left.get(id));
        left.delete(id);
      }
      expect([packed.size, ...packed]).toEqual([left.size, ...left.values()]);
    }),
    { seed: 4511 },
  );
});

test("each of those who share an id keeps it, and moves nobody else", () => {
  const added = fc.sample(person, { numRuns: 4, seed: 1 }).map((each, at) => ({ ...each, externalId: "aaab"[at] }));
  const packed = new PackedPeople(["cn", "sn"], ["sn"]);
  packed.groupsAt = (position) => added[position].groups;
  for (const each of added) packed.add(each);
  expect([packed.take("b"), ...packed]).toEqual([added[3], ...added.slice(0, 3)]);
});
