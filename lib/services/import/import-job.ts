import { hashPassword, verifyPassword } from "@/lib/crypto/passwords";
import { newId } from "@/lib/crypto/tokens";
import { loadAccountsByKey } from "@/lib/db/load-accounts";
import { passwordError } from "@/lib/model/account";
import type { ImportRequest, ImportRow } from "@/lib/model/import";
import { nameKey } from "@/lib/model/names";
import { takesPasswords, writableSources } from "@/lib/model/outward";
import type { AccountState } from "@/lib/model/world";
import { decideAccess, lockReason } from "@/lib/rules/access";
import { type ImportedPassword, ImportPlanner } from "@/lib/rules/plan-import";
import type { JobKind, Planning } from "../jobs/kind";
import { loadAuthority } from "../permission";
import { passwordDirectories, whyUnavailable } from "../write-back/passwords";
import { keepForDirectories } from "./directory-passwords";
import { keepOnlyHashes, loadStoredFile } from "./stored-file";

const BATCH = 1000;

/** Hashing takes a thread each, and sign-ins need some too. */
const HASHES_AT_ONCE = 2;

export const importJob: JobKind<ImportRequest> = {
  access: () => ["administer-users"],
  title: ({ fileName }) => `Import of ${fileName}`,

  async *plan(planning, request) {
    const { context, jobId, site, report, warn } = planning;
    const { rows, passwords, hashes } = await loadStoredFile(context, jobId);
    const planner = new ImportPlanner(site, request, context.actor.name, newId);
    const settle = await passwordSettler(planning);
    for (const note of request.notes) warn(note);

    for (let start = 0; start < rows.length; start += BATCH) {
      const batch = rows.slice(start, start + BATCH);
      const keyOf = (row: ImportRow) => nameKey(row.cells.username ?? "");
      const accounts = new Map(
        (await loadAccountsByKey(context.db, batch.map(keyOf))).map((account) => [nameKey(account.username), account]),
      );
      for (let index = 0; index < batch.length; index += HASHES_AT_ONCE) {
        report({ phase: "Planning", done: start + index, total: rows.length, message: `Line ${batch[index]?.line}` });
        const hashing = batch.slice(index, index + HASHES_AT_ONCE).filter((row) => passwords[row.line] !== undefined);
        if (hashing.length === 0) continue;
        await Promise.all(
          hashing.map(async (row) => {
            hashes[row.line] = await settle(passwords[row.line] ?? "", accounts.get(keyOf(row)));
          }),
        );
      }
      yield batch.map((row) => planner.plan(row, accounts.get(keyOf(row)), hashes[row.line]));
    }
    if (Object.keys(passwords).length === 0) return;
    await keepForDirectories(planning, passwords);
    await keepOnlyHashes(context, jobId, hashes);
  },
};

async function passwordSettler({ context, site }: Planning) {
  const actor = await loadAuthority(context, site);
  // Comparing for someone who may not set the password would let them test guesses at it.
  const mayCompare = (account: AccountState) =>
    actor.type === "system" ||
    (lockReason(decideAccess(actor, account, "password", site)) === null &&
      (actor.id !== account.id || actor.confirmed));

  let outages: Promise<Map<string, string | null>> | undefined;
  const findOutages = async () => {
    const sources = writableSources(site).filter(takesPasswords);
    return new Map(
      await Promise.all(sources.map(async (source) => [source.id, await whyUnavailable(context, source)] as const)),
    );
  };

  return async (password: string, account: AccountState | undefined): Promise<ImportedPassword> => {
    const fault = passwordError(password);
    if (fault) return { fault };
    const directories = await passwordDirectories(context.db, site, account);
    for (const { id } of directories) {
      outages ??= findOutages();
      const outage = (await outages).get(id);
      if (outage) return { fault: outage };
    }
    // The hash here says nothing of a password that a directory refused.
    const refused = { accountId: account?.id, kind: "directory.password" };
    const wasRefused =
      account && directories.length > 0 && (await context.db.outboxEntry.count({ where: refused })) > 0;
    const stored =
      account && mayCompare(account) && !wasRefused
        ? await context.db.account.findUnique({ where: { id: account.id } })
        : null;
    if (stored?.passwordHash && (await verifyPassword(stored.passwordHash, password))) return undefined;
    return { hash: await hashPassword(password) };
  };
}
