import type { Change } from "@/lib/model/changes/change";
import { refOf } from "@/lib/model/common/ref";
import type { JobRequests } from "@/lib/model/jobs/job";
import { roleValue } from "@/lib/model/site/role";
import { sourceRef } from "@/lib/model/state/site";
import { unlink } from "@/lib/rules/changes/account-changes";
import type { JobKind } from "@/lib/services/core/job-kind";
import { sourceIn } from "@/lib/services/core/look-up";
import { sourceBasis } from "@/lib/services/mapping/source-plan";
import { sql } from "@/lib/store/postgres/sql";

/** Unlinks the source's accounts, which stay, then deletes it. */
export const sourceDeleteJob: JobKind<JobRequests["source-delete"]> = {
  access: () => ["administer-sources"],
  basis: sourceBasis,
  guarded: true,
  title: ({ sourceId }, site) => `Deletion of the source ${sourceIn(site, sourceId).value.name}`,

  deletion({ sourceId }, site) {
    const source = sourceIn(site, sourceId);
    const untied = [...site.roles.values()]
      .filter((role) => role.mirror?.sourceId === sourceId)
      .map((role): Change => {
        const before = roleValue(role);
        const after = { ...before, mirror: undefined };
        return { kind: "role.update", target: refOf(role), before, after, reason: "Its source was deleted." };
      });
    return {
      change: { kind: "source.delete", target: sourceRef(source), before: source.value, after: null },
      consequences: untied,
      begun: source.deleting ?? false,
      dependants: sql`a.id IN (SELECT account_id FROM identity WHERE source_id = ${sourceId}::uuid)`,
      detach: (account) =>
        account.identities.filter((each) => each.sourceId === sourceId).flatMap((each) => unlink(account, each, site)),
    };
  },
};
