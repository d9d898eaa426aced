import type { z } from "zod";
import type { Access } from "@/lib/model/access/permissions";
import { found, Problem } from "@/lib/model/common/errors";
import { quote } from "@/lib/model/common/names";
import { type deletionInput, type JobRequests, RUNNING_STATES } from "@/lib/model/jobs/job";
import type { Site } from "@/lib/model/state/site";
import type { Context } from "@/lib/services/core/context";
import type { JobKind } from "@/lib/services/core/job-kind";
import { markDeleting } from "@/lib/services/core/jobs/deletion";
import { runJobInline } from "@/lib/services/core/jobs/run-job";
import { startJobIn } from "@/lib/services/core/jobs/start";
import { requireAccess } from "@/lib/services/core/permission";
import { transact } from "@/lib/services/core/transact";
import type { Db } from "@/lib/store/postgres/client";
import { type JobView, jobView } from "./list";

type Name = "role-delete" | "profile-delete" | "source-delete";
export type DeletionInput = z.output<typeof deletionInput>;

/** One role, profile or source, as the job that would delete it. */
export interface Deleted {
  job: Name;
  access: Access;
  request(site: Site): JobRequests[Name];
}

const ID_KEYS = { "role-delete": "roleId", "profile-delete": "profileId", "source-delete": "sourceId" };

const newestJob = (db: Db, kind: Name, id: string, where: object) =>
  db.job.findFirst({
    where: { kind, request: { path: [ID_KEYS[kind]], equals: id }, ...where },
    orderBy: { createdAt: "desc" },
  });

async function lookUp({ registry }: Context, { db, site }: { db: Db; site: Site }, deleted: Deleted) {
  const request = deleted.request(site);
  const kind: JobKind<unknown> = registry.jobKinds[deleted.job];
  const deletion = found(kind.deletion?.(request, site), "deletion");
  const running = await newestJob(db, deleted.job, deletion.change.target.id, { state: { in: RUNNING_STATES } });
  return { request, deletion, running };
}

/**
 * Starts a deletion, or joins the one that is running, and gives its job. Unless it is left to the background, that job
 * is then done, or waits for the guard or for a second person.
 */
export async function runDeletion(context: Context, deleted: Deleted, background = false): Promise<string> {
  const id = await transact(context, deleted.access, async (transaction) => {
    const { request, deletion, running } = await lookUp(context, transaction, deleted);
    // What is bound to fail gets no job.
    await transaction.requireDeletable(deletion.change);
    // It would stop at its preview, with nothing deleted.
    if (running && !running.confirmed)
      throw new Problem("conflict", `${quote(running.title)} is being previewed. Try again in a moment.`);
    return (
      running?.id ?? startJobIn(transaction, context, deleted.job, request, { confirmed: true, inline: !background })
    );
  });
  if (background) return id;
  let failure: Problem | undefined;
  const { state, error, cursor } = await runJobInline(context, id, { onProblem: (problem) => (failure = problem) });
  if (state !== "failed" && state !== "cancelled") return id;
  if (failure && cursor === 0) throw failure;
  throw new Problem(
    failure?.code ?? "conflict",
    `The deletion ${state === "failed" ? "failed" : "was cancelled"}. ${error}`,
  );
}

/** Keeps something that is partly deleted, so that it can be given again. Nobody gets back what they have lost. */
export function giveUpDeletion(context: Context, deleted: Deleted): Promise<void> {
  return transact(context, deleted.access, async (transaction) => {
    const { deletion, running } = await lookUp(context, transaction, deleted);
    if (running) throw new Problem("conflict", `${quote(running.title)} is still running. Cancel it first.`);
    await transaction.commit(markDeleting(deletion, false));
  });
}

/** The job that has got something partly deleted, or is to finish that. Old jobs are not kept. */
export async function findDeletionJob(context: Context, kind: Name, id: string): Promise<JobView | null> {
  await requireAccess(context, ["view-console"]);
  const row = await newestJob(context.db, kind, id, { state: { not: "discarded" } });
  return row && jobView(row);
}
