import { found } from "@/lib/model/common/errors";
import { quote } from "@/lib/model/common/names";
import { refOf } from "@/lib/model/common/ref";
import type { JobRequests } from "@/lib/model/jobs/job";
import { revokeWhere } from "@/lib/rules/changes/account-changes";
import { lossNeedsReview } from "@/lib/rules/judge/review";
import type { JobKind } from "@/lib/services/core/job-kind";
import { sourceBasis } from "@/lib/services/mapping/source-plan";
import { sql } from "@/lib/store/postgres/sql";

/** Takes back what the profile granted, then deletes it. */
export const profileDeleteJob: JobKind<JobRequests["profile-delete"]> = {
  access: () => ["edit-mappings"],
  basis: sourceBasis,
  guarded: true,
  needsReview: lossNeedsReview,
  title: ({ profileId }, site) => `Deletion of the profile ${found(site.profiles.get(profileId), "profile").name}`,

  deletion({ profileId }, site) {
    const profile = found(site.profiles.get(profileId), "profile");
    const reason = `The profile ${quote(profile.name)} was deleted.`;
    return {
      change: { kind: "profile.delete", target: refOf(profile), before: { name: profile.name }, after: null },
      begun: profile.deleting ?? false,
      dependants: sql`a.id IN (SELECT account_id FROM role_grant WHERE origin = ${profileId})`,
      detach: (account) => revokeWhere(account, site, (grant) => grant.origin === profileId, reason),
    };
  },
};
