import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";

type Case = [folder: string, specifier: string];

const forbidden: Case[] = [
  ["lib/model", "node:crypto"],
  ["lib/model", "fs"],
  ["lib/model", "@/lib/rules/guard"],
  ["lib/model", "../rules/guard"],
  ["lib/rules", "node:fs/promises"],
  ["lib/rules", "next/headers"],
  ["lib/rules", "@prisma/client"],
  ["lib/rules", "ldapts"],
  ["lib/rules", "@/lib/db/client"],
  ["lib/rules/mapping", "../../db/generated/client"],
  ["lib/rules", "../../lib/config/log"],
  ["lib/ldap", "@/lib/services/sync/run"],
  ["lib/ldap", "../demo/openldap"],
  ["lib/db", "../services/users/list"],
  ["lib/services/users", "next"],
  ["lib/services/users", "next-auth/providers/credentials"],
  ["lib/services/users", "@/lib/auth"],
  ["lib/services/users", "@/lib/web/main"],
  ["lib/services/users", "../../actions/users"],
  ["lib/services/users", "@/components/ui/button"],
  ["lib/services/commit", "@/lib/cli/main"],
  ["lib/services/users", "@/lib/db/apply"],
  ["lib/services/users", "../../db/apply/grants"],
  ["lib/db", "./apply/grants"],
  ["lib/db/embedded", "../apply/grants"],
  ["lib/cli", "@/lib/db/apply/grants"],
  ["lib/ldap", "../db/apply/grants"],
  ["app/(console)/users", "@/lib/db/client"],
  ["app/api", "../../lib/ldap/read"],
  ["components/ui", "@/lib/db/generated/client"],
  ["components/users", "../../lib/db/client"],
  ["components/users", "@/components/roles/list"],
  ["components/users", "../roles/list"],
  ["components/users/detail", "../../roles/list"],
  ["components/ui", "../users/list"],
];

const allowed: Case[] = [
  ["lib/model", "zod"],
  ["lib/model", "./errors"],
  ["lib/rules", "re2js"],
  ["lib/rules/mapping", "../../model/errors"],
  ["lib/ldap", "@/lib/rules/guard"],
  ["lib/db", "../config/log"],
  ["lib/db/apply", "@/lib/db/apply/grants"],
  ["lib/services/commit", "@/lib/db/apply/grants"],
  ["lib/services/users", "@/lib/db/client"],
  ["lib/services/users", "@/lib/services/auth/session"],
  ["lib/services/users", "../commit/commit"],
  ["lib/services/sync", "./apply"],
  ["lib/cli", "@/lib/services/config/apply"],
  ["app/(console)/users", "@/components/users/list"],
  ["components/users", "./row"],
  ["components/users", "./detail/roles"],
  ["components/users", "../ui/button"],
  ["components/users", "@/components/pickers/role-picker"],
  ["components/users", "../../lib/actions/users"],
  ["components/users/detail", "../row"],
  ["components/users/detail", "../../table/table"],
];

const projectRoot = path.resolve(import.meta.dirname, "..");
const fileOf = ([folder, specifier]: Case) => `${folder}/${Buffer.from(specifier).toString("hex")}.ts`;
const exemptTest = "lib/rules/guard.test.ts";
let flagged: string[];

beforeAll(() => {
  const sandbox = mkdtempSync(path.join(tmpdir(), "roleward-lint-"));
  const write = (file: string, specifier: string) => {
    mkdirSync(path.dirname(path.join(sandbox, file)), { recursive: true });
    writeFileSync(path.join(sandbox, file), `import { thing } from "${specifier}";\n\nthing();\n`);
  };
  for (const file of ["biome.json", ".gitignore"]) copyFileSync(path.join(projectRoot, file), path.join(sandbox, file));
  for (const example of [...forbidden, ...allowed]) write(fileOf(example), example[1]);
  write(exemptTest, "node:fs");

  const biome = path.join(projectRoot, "node_modules/@biomejs/biome/bin/biome");
  const flags = ["lint", "--reporter=github", "--max-diagnostics=none"];
  const { stdout } = spawnSync(process.execPath, [biome, ...flags], { cwd: sandbox, encoding: "utf8" });
  const findings = stdout.matchAll(
    /(?:noRestrictedImports|noNodejsModules),file=(?:[^,]*roleward-lint-\w+\/)?([^,]+)/g,
  );
  flagged = [...findings].map(([, file]) => String(file));
  return () => rmSync(sandbox, { recursive: true });
});

test.each(forbidden)("%s may not import %s", (...example) => {
  expect(flagged).toContain(fileOf(example));
});

test.each(allowed)("%s may import %s", (...example) => {
  expect(flagged).not.toContain(fileOf(example));
});

test("tests may import anything", () => {
  expect(flagged).not.toContain(exemptTest);
});
