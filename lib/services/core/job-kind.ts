import type { Access } from "@/lib/model/access/permissions";
import type { Change, ChangeOf, ChangeSet } from "@/lib/model/changes/change";
import type { JobKindName, JobRequests, JobSummary, ProgressStep } from "@/lib/model/jobs/job";
import type { AccountState } from "@/lib/model/state/account";
import type { Authority, PersonAuthority } from "@/lib/model/state/authority";
import type { Site } from "@/lib/model/state/site";
import type { Job } from "@/lib/store/jobs/job";
import type { Database, Db } from "@/lib/store/postgres/client";
import type { Sql } from "@/lib/store/postgres/sql";
import type { ReadContext } from "./read-context";
import type { Transaction } from "./transaction";

/** What a job is given while it works out its changes. It can write nothing but the job's own attachments. */
export interface Planning {
  context: ReadContext;
  /** Its state is `applying` when a preview that has waited is being checked. */
  job: Readonly<Pick<Job, "id" | "state" | "dryRun" | "released">>;
  site: Site;
  summary: JobSummary;
  /** Throws once the job has been cancelled, or another worker has taken it over. */
  report(step: ProgressStep): void;
  warn(message: string): void;
  /** Stores a text with the job. Null removes it. */
  attach(name: string, text: string | null): Promise<void>;
}

/** A kind of long work. It only plans: previewing, the guard, applying and resuming are the same for all. */
export interface JobKind<Request> {
  access(request: Request): Access;
  /** Called as the job is started, so it may also throw to refuse the request. */
  title(request: Request, site: Site): string;
  /** Change sets in the order they are to be applied, a batch at a time. */
  plan?(planning: Planning, request: Request): AsyncIterable<ChangeSet[]>;
  /** On whose rights the changes are judged, when not the person's own. */
  authority?(request: Request, site: Site, actor: PersonAuthority | { type: "system" }): Authority;
  /** The settings that the plan rests on. If they change, the preview is void. */
  basis?(request: Request, site: Site): string;
  /** For each item, why it has become unsafe since the preview, if the rules cannot tell. Runs under the write lock. */
  whyUnsafeNow?(db: Db, site: Site, items: readonly ChangeSet[], startedAt: Date): Promise<(string | undefined)[]>;
  /** Stores what the plan learnt and later plans will read. It commits with the first items, or not at all. */
  commitFindings?(transaction: Transaction, request: Request, jobId: string): Promise<void>;
  /** Work that is no change to a person or rule, and so has no preview. It comes after the items. */
  perform?(
    context: ReadContext & Pick<Database, "db">,
    request: Request,
    report: Planning["report"],
  ): Promise<JobSummary["result"]>;
  /** Removes what only applying needed. It commits with the job's end. */
  cleanUp?(db: Db, jobId: string): Promise<unknown>;
  /** Whether a plan with this summary waits for a second person. */
  needsReview?(site: Site, summary: JobSummary): boolean;
  /** Whether the guard watches it. Such a plan is checked against a fresh one if it had to wait: see recheck-job.ts. */
  guarded?: boolean;
  /** In place of `plan`. A deletion begins only if all of it can be done, and is never undone: see deletion.ts. */
  deletion?(request: Request, site: Site): Deletion;
}

/** How a role, profile or source is deleted, as the site is now. */
export interface Deletion {
  change: ChangeOf<"role.delete" | "profile.delete" | "source.delete">;
  /** Other changes to the site that go with it. */
  consequences?: Change[];
  /** Whether it is partly deleted already. */
  begun: boolean;
  /** The accounts that depend on it, as a condition over the alias `a`. */
  dependants: Sql;
  /** What ends one account's dependence. */
  detach(account: AccountState): Change[];
}

export type JobKinds = { [Name in JobKindName]: JobKind<JobRequests[Name]> };

/** A stored job with the code of its kind. Its request is JSON of the shape that the kind was started with. */
export interface RunnableJob extends Job {
  definition: JobKind<unknown>;
}

export const withDefinition = (kinds: JobKinds, job: Job): RunnableJob => ({
  ...job,
  definition: kinds[job.kind as JobKindName],
});
