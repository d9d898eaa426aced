import { found } from "@/lib/model/common/errors";
import { quote } from "@/lib/model/common/names";
import { refOf } from "@/lib/model/common/ref";
import type { JobRequests } from "@/lib/model/jobs/job";
import { roleValue } from "@/lib/model/site/role";
import { revokeWhere } from "@/lib/rules/changes/account-changes";
import type { JobKind } from "@/lib/services/core/job-kind";
import { sql } from "@/lib/store/postgres/sql";

/** Takes the role from every holder, then deletes it. */
export const roleDeleteJob: JobKind<JobRequests["role-delete"]> = {
  access: () => ["administer-roles"],
  title: ({ roleId }, site) => `Deletion of the role ${found(site.roles.get(roleId), "role").name}`,

  deletion({ roleId }, site) {
    const role = found(site.roles.get(roleId), "role");
    const reason = `The role ${quote(role.name)} was deleted.`;
    return {
      change: { kind: "role.delete", target: refOf(role), before: roleValue(role), after: null },
      begun: role.deleting ?? false,
      dependants: sql`a.id IN (SELECT account_id FROM role_grant WHERE role_id = ${roleId}::uuid)`,
      detach: (account) => revokeWhere(account, site, (grant) => grant.roleId === roleId, reason),
    };
  },
};
