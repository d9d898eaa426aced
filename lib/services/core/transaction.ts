import type { Actor } from "@/lib/model/access/actor";
import type { Change, ChangeOf, ChangeSet, ShownChange } from "@/lib/model/changes/change";
import { found, Problem } from "@/lib/model/common/errors";
import type { AccountState } from "@/lib/model/state/account";
import type { Authority, PersonAuthority } from "@/lib/model/state/authority";
import { copyOfSite, type Site } from "@/lib/model/state/site";
import { acceptedChanges, type Judged, judge, type Refused } from "@/lib/rules/judge/judge";
import type { GroupUpdates } from "@/lib/rules/mapping/group-names";
import { apply } from "@/lib/store/apply/apply";
import { appendEntries, type NewEntry } from "@/lib/store/apply/audit";
import { writeGroupUpdates } from "@/lib/store/apply/groups";
import { loadAccount } from "@/lib/store/load/accounts";
import { loadSnapshot } from "@/lib/store/load/snapshot";
import type { Db } from "@/lib/store/postgres/client";
import type { ReadContext } from "./read-context";

/** Thrown to roll a transaction back. `transact` then records `entry` in a new one. */
export class RefusedChange extends Problem {
  readonly entry: NewEntry | undefined;

  constructor(refused: Refused) {
    super(refused.refusal.code, refused.refusal.reason, refused.refusal.field);
    // A taken name or a stale form is a slip to correct. Only an attempt that the rules forbid is history.
    this.entry = refused.refusal.code === "forbidden" ? refusalEntries(refused)[0] : undefined;
  }
}

const refusalEntries = ({ changes: [change], refusal }: Refused): NewEntry[] =>
  change ? [{ change, refused: true, rule: refusal.reason }] : [];

export function throwFirstRefusal(judged: readonly Judged[]): void {
  const refused = judged.find((changeSet) => changeSet.refused.length > 0)?.refused[0];
  if (refused) throw new RefusedChange(refused);
}

/** A database transaction that holds the write lock. It is the only way to the apply and to the history. */
export class Transaction {
  constructor(
    readonly db: Db,
    private readonly context: Pick<ReadContext, "keys" | "actor">,
    public site: Site,
    readonly authority: PersonAuthority | { type: "system" },
    private readonly jobId: string | undefined,
  ) {}

  /** The same transaction and rights, with the history naming someone else as the actor. */
  as(actor: Actor): Transaction {
    return new Transaction(this.db, { ...this.context, actor }, this.site, this.authority, this.jobId);
  }

  async account(id: string): Promise<AccountState> {
    return found(await loadAccount(this.db, id), "account");
  }

  /** Applies all of the changes, or throws the first refusal. */
  async commit(changes: Change[], authority: Authority = this.authority): Promise<void> {
    if (changes.length === 0) return;
    await this.commitAll([{ label: "", changes }], authority);
  }

  /** The same for several change sets. */
  commitAll(changeSets: readonly ChangeSet[], authority: Authority = this.authority): Promise<Judged[]> {
    return this.judgeAndApply(changeSets, authority, true);
  }

  /** Throws if the deletion would be refused even once this many of its grants or links are gone. */
  async requireDeletable(
    change: ChangeOf<"role.delete" | "profile.delete" | "source.delete">,
    removed = Number.POSITIVE_INFINITY,
  ): Promise<void> {
    const changeSets = [{ label: "", changes: [change] }];
    const snapshot = await loadSnapshot(this.db, copyOfSite(this.site), changeSets);
    snapshot.dependants.set(change.target.id, (snapshot.dependants.get(change.target.id) ?? 0) - removed);
    throwFirstRefusal(judge(this.authority, changeSets, snapshot));
  }

  /** What `commitEach` would make of these change sets. */
  async preview(changeSets: readonly ChangeSet[], authority: Authority): Promise<Judged[]> {
    return judge(authority, changeSets, await loadSnapshot(this.db, copyOfSite(this.site), changeSets));
  }

  /** Stores what a source has said of its groups, together with the changes that rest on it. */
  noteGroups(sourceId: string, updates: GroupUpdates): Promise<void> {
    return writeGroupUpdates(this.db, sourceId, updates);
  }

  /** Applies each change set that the rules allow, and records the others as refused. */
  commitEach(changeSets: readonly ChangeSet[], authority: Authority = this.authority): Promise<Judged[]> {
    return this.judgeAndApply(changeSets, authority, false);
  }

  /** Records things that changed no person or rule. */
  record(
    entries: readonly { change: ShownChange; refused?: boolean; rule?: string }[],
    sourceId?: string,
  ): Promise<void> {
    const { actor, keys } = this.context;
    return appendEntries(this.db, keys.history, entries, { actor, jobId: this.jobId, sourceId });
  }

  private async judgeAndApply(
    changeSets: readonly ChangeSet[],
    authority: Authority,
    allOrNothing: boolean,
  ): Promise<Judged[]> {
    const snapshot = await loadSnapshot(this.db, this.site, changeSets);
    const judged = judge(authority, changeSets, snapshot);
    if (allOrNothing) throwFirstRefusal(judged);

    const { actor, keys } = this.context;
    const { jobId } = this;
    const person = authority.type === "person" ? authority : null;
    const by = { actor, person, inJob: jobId !== undefined, outcome: snapshot };
    const entries: NewEntry[] = [];
    for (const changeSet of judged) {
      for (const each of changeSet.accepted) entries.push(each);
      for (const each of changeSet.refused) entries.push(...refusalEntries(each));
    }
    const attribution = { actor, jobId, sourceId: authority.type === "source" ? authority.id : undefined };
    await apply(this.db, acceptedChanges(judged), by);
    await appendEntries(this.db, keys.history, entries, attribution);
    this.site = { ...this.site, settings: snapshot.settings };
    return judged;
  }
}
