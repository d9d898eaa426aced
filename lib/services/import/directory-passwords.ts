import { setsPassword } from "@/lib/model/changes/change";
import { isProblem, Problem } from "@/lib/model/common/errors";
import type { JobFailure } from "@/lib/model/jobs/job";
import { RUNNING_STATES } from "@/lib/model/jobs/job";
import { sourceRef } from "@/lib/model/state/site";
import { takesPasswords, writableSources } from "@/lib/model/state/writable-source";
import { seal, unseal } from "@/lib/platform/crypto/seal";
import type { Context, Dependencies } from "@/lib/services/core/context";
import type { Planning } from "@/lib/services/core/job-kind";
import { loadAuthority } from "@/lib/services/core/permission";
import { loadSite } from "@/lib/services/core/site";
import { recordEvent } from "@/lib/services/core/transact";
import { addAccountNotice } from "@/lib/services/write-back/outbox/notices";
import { entryCheck, passwordsOf } from "@/lib/services/write-back/passwords/entry-check";
import {
  entryIdOf,
  notSet,
  passwordRefusal,
  withPasswordSender,
} from "@/lib/services/write-back/passwords/set-password";
import { readAttachment } from "@/lib/store/jobs/attachments";
import { itemsOfKind, type StoredItem } from "@/lib/store/jobs/items";
import type { Job } from "@/lib/store/jobs/job";
import type { Lease } from "@/lib/store/jobs/lease";
import { loadAccount } from "@/lib/store/load/accounts";
import type { Db } from "@/lib/store/postgres/client";
import type { ByLine } from "./stored-file";

// A directory needs the password itself, so for a writable source it outlives the preview, encrypted, for an hour at most.
const KEPT = "directory-passwords";
const KEPT_MINUTES = 60;

export async function keepForDirectories(
  { context, job, site, attach }: Planning,
  passwords: ByLine<string>,
): Promise<void> {
  if (job.dryRun || !writableSources(site).some(takesPasswords)) return;
  await attach(KEPT, seal(context.keys.storage, KEPT, JSON.stringify(passwords)));
}

export const forgetPasswords = (db: Db, jobId: string) => db.jobAttachment.deleteMany({ where: { jobId, name: KEPT } });

async function appliedWithPassword(db: Db, { id, cursor }: Pick<Job, "id" | "cursor">, parts: { hidden: boolean }) {
  const items = await itemsOfKind(db, id, "directory.password", parts);
  return items.filter(({ position }) => position <= cursor);
}

const passwordWrites = (items: readonly StoredItem[]) =>
  items.flatMap(({ label, changes }) =>
    changes
      .filter((change) => change.kind === "directory.password")
      .map(({ target, source }) => ({ label, target, source, hash: changes.find(setsPassword)?.hidden?.passwordHash })),
  );

const STOPPED = "The import stopped before this password was known to be set. Import the file again.";

/** An import that stopped partway leaves a refusal at each account whose password it still had to send. */
export async function forgetUnusedPasswords({ db }: Dependencies): Promise<void> {
  const stale = { state: "ready", createdAt: { lt: new Date(Date.now() - KEPT_MINUTES * 60_000) } };
  const job = { OR: [stale, { state: { notIn: [...RUNNING_STATES, "ready"] } }] };
  const unused = await db.jobAttachment.findMany({
    where: { name: KEPT, job },
    select: { job: { select: { id: true, cursor: true } } },
  });
  for (const { job } of unused) {
    if ((await forgetPasswords(db, job.id)).count === 0) continue;
    const sources = await db.source.findMany({ select: { id: true } });
    for (const write of passwordWrites(await appliedWithPassword(db, job, { hidden: false }))) {
      if (sources.some(({ id }) => id === write.source.id))
        await addAccountNotice(db, "directory.password", { target: write.target, source: write.source }, STOPPED);
    }
  }
}

/** Sends the passwords of the rows that were applied, and gives those that failed. */
export async function sendImportedPasswords(context: Context, job: Job, lease: Lease): Promise<JobFailure[] | null> {
  if (job.kind !== "import" || !job.summary.counts["directory.password"]) return null;
  const { db, keys } = context;
  const sealed = await readAttachment(db, job.id, KEPT);
  const passwords: ByLine<string> = JSON.parse((sealed && unseal(keys.storage, KEPT, sealed)) ?? "{}");
  const items = await appliedWithPassword(db, job, { hidden: true });
  const failures: JobFailure[] = [];

  const site = await loadSite(db);
  for (const source of writableSources(site)) {
    // An item's label begins with its line number in the file.
    const rows = passwordWrites(items)
      .filter((write) => write.source.id === source.id)
      .map(({ label, target, hash }) => ({ label, target, hash, password: passwords[Number(/\d+/.exec(label)?.[0])] }));
    if (rows.length === 0) continue;
    const fail = async ({ label, target }: (typeof rows)[number], cause: string) => {
      failures.push({ label, cause });
      await recordEvent(context, passwordRefusal(target, source, cause));
      await addAccountNotice(db, "directory.password", { target, source: sourceRef(source) }, cause);
    };
    let done = 0;
    await withPasswordSender(context, source, async (sender) => {
      const actor = await loadAuthority(context, site);
      const check = await entryCheck(context, { db, site }, source, actor.type === "person" ? [actor] : []);
      for (const row of rows) {
        lease.report({ phase: "Setting passwords", done, total: rows.length, message: row.label });
        const about = { sourceId: source.id, accountId: row.target.id };
        await db.outboxEntry.deleteMany({ where: { ...about, kind: "directory.password" } });
        try {
          if (row.password === undefined)
            throw new Problem("invalid", "The file's passwords are no longer kept. Import it again.");
          const account = await loadAccount(db, row.target.id);
          if (account) {
            const entryId = await entryIdOf(db, source.id, account);
            await check(sender, account, entryId);
            await passwordsOf(sender).set(entryId, row.password);
            // Only now: until the directory took the new password, the ones before it still worked there.
            await db.directoryPassword.deleteMany({ where: { ...about, hash: { not: row.hash } } });
          }
        } catch (error) {
          if (!isProblem(error) || error.code === "unreachable") throw error;
          await fail(row, error.message);
        }
        done++;
      }
    }).catch(async (error: unknown) => {
      if (!isProblem(error)) throw error;
      for (const row of rows.slice(done)) await fail(row, notSet(source, error.message));
    });
  }
  return failures;
}
