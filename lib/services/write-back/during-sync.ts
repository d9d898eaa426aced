import { consumerOf } from "@/lib/connectors/registry";
import type { Change } from "@/lib/model/changes/change";
import { nameKey } from "@/lib/model/common/names";
import { addHolds } from "@/lib/model/jobs/job";
import type { SourcePerson } from "@/lib/model/sources/people";
import type { AccountState } from "@/lib/model/state/account";
import type { SourceState } from "@/lib/model/state/site";
import { asWritable, type WritableSource } from "@/lib/model/state/writable-source";
import type { SourcePlan } from "@/lib/rules/mapping/plan-person";
import { managedGroups } from "@/lib/rules/write-back/managed-groups";
import { Reconciler } from "@/lib/rules/write-back/reconcile";
import { connectionTo } from "@/lib/services/core/connection";
import type { Planning } from "@/lib/services/core/job-kind";
import { loadWriteBackFacts } from "@/lib/store/load/write-back-facts";
import type { ReadDb } from "@/lib/store/postgres/client";
import { loadInFlight } from "./outbox/in-flight";

/** What write-back adds to a sync. For a read-only source every step does nothing. */
export class WriteBackInSync {
  private readonly readAt = new Date();
  private inFlight = new Set<string | null | undefined>();
  private reconciler: Reconciler | undefined;

  private readonly source: WritableSource | undefined;

  /** Made before the read begins. */
  constructor(
    private readonly planning: Pick<Planning, "warn" | "summary"> & {
      context: Pick<Planning["context"], "keys"> & { db: ReadDb };
    },
    source: SourceState,
  ) {
    this.source = asWritable(source);
  }

  async afterRead(plan: SourcePlan): Promise<void> {
    if (!this.source) return;
    await this.readManagedGroups(this.source, plan);
    this.inFlight = await loadInFlight(this.planning.context.db, this.source.id, this.readAt);
  }

  private async readManagedGroups(source: WritableSource, { site }: SourcePlan): Promise<void> {
    const { context } = this.planning;
    const groups = managedGroups(source, site.roles.values());
    const facts = groups.length > 0 && (await loadWriteBackFacts(context.db, site, []));
    if (!facts) return;

    const members = await consumerOf(source.value).readMembers(
      await connectionTo(context, source, site),
      groups.map(({ dn }) => dn),
    );
    const seen = groups.flatMap((group) => {
      const listed = members.get(group.dn);
      return listed ? [{ ...group, ...listed }] : [];
    });
    this.reconciler = new Reconciler({ source, site, facts }, seen);
  }

  isInFlight(accountId: string): boolean {
    const isLeft = this.inFlight.size > 0 && this.inFlight.has(accountId);
    if (isLeft)
      this.planning.warn("An account was left as it is, because a change to it was on its way to the directory.");
    return isLeft;
  }

  /** Someone who only looks new: Roleward has just made their entry, or is about to delete it. */
  isEntryInFlight(plan: SourcePlan, { externalId, username }: SourcePerson): boolean {
    if (this.inFlight.size === 0) return false;
    return this.inFlight.has(externalId) || this.inFlight.has(plan.usernames.get(nameKey(username)));
  }

  /** The changes, followed by whatever brings the person's managed groups in line. */
  withRepairs(person: SourcePerson, account: AccountState | undefined, changes: Change[]): Change[] {
    return this.reconciler ? [...changes, ...this.reconciler.repairs(person, account, changes)] : changes;
  }

  finish(): void {
    addHolds(this.planning.summary, this.reconciler?.holds() ?? []);
  }
}
