import { pagesOfAccounts } from "@/lib/db/load-accounts";
import { sql } from "@/lib/db/sql";
import type { ChangeOf, Ref } from "@/lib/model/change";
import type { JobRequests } from "@/lib/model/job";
import { quote } from "@/lib/model/names";
import { refOf } from "@/lib/model/world";
import { revokeWhere } from "@/lib/rules/account-changes";
import { lossNeedsReview } from "@/lib/rules/review";
import { found } from "../commit/transaction";
import type { JobKind } from "../jobs/kind";
import { sourceBasis } from "../sync/source-plan";
import { countAccounts } from "../users/filter";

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

  async *plan({ context: { db }, site, report }, { profileId }) {
    const profile = found(site.profiles.get(profileId), "profile");
    const reason = `The profile ${quote(profile.name)} was deleted.`;
    const holding = sql`a.id IN (SELECT account_id FROM role_grant WHERE origin = ${profileId})`;
    const total = await countAccounts(db, holding);
    let done = 0;
    for await (const accounts of pagesOfAccounts(db, holding)) {
      report({ phase: "Planning", done, total, message: accounts[0]?.username });
      done += accounts.length;
      yield accounts.map((account) => ({
        label: account.username,
        changes: revokeWhere(account, site, (grant) => grant.origin === profileId, reason),
      }));
    }
    yield [{ label: profile.name, changes: [profileDeletion(profile)] }];
  },
};
