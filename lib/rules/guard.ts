import { BY_PERSON } from "@/lib/model/account";
import type { Change } from "@/lib/model/change";
import type { Removals } from "@/lib/model/job";
import { count, quote } from "@/lib/model/names";
import { isPrivileged } from "@/lib/model/role";
import type { AccountState, Site } from "@/lib/model/world";

/** Adds what these accepted changes take away. `before` and `after` are their accounts on either side of them. */
export function tallyRemovals(
  removals: Removals,
  changes: readonly Change[],
  before: ReadonlyMap<string, AccountState>,
  after: ReadonlyMap<string, AccountState>,
): void {
  const counted = new Set<string>();
  for (const change of changes) {
    if (change.kind === "account.status" && change.after.status === "blocked") removals.accounts++;
    if (change.kind === "identity.update" && change.after.state === "gone") removals.entries++;
    if (change.kind !== "grant.remove") continue;
    if (change.before.origin !== BY_PERSON) removals.grants++;
    const { target, role } = change;
    const keeps = after.get(target.id)?.grants.some((grant) => grant.roleId === role.id);
    if (keeps || before.get(target.id)?.status !== "active" || counted.has(target.id + role.id)) continue;
    counted.add(target.id + role.id);
    removals.holders[role.id] = (removals.holders[role.id] ?? 0) + 1;
  }
}

export const removesAnything = ({ accounts, entries, grants, holders }: Removals): boolean =>
  accounts + entries + grants + Object.keys(holders).length > 0;

export interface GuardFacts {
  planned: Removals;
  /** What unreviewed runs and sign-ins took away within the window. */
  recent: readonly Removals[];
  /** How much of each there is now. */
  present: Removals;
  /** Roles that the same run gives to someone. */
  gainedRoleIds: ReadonlySet<string>;
  /** For a sync: what the source returned, and how many groups it had last time. */
  read?: { people: number; groups: number; groupsBefore: number } | undefined;
}

/** Why a run must wait for a person. Empty when it may go ahead. */
export function guardHolds(facts: GuardFacts, site: Pick<Site, "settings" | "roles">): string[] {
  const { planned, present, read } = facts;
  const { minimum, percent, windowHours } = site.settings.guard;
  const holds: string[] = [];
  if (read?.people === 0 && present.entries > 0) {
    holds.push(`The source returned nobody, though it has ${count(present.entries, "account")} here.`);
  }
  if (read?.groups === 0 && read.groupsBefore > 0) {
    holds.push(`The source returned no groups, though it had ${read.groupsBefore.toLocaleString("en")}.`);
  }

  const check = (verb: string, what: string, pick: (removals: Removals) => number) => {
    const now = pick(planned);
    const earlier = facts.recent.reduce((sum, removals) => sum + pick(removals), 0);
    const [removed, whole] = [now + earlier, pick(present) + earlier];
    if (now === 0 || removed < minimum || removed * 100 <= whole * percent) return;
    const share = `${removed.toLocaleString("en")} of ${whole.toLocaleString("en")} ${what}`;
    const drain =
      earlier > 0 ? `, counting ${earlier.toLocaleString("en")} in the last ${count(windowHours, "hour")}` : "";
    holds.push(`It would ${verb} ${share} (${Math.round((removed / Math.max(whole, removed)) * 100)}%)${drain}.`);
  };
  check("block", "active accounts", (removals) => removals.accounts);
  check("lose", "directory entries", (removals) => removals.entries);
  check("revoke", "grants from this source", (removals) => removals.grants);

  for (const [roleId, lost] of Object.entries(planned.holders)) {
    const role = site.roles.get(roleId);
    if (!role) continue;
    if (isPrivileged(role) && lost >= (present.holders[roleId] ?? 0) && !facts.gainedRoleIds.has(roleId)) {
      holds.push(`It would take the last granted holder from the privileged role ${quote(role.name)}.`);
    } else {
      check("remove", `holders of ${quote(role.name)}`, (removals) => removals.holders[roleId] ?? 0);
    }
  }
  return holds;
}
