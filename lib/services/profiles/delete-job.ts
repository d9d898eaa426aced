import { sql } from "@/lib/db/sql";
import type { ChangeOf, Ref } from "@/lib/model/change";
import type { JobRequests } from "@/lib/model/job";
import { quote } from "@/lib/model/names";
import { refOf } from "@/lib/model/world";
import { revokeWhere } from "@/lib/rules/account-changes";
import { lossNeedsReview } from "@/lib/rules/review";
import { found } from "../commit/transaction";
import { accountsToPlan } from "../jobs/account-pages";
import type { JobKind } from "../jobs/kind";
import { sourceBasis } from "../sync/source-plan";

export const profileDeletion = (profile: Ref): ChangeOf<"profile.delete"> => ({
  kind: "profile.delete",
  target: refOf(profile),
  before: { name: profile.name },
  after: null,
});

/** Takes back what the profile granted, then deletes it. */
export const profileDeleteJob: JobKind<JobRequests["profile-delete"]> = {
  access: () => ["edit-mappings"],
  basis: sourceBasis,
  guarded: true,
  isDeletion: true,
  needsReview: lossNeedsReview,
  title: ({ profileId }, site) => `Deletion of the profile ${found(site.profiles.get(profileId), "profile").name}`,

  async *plan(planning, { profileId }) {
    const { site } = planning;
    const profile = found(site.profiles.get(profileId), "profile");
    const reason = `The profile ${quote(profile.name)} was deleted.`;
    const holding = sql`a.id IN (SELECT account_id FROM role_grant WHERE origin = ${profileId})`;
    for await (const accounts of accountsToPlan(planning, holding)) {
      yield accounts.map((account) => ({
        label: account.username,
        changes: revokeWhere(account, site, (grant) => grant.origin === profileId, reason),
      }));
    }
    yield [{ label: profile.name, changes: [profileDeletion(profile)] }];
  },
};
