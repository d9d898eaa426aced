import { setImmediate } from "node:timers/promises";
import { inTransaction } from "@/lib/db/client";
import { loadSite } from "@/lib/db/load-site";
import { loadWorld } from "@/lib/db/load-world";
import type { Change, Item } from "@/lib/model/change";
import { emptySummary, type ItemOutcome, type JobSummary } from "@/lib/model/job";
import type { Authority, Site, World } from "@/lib/model/world";
import { tallyRemovals } from "@/lib/rules/guard";
import { type Judged, judge } from "@/lib/rules/judge/judge";
import type { Context } from "../context";
import { loadAuthority, requireAccess } from "../permission";
import { type ItemRow, storeItems } from "./items";
import { kindOf } from "./kinds";
import type { Lease } from "./lease";
import type { Job } from "./record";

const WARNING_LIMIT = 200;

/** Works out a job's changes, has the rule engine judge them, and stores them as the preview. Nothing is applied. */
export async function planJob(
  context: Context,
  job: Job,
  lease: Lease,
): Promise<{ summary: JobSummary; basis: string | null }> {
  const kind = kindOf(job);
  await requireAccess(context, kind.access(job.request));
  const site = await loadSite(context.db);
  const actor = await loadAuthority(context, site);
  const preview = new Preview(context, site, kind.authority?.(job.request, site, actor) ?? actor);
  const basis = kind.basis?.(job.request, site) ?? null;
  const { summary } = preview;
  const retried = await labelsToRetry(context, job);

  // An earlier attempt may have left part of a plan.
  await inTransaction(context.db, async (db) => {
    await lease.write(db, { cursor: 0 });
    await db.jobItem.deleteMany({ where: { jobId: job.id } });
  });

  const warn = (message: string) => {
    const listed = message in summary.warnings || Object.keys(summary.warnings).length < WARNING_LIMIT;
    const key = listed ? message : "Further warnings, not listed.";
    summary.warnings[key] = (summary.warnings[key] ?? 0) + 1;
  };
  const planning = { context, jobId: job.id, site, summary, warn, report: lease.report.bind(lease) };
  const wanted = (item: Item) => !retried || retried.has(item.label) || item.changes[0]?.kind === "role.create";
  // The database stores one batch while the next is being worked out.
  let storing = Promise.resolve();
  try {
    for await (const batch of kind.plan(planning, job.request)) {
      const rows = await preview.add(batch.filter((item) => (item.changes.length > 0 || item.refused) && wanted(item)));
      // Planning can run long without waiting for anything, and the heartbeat needs its turn.
      await Promise.all([storing, setImmediate()]);
      if (rows.length === 0) continue;
      storing = inTransaction(context.db, async (db) => {
        await storeItems(db, job.id, rows);
        await lease.write(db, { cursor: 0 });
      });
      storing.catch(() => {});
    }
  } finally {
    await storing;
  }
  return { summary, basis };
}

async function labelsToRetry({ db }: Context, job: Job): Promise<Set<string> | null> {
  if (!job.retryOf) return null;
  const where = { jobId: job.retryOf, outcome: { not: "planned" } };
  return new Set((await db.jobItem.findMany({ where, select: { label: true } })).map((item) => item.label));
}

/** Judges batch after batch as if the earlier ones had been applied. */
class Preview {
  readonly summary = emptySummary();
  private readonly site: Site;
  private readonly usernames: World["usernames"] = new Map();
  private readonly emails: World["emails"] = new Map();
  private readonly dependantsGone = new Map<string, number>();

  constructor(
    private readonly context: Context,
    site: Site,
    private readonly authority: Authority,
  ) {
    this.site = { ...site, roles: new Map(site.roles) };
  }

  async add(items: Item[]): Promise<ItemRow[]> {
    if (items.length === 0) return [];
    const world = await loadWorld(
      this.context.db,
      this.site,
      items.flatMap((item) => (item.refused ? [] : item.changes)),
    );
    for (const names of ["usernames", "emails"] as const) {
      for (const [key, holder] of world[names]) if (!this[names].has(key)) this[names].set(key, holder);
      world[names] = this[names];
    }
    for (const [id, amount] of world.dependants) world.dependants.set(id, amount - (this.dependantsGone.get(id) ?? 0));

    const before = new Map(world.accounts);
    const judged = judge(this.authority, items, world);
    const accepted = judged.flatMap((item) => item.accepted.map((each) => each.change));
    tallyRemovals(this.summary.removals, accepted, before, world.accounts);
    for (const change of accepted) this.count(change);
    return judged.flatMap((item) => this.rowsOf(item));
  }

  private count(change: Change): void {
    const { summary } = this;
    summary.changes++;
    summary.counts[change.kind] = (summary.counts[change.kind] ?? 0) + 1;
    if (change.kind !== "grant.add" && change.kind !== "grant.remove") return;
    const role = summary.roles[change.role.id] ?? { name: change.role.name, gained: 0, lost: 0 };
    role[change.kind === "grant.add" ? "gained" : "lost"]++;
    summary.roles[change.role.id] = role;
    if (change.kind === "grant.add") return;
    for (const id of [change.role.id, change.before.origin])
      this.dependantsGone.set(id, (this.dependantsGone.get(id) ?? 0) + 1);
  }

  private rowsOf({ label, accepted, refused }: Judged): ItemRow[] {
    const row = (outcome: ItemOutcome, changes: Change[], cause: string | null): ItemRow => ({
      position: ++this.summary.items,
      label,
      outcome,
      cause,
      tags: outcome === "planned" ? [...new Set(changes.flatMap(tagsOf))] : [],
      changes,
    });
    this.summary.refused += refused.length;
    return [
      ...(accepted.length > 0
        ? [
            row(
              "planned",
              accepted.map((each) => each.change),
              null,
            ),
          ]
        : []),
      ...refused.map(({ changes, refusal }) => row("refused", changes, refusal.reason)),
    ];
  }
}

const tagsOf = (change: Change): string[] =>
  "role" in change ? [change.kind, `${change.kind}:${change.role.id}`] : [change.kind];
