import { expect, test } from "vitest";
import { simulate } from "./run";

// Seeds that end in 0 use OpenLDAP. Changing a command changes what a seed does, so keep to ones that take many steps.
test.each([1, 3, 4, 5, 6, 10, 20, 30])("the promises hold through seed %i", { timeout: 300_000 }, async (seed) => {
  const steps = await simulate(seed);
  expect(steps.filter((step) => !step.refused).length).toBeGreaterThan(20);
});
