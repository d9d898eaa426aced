import { type Path, readYaml, type YamlFile } from "@/lib/files/yaml";
import { type Change, type ShownChange, show } from "@/lib/model/change";
import { isProblem, Problem } from "@/lib/model/errors";
import { nameKey } from "@/lib/model/names";
import { parse } from "@/lib/model/parse";
import { same } from "@/lib/model/same";
import { transact } from "../commit/transact";
import type { Transaction } from "../commit/transaction";
import type { Context } from "../context";
import { allLockOuts, settingsChanges } from "../protection/edit";
import { storedSecret } from "../sources/connection";
import { requireReachOverDirectory } from "../sources/same-people";
import * as entries from "./entries";
import { scheduleEntry } from "./schedule-entry";
import { type Config, configSchema, NUMERIC_KEYS } from "./schema";

export interface ConfigResult {
  changes: ShownChange[];
  warnings: string[];
}

interface Options {
  dryRun: boolean;
  /** Where `{ env: NAME }` secrets are looked up. */
  env: entries.SecretAccess["env"];
}

/** Carries a dry run's result out of the transaction that it undoes. */
class DryRun extends Error {
  constructor(readonly result: ConfigResult) {
    super("A dry run");
  }
}

/** Creates or updates what the file names, all or nothing. Every error gives the line and the key. */
export async function applyConfig(
  context: Context,
  bytes: Uint8Array,
  { dryRun, env }: Options,
): Promise<ConfigResult> {
  const file = readYaml(bytes, NUMERIC_KEYS);
  if (file.value === null) throw new Problem("invalid", "The file is empty. It starts with version: 1.");
  const config = await located(file, [], () => parse(configSchema, file.value));
  try {
    return await transact(context, ["view-console"], async (transaction) => {
      const changes: ShownChange[] = [];
      const stored = (sourceId: string) => storedSecret({ ...context, db: transaction.db }, sourceId);
      for (const [path, plan] of steps(transaction, config, { keys: context.keys, env, stored })) {
        await located(file, path, async () => {
          const planned = (await plan()).filter((change) => !same(change.before, change.after));
          for (const change of planned) await requireReachOverDirectory(transaction, change);
          await transaction.commit(planned);
          changes.push(...planned.map(show));
        });
      }
      const waiting = changes.filter((change) => change.kind === "profile.submit");
      const warnings = waiting.map((change) => `“${change.target.name}” waits for a review, and is not live yet.`);
      const result = { changes, warnings: [...warnings, ...(config.protection ? await allLockOuts(transaction) : [])] };
      if (dryRun) throw new DryRun(result);
      return result;
    });
  } catch (error) {
    if (error instanceof DryRun) return error.result;
    throw error;
  }
}

type Step = [Path, () => Change[] | Promise<Change[]>];

/** In the order that lets each entry name what came before it. Each is planned only when its turn comes. */
function* steps(transaction: Transaction, config: Config, secrets: entries.SecretAccess): Generator<Step> {
  const site = () => transaction.site;
  const { guard, requireReview, ...plainSettings } = config.settings ?? {};
  const { defaultBypass, defaults, autoProtect, roles, users, bypasses, sourceBypasses } = config.protection ?? {};

  yield [
    ["settings"],
    () => settingsChanges(site().settings, { ...plainSettings, guard: { ...site().settings.guard, ...guard } }),
  ];
  for (const [index, entry] of (config.roles ?? []).entries())
    yield [["roles", index], () => entries.roleEntry(site(), entry)];
  for (const [index, { schedule, ...entry }] of (config.sources ?? []).entries()) {
    yield [["sources", index], () => entries.sourceEntry(site(), entry, secrets)];
    if (schedule !== undefined)
      yield [["sources", index, "schedule"], () => scheduleEntry(site(), entry.name, schedule)];
  }
  // Turning review off comes before the profiles and turning it on after them, so a new site starts with them live.
  if (requireReview === false) yield [["settings"], () => settingsChanges(site().settings, { requireReview })];
  for (const [index, entry] of (config.profiles ?? []).entries()) {
    yield [["profiles", index], () => entries.missingRoles(site(), entry)];
    yield [["profiles", index], () => entries.profileEntry(site(), entry)];
  }
  yield [["settings"], () => settingsChanges(site().settings, { requireReview })];

  yield [
    ["protection"],
    () => settingsChanges(site().settings, { defaultBypass, protectionDefaults: defaults, autoProtect }),
  ];
  const each = <Row>(
    key: string,
    rows: Record<string, Row> | null | undefined,
    plan: (name: string, row: Row) => ReturnType<Step[1]>,
  ) => {
    const seen = new Set<string>();
    const planOnce = (name: string, row: Row) => {
      // Two spellings of one name would undo each other on every run.
      if (seen.has(nameKey(name))) throw new Problem("invalid", "This name is listed twice.");
      seen.add(nameKey(name));
      return plan(name, row);
    };
    return Object.entries(rows ?? {}).map(
      ([name, row]): Step => [["protection", key, name], () => planOnce(name.trim(), row)],
    );
  };
  yield* each("roles", roles, (name, list) => entries.roleProtectionEntry(site(), name, list));
  yield* each("users", users, (name, row) => entries.userProtectionEntry(transaction, name, row));
  yield* each("bypasses", bypasses, (name, row) => entries.bypassEntry(transaction, name, row));
  yield* each("sourceBypasses", sourceBypasses, (name, row) => entries.sourceBypassEntry(site(), name, row));
}

async function located<Result>(file: YamlFile, entryPath: Path, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!isProblem(error)) throw error;
    const path = [...entryPath, ...keyInFile(file, entryPath, error.field)];
    const key = path
      .map((part) => (typeof part === "number" ? `[${part}]` : `.${part}`))
      .join("")
      .slice(1);
    // The same error goes on, so that a refusal is still recorded as one.
    error.message = `Line ${file.lineOf(path)}${key && `, ${key}`}: ${error.message}`;
    throw error;
  }
}

/** A field as services name it, turned into the keys that the file spells it with. */
function keyInFile(file: YamlFile, entryPath: Path, field: string | undefined): Path {
  const at = (path: Path) =>
    path.reduce<unknown>((value, key) => (value as Record<string, unknown> | undefined)?.[key], file.value);
  const inEntry = entryPath.length > 0 ? field?.replace(/^(value\.)?(settings\.)?(definition\.)?/, "") : field;
  const path = (inEntry?.split(".") ?? []).map((part) => (/^\d+$/.test(part) ? Number(part) : part));
  if (inEntry === "secret") return [at([...entryPath, "type"]) === "oidc" ? "clientSecret" : "bindPassword"];
  if (inEntry === "sourceId") return ["source"];
  const row = path.slice(0, 2);
  if (path[0] === "rows" && path[2] === "roleId") return [...row, "role"];
  if (path[0] === "rows" && path[2] === "value")
    return [...row, at([...entryPath, ...row, "regex"]) === undefined ? "equals" : "regex"];
  return path;
}
