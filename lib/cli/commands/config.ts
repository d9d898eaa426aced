import { YAML_LIMIT_BYTES } from "@/lib/files/yaml";
import { isProblem } from "@/lib/model/errors";
import { count } from "@/lib/model/names";
import { applyConfig } from "@/lib/services/config/apply";
import { answer, type CommonOptions, changeLinesInFull, readInputFile } from "../output";
import { withSite } from "../site";

export async function configApply(file: string, options: CommonOptions & { dryRun?: boolean }): Promise<void> {
  const bytes = await readInputFile(file, YAML_LIMIT_BYTES);
  const dryRun = options.dryRun ?? false;
  const { changes, warnings } = await withSite(({ context }) =>
    applyConfig(context, bytes, { dryRun, env: process.env }).catch((error: unknown) => {
      if (isProblem(error)) error.message = `${file}: ${error.message}`;
      throw error;
    }),
  );
  await answer(options, { changes: changes.length, dryRun, list: changes, warnings }, () => [
    ...changes.flatMap(changeLinesInFull),
    ...warnings.map((warning) => `Note: ${warning}`),
    `${count(changes.length, "change")} ${dryRun ? "planned, none applied" : "applied"}.`,
  ]);
}
