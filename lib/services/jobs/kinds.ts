import type { JobKindName, JobRequests } from "@/lib/model/job";
import { bulkJob } from "../bulk/bulk-job";
import { linkConflictsJob } from "../sources/conflicts-job";
import { profileRunJob } from "../sync/profile-run-job";
import { syncJob } from "../sync/sync-job";
import type { JobKind } from "./kind";

const KINDS: { [Name in JobKindName]: JobKind<JobRequests[Name]> } = {
  sync: syncJob,
  "profile-run": profileRunJob,
  "link-conflicts": linkConflictsJob,
  bulk: bulkJob,
};

/** A stored request is JSON of the shape its kind was started with. */
export const kindOf = (job: { kind: string }): JobKind<unknown> => KINDS[job.kind as JobKindName];
