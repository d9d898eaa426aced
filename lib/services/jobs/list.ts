import type { z } from "zod";
import { actorId, type Channel } from "@/lib/model/access/actor";
import { type ShownChange, show } from "@/lib/model/changes/change";
import { found } from "@/lib/model/common/errors";
import { type Page, paged, pageOfList } from "@/lib/model/common/listing";
import {
  type ItemOutcome,
  type itemQuerySchema,
  type JobKindName,
  type JobState,
  type JobSummary,
  type jobQuerySchema,
  type Progress,
  RUNNING_STATES,
  WAITING_STATES,
} from "@/lib/model/jobs/job";
import { grantsAccess } from "@/lib/rules/access/holdings";
import { whyNotApprove } from "@/lib/rules/judge/review";
import type { Context } from "@/lib/services/core/context";
import { withDefinition } from "@/lib/services/core/job-kind";
import { awaitsApproval } from "@/lib/services/core/jobs/transitions";
import { loadPerson, requireAccess } from "@/lib/services/core/permission";
import { loadSite } from "@/lib/services/core/site";
import {
  type Failure,
  failedItems,
  findItems,
  loadItems,
  positionsBetween,
  type StoredItem,
} from "@/lib/store/jobs/items";
import { asJob, loadJob } from "@/lib/store/jobs/job";
import type { Prisma } from "@/lib/store/postgres/client";
import { literally } from "@/lib/store/postgres/sql";

export interface JobView {
  id: string;
  kind: JobKindName;
  title: string;
  state: JobState;
  actorName: string;
  channel: Channel;
  sourceId: string | null;
  cursor: number;
  summary: JobSummary;
  progress: Progress | null;
  error: string | null;
  createdAt: string;
  finishedAt: string | null;
  /** When it will try again, if it is waiting to. */
  retryAt: string | null;
}

export function jobView(row: Prisma.JobModel): JobView {
  const { id, kind, title, state, actor, sourceId, cursor, summary, progress, error, createdAt, finishedAt, runAt } =
    asJob(row);
  return {
    ...{ id, kind: kind as JobKindName, title, state, sourceId, cursor, summary, progress, error },
    actorName: actor.name,
    channel: actor.channel,
    createdAt: createdAt.toISOString(),
    finishedAt: finishedAt?.toISOString() ?? null,
    retryAt: state === "queued" && error ? runAt.toISOString() : null,
  };
}

export async function listJobs(context: Context, query: z.output<typeof jobQuerySchema>): Promise<Page<JobView>> {
  await requireAccess(context, ["view-console"]);
  const title = { contains: literally(query.q), mode: "insensitive" } as const;
  const where = { state: query.state, kind: query.kind, sourceId: query.source, title };
  const orderBy = { createdAt: query.order ?? "desc" };
  return paged(query, await context.db.job.count({ where }), async (window) =>
    (await context.db.job.findMany({ where, orderBy, ...window })).map(jobView),
  );
}

export async function listRunningJobs(context: Context): Promise<JobView[]> {
  await requireAccess(context, ["view-console"]);
  const rows = await context.db.job.findMany({
    where: { state: { in: RUNNING_STATES } },
    orderBy: { createdAt: "asc" },
    take: 5,
  });
  return rows.map(jobView);
}

export interface JobDetail extends JobView {
  mayControl: boolean;
  mayRelease: boolean;
  isDeletion: boolean;
  approvedBy: string | null;
  /** Set while it waits for a second person. */
  review: { mayApprove: boolean } | null;
}

export async function getJob(context: Context, id: string): Promise<JobDetail> {
  const permissions = await requireAccess(context, ["view-console"]);
  const row = found(await context.db.job.findUnique({ where: { id } }), "job");
  const job = withDefinition(context.registry.jobKinds, asJob(row));
  const kind = job.definition;
  const site = kind.needsReview && WAITING_STATES.includes(job.state) ? await loadSite(context.db) : null;
  const reviewer = site && awaitsApproval(job, site) ? await loadPerson(context, site) : null;
  const mayRun = grantsAccess(permissions, kind.access(job.request));
  const mayRelease = mayRun && permissions.has("administer-sources");
  return {
    ...jobView(row),
    mayControl: job.state === "held" && !kind.deletion ? mayRelease : mayRun,
    mayRelease,
    isDeletion: kind.deletion !== undefined,
    approvedBy: job.approvedBy,
    review: reviewer && { mayApprove: whyNotApprove(reviewer, actorId(job.actor)) === null },
  };
}

export interface ItemView {
  position: number;
  label: string;
  /** `applied` and `planned` differ only in whether the job has reached the item. */
  outcome: ItemOutcome | "applied";
  cause: string | null;
  changes: ShownChange[];
}

export function itemView({ position, label, outcome, cause, changes }: StoredItem, cursor: number): ItemView {
  const shown = outcome === "planned" && position <= cursor ? "applied" : outcome;
  return { position, label, outcome: shown, cause, changes: changes.map(show) };
}

export async function listJobItems(
  context: Context,
  id: string,
  query: z.output<typeof itemQuerySchema>,
): Promise<Page<ItemView>> {
  await requireAccess(context, ["view-console"]);
  const { db } = context;
  const job = await loadJob(db, id);
  const page =
    query.q || query.show
      ? await pageOfList(query, await findItems(db, id, query))
      : await paged(query, job.summary.items, ({ skip, take }) => positionsBetween(skip, skip + take));
  return { ...page, rows: (await loadItems(db, id, page.rows)).map((item) => itemView(item, job.cursor)) };
}

export type { Failure };

/** Every item that was refused or skipped, a batch at a time. */
export async function* streamFailures(context: Context, jobId: string): AsyncGenerator<Failure[]> {
  await requireAccess(context, ["view-console"]);
  await loadJob(context.db, jobId);
  yield* failedItems(context.db, jobId);
}
