import { parseSource } from "@/lib/connectors/registry";
import type { ShownChange } from "@/lib/model/changes/change";
import { sentence } from "@/lib/model/changes/describe";
import { details } from "@/lib/model/changes/details";
import { Problem } from "@/lib/model/common/errors";
import { quote } from "@/lib/model/common/names";
import { checkDrupalLimits, IMPORTING_DRUPAL, type Omission } from "@/lib/model/import/drupal";
import { digest } from "@/lib/platform/crypto/tokens";
import { readDrupalFile } from "@/lib/platform/files/drupal";
import type { Path } from "@/lib/platform/files/yaml";
import { type Translation, translateDrupal } from "@/lib/rules/drupal/translate";
import type { Context } from "@/lib/services/core/context";
import { startJobIn } from "@/lib/services/core/jobs/start";
import { requireAccess } from "@/lib/services/core/permission";
import { loadSite } from "@/lib/services/core/site";
import { pack } from "@/lib/store/jobs/attachments";
import { allLockOuts } from "../protection/edit";
import { type ConfigResult, commitConfig, transactOrDryRun } from "./apply";
import { LATER_RULES, splitAccountRules } from "./drupal-rules";
import { readable } from "./readable";

export interface DrupalImport extends ConfigResult {
  omissions: Omission[];
  /** The same for two runs that make the same changes. */
  fingerprint: string;
  /** The job that applies the last of the changes, where there are many. */
  jobId?: string | undefined;
}

interface Options {
  dryRun: boolean;
  writeBack: boolean;
  /** The fingerprint of a preview. Anything other than its changes is refused. */
  previewed?: string | undefined;
  /** The caller runs the job, if there is one, with `runJobInline`. */
  inline?: boolean;
}

/**
 * Translates the files and applies them as a config file would be: all or nothing, with the actor's own rights.
 * Only rules for single accounts may be left to a job, so a source never goes live without its sign-in limits.
 */
export async function importDrupal(
  context: Context,
  files: readonly { name: string; bytes: Uint8Array }[],
  { dryRun, writeBack, previewed, inline }: Options,
): Promise<DrupalImport> {
  await requireAccess(context, IMPORTING_DRUPAL);
  checkDrupalLimits(files.map(({ bytes }) => bytes.length));
  const documents = files.map(({ name, bytes }) => readDrupalFile(name, bytes));
  // Whatever grows with the number of accounts is done before the write lock is taken.
  const accounts = await context.db.account.findMany({ select: { usernameKey: true } });
  const usernames = new Set(accounts.map((account) => account.usernameKey));
  const site = await loadSite(context.db);
  const { config, omissions, warnings } = translateDrupal(
    documents,
    { ...site, usernames, parseSource },
    { writeBack },
  );
  const { first, later, all } = await splitAccountRules(context.db, config);
  const shownLater = later.map((change) => readable(change, site));
  const laterDigest = fingerprintOf(shownLater);
  const attachments = { [LATER_RULES]: await pack(JSON.stringify(later)) };

  const { siteAfter, ...imported } = await transactOrDryRun(context, IMPORTING_DRUPAL, dryRun, async (transaction) => {
    const result = await commitConfig(context, transaction, first, {
      env: {},
      locate: (path) => entryAt(config, path),
    });
    const fingerprint = digest(fingerprintOf(result.changes) + laterDigest);
    if (previewed !== undefined && previewed !== fingerprint)
      throw new Problem(
        "stale",
        "The site or the files have changed since the preview, so nothing was applied. Preview them again.",
      );
    // The rules just committed have shown that the actor may make the others.
    const options = { confirmed: true, inline, attachments };
    const jobId =
      later.length > 0 && !dryRun
        ? await startJobIn(transaction, context, "drupal-import", { rules: later.length }, options)
        : undefined;
    const changes = [...result.changes, ...shownLater];
    return {
      changes,
      warnings: [...warnings, ...result.warnings],
      omissions,
      fingerprint,
      jobId,
      siteAfter: transaction.site,
    };
  });
  const lockOuts = await allLockOuts({ db: context.db, site: siteAfter }, all);
  return { ...imported, warnings: [...imported.warnings, ...lockOuts] };
}

/** By their words, since new things get other ids in each run. */
const fingerprintOf = (changes: readonly ShownChange[]): string =>
  digest(JSON.stringify(changes.map((change) => [sentence(change, "planned"), details(change)])));

function entryAt(config: Translation["config"], [section, index, name]: Path): string {
  if (section === "roles" || section === "sources" || section === "profiles")
    return `The ${section.slice(0, -1)} ${quote(config[section][Number(index)]?.name ?? "")}`;
  if (section !== "protection") return "The settings";
  return name === undefined ? "The protection defaults" : `The rule for ${quote(String(name))}`;
}
