import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { beforeEach, expect, test } from "vitest";
import { packagesMatch } from "./packages.mjs";

let folder: string;

beforeEach(() => {
  folder = mkdtempSync(path.join(tmpdir(), "roleward-launcher-"));
  return () => rmSync(folder, { recursive: true });
});

function record(name: string, packages: object): string {
  writeFileSync(path.join(folder, name), JSON.stringify({ packages }));
  return path.join(folder, name);
}

const wanted = { "": {}, pg: { version: "8.0.0" }, fsevents: { version: "2.0.0", optional: true } };

test.each([
  ["another platform's package is absent", { pg: { version: "8.0.0" } }, true],
  ["one more package is installed", { pg: { version: "8.0.0" }, extra: { version: "1.0.0" } }, true],
  ["a version differs", { pg: { version: "7.0.0" } }, false],
  ["a package is missing", {}, false],
])("when %s", (_, installed, matches) => {
  expect(packagesMatch(record("lock", wanted), record("installed", installed))).toBe(matches);
});

test("when nothing is installed", () => {
  expect(packagesMatch(record("lock", wanted), path.join(folder, "absent"))).toBe(false);
});
