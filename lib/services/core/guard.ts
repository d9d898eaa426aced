import type { Hold, JobSummary, Removals } from "@/lib/model/jobs/job";
import type { Site } from "@/lib/model/state/site";
import { profilesOf } from "@/lib/model/state/site";
import { guardHolds, removesAnything } from "@/lib/rules/guard";
import { IN_FORCE } from "@/lib/store/load/account-filter";
import { countGroups } from "@/lib/store/load/groups";
import type { Db } from "@/lib/store/postgres/client";
import { jsonValue, listOf } from "@/lib/store/postgres/sql";

type Plan = Pick<JobSummary, "removals" | "read">;

/**
 * Why this plan must wait for a person, given what the source has now and lost lately.
 * With `onlyLeavers`, what was lost lately counts only where someone was blocked or left with it.
 */
export async function checkGuard(
  db: Db,
  site: Site,
  sourceId: string,
  plan: Plan,
  { onlyLeavers = false } = {},
): Promise<Hold[]> {
  const empty = plan.read?.people === 0 || plan.read?.groups === 0;
  if (!removesAnything(plan.removals) && !empty) return [];
  const since = new Date(Date.parse(site.now) - site.settings.guard.windowHours * 3_600_000);
  const recent = await db.removal.findMany({ where: { sourceId, at: { gt: since } } });
  const read = plan.read && { ...plan.read, groupsBefore: await countGroups(db, sourceId) };
  const tallies = recent
    .map((row) => row.tally as unknown as Removals)
    .filter(({ accounts, entries }) => !onlyLeavers || accounts + entries > 0);
  const present = await countPresent(db, site, sourceId, plan, tallies);
  return guardHolds({ planned: plan.removals, read, present, recent: tallies }, site);
}

async function countPresent(db: Db, site: Site, sourceId: string, plan: Plan, recent: Removals[]): Promise<Removals> {
  const holders = await db.$queryRaw<{ id: string; holders: number }[]>`
    SELECT g.role_id::text AS id, count(DISTINCT g.account_id)::int AS holders
    FROM role_grant g JOIN account a ON a.id = g.account_id
    WHERE g.role_id IN ${listOf(Object.keys(plan.removals.holders), "uuid")} AND a.status = 'active' AND NOT a.is_root
      AND ${IN_FORCE}
    GROUP BY g.role_id`;
  // Counting a whole source is slow enough to feel at sign-in, and below the minimum the count cannot matter.
  const matters = (key: "accounts" | "entries" | "grants") =>
    plan.removals[key] > 0 &&
    [plan.removals, ...recent].reduce((sum, each) => sum + each[key], 0) >= site.settings.guard.minimum;
  const origins = profilesOf(sourceId, site).map((profile) => profile.id);
  const listed = { sourceId, state: { not: "gone" } };
  return {
    accounts: matters("accounts") ? await db.identity.count({ where: { sourceId, account: { status: "active" } } }) : 0,
    entries: matters("entries") || plan.read?.people === 0 ? await db.identity.count({ where: listed }) : 0,
    grants: matters("grants") ? await db.grant.count({ where: { origin: { in: origins } } }) : 0,
    holders: Object.fromEntries(holders.map((row) => [row.id, row.holders])),
  };
}

/** Stores removals that nobody reviewed, so that the guard adds them to those of later runs. */
export async function rememberRemovals(db: Db, sourceId: string, removals: Removals): Promise<void> {
  if (removesAnything(removals)) await db.removal.create({ data: { sourceId, tally: jsonValue(removals) } });
}
