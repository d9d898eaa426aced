import { BY_PERSON } from "@/lib/model/accounts/account";
import type { Change, ChangeOf } from "@/lib/model/changes/change";
import { setsPassword } from "@/lib/model/changes/change";
import type { GroupWrite, PersonWrite } from "@/lib/model/changes/write-back-change";
import { quote } from "@/lib/model/common/names";
import type { Ref } from "@/lib/model/common/ref";
import { same } from "@/lib/model/common/same";
import { firstValue, parseDn, valueKey } from "@/lib/model/ldap/dn";
import { sameDn, withRdn } from "@/lib/model/ldap/dn-names";
import { type AccountState, accountRef } from "@/lib/model/state/account";
import type { Authority } from "@/lib/model/state/authority";
import { type Site, sourceRef } from "@/lib/model/state/site";
import { pairKey } from "@/lib/model/state/snapshot";
import { takesPasswords, type WritableSource, type WriteBackFacts } from "@/lib/model/state/writable-source";
import { entryValues, newEntry } from "./entry-values";
import { type ManagedGroup, type Membership, managedGroups, membershipIn } from "./managed-groups";

/** What is needed to work out the writes to one source. */
export interface WriteBackScope {
  source: WritableSource;
  site: Site;
  facts: WriteBackFacts;
}

export const identityIn = (account: AccountState | undefined, sourceId: string) =>
  account?.identities.find((identity) => identity.sourceId === sourceId);

export const hasEntry = ({ source, facts }: WriteBackScope, account: AccountState): boolean =>
  identityIn(account, source.id) !== undefined || facts.pendingEntries.has(pairKey(source.id, account.id));

/** Whether its entry was deleted, or never made, because a person blocked it. */
export const isDeletedForBlock = ({ writeBack }: WritableSource, account: AccountState): boolean =>
  writeBack.deleteBlocked && account.blockedBy === BY_PERSON;

/** Whether a password that is set for the account goes to this directory. */
export function keepsPassword(
  { source, facts }: { source: WritableSource; facts?: Pick<WriteBackFacts, "pendingEntries"> },
  account: AccountState,
): boolean {
  if (!takesPasswords(source) || isDeletedForBlock(source, account)) return false;
  const state = identityIn(account, source.id)?.state ?? "gone";
  return state !== "gone" || (facts?.pendingEntries.has(pairKey(source.id, account.id)) ?? false);
}

/** The fields that every write to this account's entry starts from. */
export function baseWrite(source: WritableSource, account: AccountState) {
  const identity = identityIn(account, source.id);
  const hidden = { id: identity?.externalId ?? null, dn: identity?.name ?? null };
  return { target: accountRef(account), source: sourceRef(source), before: null, after: null, hidden };
}

export function membership(source: WritableSource, account: AccountState, group: ManagedGroup, joins: boolean) {
  const [value, common] = [{ group: group.dn }, baseWrite(source, account)];
  const reason = group.role ? `It mirrors the role ${quote(group.role.name)}.` : "It is the active group.";
  const change: PersonWrite = joins
    ? { ...common, kind: "directory.join", after: value, reason }
    : { ...common, kind: "directory.leave", before: value, reason };
  return change;
}

function groupsAround({ source, site }: WriteBackScope, ...accounts: (AccountState | undefined)[]): ManagedGroup[] {
  const roleIds = new Set(accounts.flatMap((account) => account?.grants.map((grant) => grant.roleId) ?? []));
  return managedGroups(
    source,
    [...roleIds].flatMap((id) => site.roles.get(id) ?? []),
  );
}

/** The entry, and its place in every managed group. */
export function planEntry(scope: WriteBackScope, account: AccountState): PersonWrite[] {
  const { source, site, facts } = scope;
  const disabled = source.layout.canDisable && account.status === "blocked";
  const groups = groupsAround(scope, account).filter((group) => membershipIn(account, group, site, facts) === "member");
  return [
    { ...baseWrite(source, account), kind: "directory.create", after: { ...newEntry(source, account), disabled } },
    ...groups.map((group) => membership(source, account, group, true)),
  ];
}

/** An account on either side of the changes that were made to it. */
export interface Step {
  authority: Authority;
  before: AccountState | undefined;
  after: AccountState | undefined;
  changes: readonly Change[];
}

/** What one directory has to be told about one account. */
export function deriveForAccount(scope: WriteBackScope, step: Step): PersonWrite[] {
  const { source } = scope;
  const { authority, before, after, changes } = step;
  if (before?.isRoot || after?.isRoot) return [];
  const ownDoing = authority.type === "source" && authority.id === source.id;
  const had = before !== undefined && hasEntry(scope, before) && !isDeletedForBlock(source, before);
  if (!after) return before && hasEntry(scope, before) && !ownDoing ? forDeletion(scope, before) : [];

  if (isDeletedForBlock(source, after)) return before && had ? [deletion(source, before, "blocked")] : [];
  const madeHere = source.writeBack.users && authority.type !== "source" && after.identities.length === 0;
  const returns = before !== undefined && isDeletedForBlock(source, before) && (madeHere || hasEntry(scope, after));
  // A source that is being deleted could not link a new entry.
  const isNew = !source.deleting && (returns || (!before && madeHere));
  // Recovery from the server's shell has to work with the directory down, so its password stays here.
  const sendsPassword =
    changes.some(setsPassword) &&
    authority.type === "person" &&
    (isNew ? takesPasswords(source) : keepsPassword(scope, after));
  const password: PersonWrite[] = sendsPassword ? [{ ...baseWrite(source, after), kind: "directory.password" }] : [];
  if (isNew) return [...planEntry(scope, after), ...password];
  if (!hasEntry(scope, after)) return [];

  const edits = before && had && source.writeBack.users && !ownDoing ? forEdits(source, before, after) : [];
  return [...edits, ...password, ...forGroups(scope, { ...step, before: had ? before : undefined }, after)];
}

function deletion(source: WritableSource, account: AccountState, why: "blocked" | "deleted"): PersonWrite {
  const common = baseWrite(source, account);
  const before = { dn: common.hidden.dn ?? newEntry(source, account).dn, account: why };
  const reason = "Its password and unmapped attributes are lost, which cannot be undone.";
  return { ...common, kind: "directory.delete", before, reason };
}

function forDeletion(scope: WriteBackScope, account: AccountState): PersonWrite[] {
  const { source, site, facts } = scope;
  const groups = groupsAround(scope, account).filter((each) => membershipIn(account, each, site, facts) !== "outsider");
  // The deletion goes first: out of the active group, the entry might no longer match the filter.
  return [
    ...(source.writeBack.deleteEntries ? [deletion(source, account, "deleted")] : []),
    ...groups.map((group) => membership(source, account, group, false)),
  ];
}

/** An entry that loses its account also loses the memberships that the account gave it. */
export function leavesOnUnlinking({ source, site, facts }: WriteBackScope, account: AccountState): PersonWrite[] {
  return groupsAround({ source, site, facts }, account)
    .filter((group) => membershipIn(account, group, site, facts) === "member")
    .map((group) => membership(source, account, group, false));
}

function forEdits(source: WritableSource, before: AccountState, after: AccountState): PersonWrite[] {
  const [old, wanted] = [entryValues(source, before), entryValues(source, after)];
  const names = Object.keys(wanted).filter((name) => !same(old[name], wanted[name]));
  const pick = (values: typeof old) => Object.fromEntries(names.map((name) => [name, values[name] ?? []]));
  const common = baseWrite(source, after);
  const writes: PersonWrite[] = [];
  if (names.length > 0) {
    const reason = names.map((name) => `${name} becomes ${wanted[name]?.map(quote).join(", ") || "empty"}.`).join(" ");
    writes.push({ ...common, kind: "directory.modify", before: pick(old), after: pick(wanted), reason });
  }
  if (source.layout.canDisable && before.status !== after.status) {
    writes.push({ ...common, kind: after.status === "blocked" ? "directory.disable" : "directory.enable" });
  }
  return writes;
}

function forGroups(scope: WriteBackScope, { authority, before, changes }: Step, after: AccountState): PersonWrite[] {
  const { source, site, facts } = scope;
  const justSeen = changes.flatMap((change) =>
    (change.kind === "identity.link" || change.kind === "identity.update") && change.source.id === source.id
      ? (change.hidden.person?.groups ?? [])
      : [],
  );
  return groupsAround(scope, before, after).flatMap((group) => {
    const was: Membership = before ? membershipIn(before, group, site, facts) : "outsider";
    const is = membershipIn(after, group, site, facts);
    if (was === is) return [];
    if (is === "member")
      return justSeen.some((dn) => sameDn(dn, group.dn)) ? [] : [membership(source, after, group, true)];
    // A person who takes a role that came from the group must end the membership too, or a sync would give it back.
    const leaves = was === "member" || (was === "via-group" && authority.type === "person");
    return leaves ? [membership(source, after, group, false)] : [];
  });
}

/** What one directory has to be told about a role that a group follows. */
export function deriveForRole(
  source: WritableSource,
  { target, before, after }: ChangeOf<"role.create" | "role.update" | "role.delete">,
): GroupWrite[] {
  const groupOf = (role: typeof before) =>
    role?.mirror?.sourceId === source.id && role.mirror.direction === "to-directory" ? role.mirror.group : null;
  const [old, group] = [groupOf(before), groupOf(after)];
  const common = { target, source: sourceRef(source), before: null, after: null };
  if (!after) {
    const reason = "This cannot be undone.";
    return old && source.writeBack.deleteGroups
      ? [{ ...common, kind: "directory.group-delete", before: { group: old }, reason }]
      : [];
  }
  if (!group) return [];
  if (!old || !sameDn(old, group)) return [{ ...common, kind: "directory.group-create", after: { group } }];
  // A group that was given a name of its own keeps it.
  if (!before || before.name === after.name || valueKey(firstValue(old) ?? "") !== valueKey(before.name)) return [];
  return [renamingOfGroup(source, target, old)];
}

export function renamingOfGroup(source: WritableSource, role: Ref, group: string): GroupWrite {
  const after = { group: withRdn(group, [{ type: parseDn(group)?.[0]?.[0]?.type ?? "cn", value: role.name }]) };
  return { kind: "directory.group-rename", target: role, source: sourceRef(source), before: { group }, after };
}
