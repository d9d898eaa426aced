import type { Change } from "@/lib/model/changes/change";
import { groupByTarget } from "@/lib/model/changes/targets";
import { groupOf, isGroupWrite, type PersonWrite, type WriteBackChange } from "@/lib/model/changes/write-back-change";
import { same } from "@/lib/model/common/same";
import type { AccountState } from "@/lib/model/state/account";
import type { Authority, PersonAuthority } from "@/lib/model/state/authority";
import { pairKey, type Snapshot } from "@/lib/model/state/snapshot";
import { type WriteBackFacts, writableSources } from "@/lib/model/state/writable-source";
import { whyNotChangeAccount } from "@/lib/rules/access/escalation";
import {
  deriveForAccount,
  deriveForRole,
  hasEntry,
  identityIn,
  isDeletedForBlock,
  type WriteBackScope,
} from "./derive";
import { entryValues, whyNotUsername } from "./entry-values";
import { whyNotJoinByMatch, whyNotWrite } from "./escalation";
import { managedGroupAt, membershipIn } from "./managed-groups";

export interface WriteCauses {
  authority: Authority;
  /** The change set's accepted changes. The snapshot already includes them. */
  accepted: readonly Change[];
  /** Writes that were asked for in their own right: an export, a sync's repairs, or a second try. */
  requested: readonly WriteBackChange[];
  originals: ReadonlyMap<string, AccountState | undefined>;
}

export interface WriteRuling {
  change: WriteBackChange;
  /** Why it is forbidden; null when it may go. */
  refusal: string | null;
}

/** Everything that the directories are to be told because of one change set. */
export function judgeWrites(changeSet: WriteCauses, snapshot: Snapshot, facts: WriteBackFacts): WriteRuling[] {
  const { authority, accepted, originals } = changeSet;
  const person =
    authority.type === "source" ? authority.directedBy : authority.type === "person" ? authority : undefined;
  const rulings: WriteRuling[] = [];
  for (const source of writableSources(snapshot)) {
    const scope = { source, site: snapshot, facts };
    const writes: WriteBackChange[] = [];
    for (const change of accepted) {
      const isRole = change.kind === "role.create" || change.kind === "role.update" || change.kind === "role.delete";
      // Sources and Roleward itself change a mirror only to follow what the directory already has.
      if (isRole && authority.type === "person") writes.push(...deriveForRole(source, change));
    }
    const changesOf = groupByTarget(accepted);
    for (const [id, before] of originals) {
      const changes = changesOf.get(id) ?? [];
      const after = snapshot.accounts.get(id);
      if (changes.length > 0) writes.push(...deriveForAccount(scope, { authority, before, after, changes }));
    }
    for (const write of writes) write.derived = true;

    for (const write of changeSet.requested) {
      if (write.source.id !== source.id || writes.some((other) => isSameWrite(write, other))) continue;
      const created = writes.some((other) => other.kind === "directory.create" && other.target.id === write.target.id);
      if (isStillWanted(write, snapshot, scope, created)) writes.push(write);
    }
    for (const change of writes) {
      const account = originals.get(change.target.id) ?? snapshot.accounts.get(change.target.id);
      const after = snapshot.accounts.get(change.target.id);
      const refusal =
        whyNotUsername(change, source) ??
        (person && !change.derived ? whyNotRequest(person, change, account, snapshot) : null) ??
        (isGroupWrite(change) || !account
          ? null
          : ((person && whyNotWrite(person, change, account, accepted, scope)) ??
            (after ? whyNotJoinByMatch(change, after, scope) : null)));
      rulings.push({ change, refusal });
    }
  }
  return rulings;
}

/** Notes that an entry will be created, so that later changes to the account are written to it too. */
export function notePendingEntry(facts: WriteBackFacts, change: WriteBackChange): void {
  if (change.kind === "directory.create") facts.pendingEntries.add(pairKey(change.source.id, change.target.id));
}

const isSameWrite = (left: WriteBackChange, right: WriteBackChange) =>
  left.kind === right.kind && left.target.id === right.target.id && groupOf(left) === groupOf(right);

function whyNotRequest(
  person: PersonAuthority,
  change: WriteBackChange,
  account: AccountState | undefined,
  snapshot: Snapshot,
): string | null {
  const enough = account ? (["administer-sources", "administer-users"] as const) : (["administer-sources"] as const);
  if (!enough.some((permission) => person.permissions.has(permission))) {
    return `Writing to a directory needs ${enough.join(" or ")}.`;
  }
  return account && groupOf(change) === null ? whyNotChangeAccount(person, account, snapshot) : null;
}

/** A requested write can be old. It is dropped if it no longer matches the account or role as it is now. */
function isStillWanted(write: WriteBackChange, snapshot: Snapshot, scope: WriteBackScope, created: boolean): boolean {
  const { source } = scope;
  if (isGroupWrite(write)) {
    const group = managedGroupAt(source, snapshot, groupOf(write) ?? "");
    if (write.kind === "directory.group-delete") return !group;
    return group?.role?.id === write.target.id && group.role.name === write.target.name;
  }
  const account = snapshot.accounts.get(write.target.id);
  if (!account) return write.kind === "directory.delete" || write.kind === "directory.leave";
  if (account.isRoot) return false;
  if (write.kind === "directory.delete") return isDeletedForBlock(source, account);
  if (isDeletedForBlock(source, account)) return false;
  if (write.kind === "directory.create") return isEntryWanted(write, account, scope);
  if (created || hasEntry(scope, account)) return agrees(write, account, scope);
  // The entry has been unlinked.
  return write.kind === "directory.leave" && write.hidden.id !== null;
}

function isEntryWanted(write: PersonWrite, account: AccountState, { source, facts }: WriteBackScope): boolean {
  const identity = identityIn(account, source.id);
  const fits = account.username === write.target.name && (identity?.externalId ?? null) === write.hidden.id;
  return fits && !source.deleting && !facts.pendingEntries.has(pairKey(source.id, account.id));
}

function agrees(write: PersonWrite, account: AccountState, { source, site, facts }: WriteBackScope): boolean {
  switch (write.kind) {
    case "directory.modify": {
      // After a refusal a sync may have put the old value back.
      const present = entryValues(source, account);
      return Object.keys(write.after).every((name) =>
        [write.before[name], write.after[name]].some((values) => same(values, present[name])),
      );
    }
    case "directory.disable":
      return account.status === "blocked";
    case "directory.enable":
      return account.status === "active";
    case "directory.join":
    case "directory.leave": {
      const group = managedGroupAt(source, site, groupOf(write) ?? "");
      const isMember = group && membershipIn(account, group, site, facts) === "member";
      return isMember === (write.kind === "directory.join");
    }
    default:
      return false;
  }
}
