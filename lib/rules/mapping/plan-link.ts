import type { Change, ConflictValue } from "@/lib/model/change";
import type { SourcePerson } from "@/lib/model/directory";
import { type AccountState, accountRef, sourceRef } from "@/lib/model/world";
import { link, planRoles, type SourcePlan } from "./plan-person";

export const closeConflict = (plan: Pick<SourcePlan, "source">, before: ConflictValue, reason: string): Change => ({
  kind: "conflict.close",
  target: sourceRef(plan.source),
  before,
  after: null,
  reason,
});

/** The roles that the link leads to are part of it, so whoever links must be able to assign them. */
export function planConflictLink(
  plan: SourcePlan,
  conflict: ConflictValue,
  person: SourcePerson,
  account: AccountState,
): Change[] {
  const target = accountRef(account);
  return [
    link(plan, person, target, false),
    ...(person.disabled ? [] : planRoles(plan, person, target, account.grants, false)),
    closeConflict(plan, conflict, "Linked to the existing account."),
  ];
}
