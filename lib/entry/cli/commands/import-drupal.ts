import { readdir, stat } from "node:fs/promises";
import path from "node:path";
import type { Command } from "commander";
import { Problem } from "@/lib/model/common/errors";
import { count } from "@/lib/model/common/names";
import { checkDrupalLimits, DRUPAL_LIMITS } from "@/lib/model/import/drupal";
import { isExportName } from "@/lib/platform/files/drupal";
import { importDrupal } from "@/lib/services/config/drupal-import";
import type { Context } from "@/lib/services/core/context";
import { runJobInline } from "@/lib/services/core/jobs/run-job";
import { progressPrinter } from "../job";
import { answer, type CommonOptions, EXIT, readInputFile } from "../output";
import { withSite } from "../site";
import { resultLines, totalLine } from "./config";

/** The files directly inside a folder. Anything else is taken for a file, and reading it reports any fault. */
async function filesAt(given: string): Promise<string[]> {
  const entries = await readdir(given, { withFileTypes: true }).catch(() => null);
  return (
    entries
      ?.filter((entry) => !entry.isDirectory() && !entry.name.startsWith("."))
      .map(({ name }) => path.join(given, name)) ?? [given]
  );
}

async function readFiles(given: string[]) {
  const paths = (await Promise.all(given.map(filesAt))).flat();
  const wanted = (file: string) => isExportName(path.basename(file));
  const sizeOf = async (file: string) => (wanted(file) ? ((await stat(file).catch(() => null))?.size ?? 0) : 0);
  checkDrupalLimits(await Promise.all(paths.map(sizeOf)));
  const files = [];
  for (const file of paths) {
    // A database dump beside the exports is listed as left out, however large it is.
    const skipped = !wanted(file) && !given.includes(file);
    files.push({
      name: path.basename(file),
      bytes: skipped ? new Uint8Array() : await readInputFile(file, DRUPAL_LIMITS.bytes),
    });
  }
  return files;
}

/** The answer lists every change as applied, so it is given only if the job applied them all. */
async function finish(context: Context, jobId: string): Promise<void> {
  const printer = progressPrinter();
  const { state, error, summary } = await runJobInline(context, jobId, printer).finally(printer.clear);
  const changed = summary.refused + summary.skipped;
  if (state === "done" && changed === 0) return;
  const cause = error ?? `${count(changed, "account")} changed meanwhile.`;
  throw new Problem("stale", `Not all rules for single accounts were applied. ${cause} Import the files again.`);
}

async function run(given: string[], options: CommonOptions & { dryRun?: boolean; writeBack?: boolean }): Promise<void> {
  const { dryRun = false, writeBack = false } = options;
  const files = await readFiles(given);
  const { changes, warnings, omissions } = await withSite(async ({ context }) => {
    const result = await importDrupal(context, files, { dryRun, writeBack, inline: true });
    if (result.jobId) await finish(context, result.jobId);
    return result;
  });
  if (omissions.length > 0) process.exitCode = EXIT.partly;
  await answer(options, { changes: changes.length, dryRun, list: changes, warnings, notCarriedOver: omissions }, () => [
    ...resultLines({ changes, warnings }),
    ...(omissions.length > 0 ? ["Not carried over:"] : []),
    ...omissions.flatMap(({ file, what, why }) => [`  ${what} (${file})`, `    ${why}`]),
    totalLine(changes, dryRun),
  ]);
}

export function registerImportDrupal(program: Command): void {
  program
    .command("import-drupal <files...>")
    .description("carry over settings exported from Drupal or Backdrop; a folder stands for its files")
    .option("--dry-run", "show the changes and apply none")
    .option("--write-back", "let Roleward write to the directory, if Simple LDAP did")
    .action(run);
}
