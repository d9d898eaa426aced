import { loadAccount, loadHolders } from "@/lib/db/load-accounts";
import { type Actor, SYSTEM } from "@/lib/model/actor";
import type { Change } from "@/lib/model/change";
import type { SourcePerson } from "@/lib/model/directory";
import { Problem } from "@/lib/model/errors";
import { noRemovals, RUNNING_STATES } from "@/lib/model/job";
import { nameKey, quote } from "@/lib/model/names";
import { writeBackOf } from "@/lib/model/source";
import { type AccountState, accountRef } from "@/lib/model/world";
import { tallyRemovals } from "@/lib/rules/guard";
import { closeConflict } from "@/lib/rules/mapping/plan-link";
import { link, planKnown, planNewcomer, type SourcePlan, unmatchedProfile } from "@/lib/rules/mapping/plan-person";
import { transact } from "../commit/transact";
import type { Transaction } from "../commit/transaction";
import type { Context, Dependencies } from "../context";
import { startJobIn } from "../jobs/control";
import { checkGuard, rememberRemovals } from "../jobs/guard";
import { loadKnownGroups } from "../sync/groups";
import { afterNewRoles, newSourcePlan, sourceAuthority, sourceIn } from "../sync/source-plan";
import { CONFLICT_VALUE, explainUpdates } from "../sync/sync-job";
import { loadInFlight } from "../write-back/in-flight";
import { isLeftBehind } from "../write-back/left-behind";
import { findNamesake } from "./namesake";
import { type Client, openSession } from "./sessions";

export interface Vouched {
  sourceId: string;
  /** The source's revision when it vouched. A source repointed since has vouched for nobody. */
  revision: number;
  person: SourcePerson;
  ticketHash?: string | undefined;
  /** When a directory began to be asked. */
  readAt?: Date;
}

type Outcome = { accountId: string; withheld: string[] } | { refusal: string };

/** Signs in someone whom a source has just vouched for, first bringing their account and roles up to date. */
export async function admit(dependencies: Dependencies, vouched: Vouched, client: Client): Promise<string> {
  const { sourceId, person, ticketHash } = vouched;
  const actor: Actor = { type: "system", name: person.username, channel: "sign-in" };
  const context = { ...dependencies, actor };
  // What was learnt about the person commits even when they are then turned away.
  const result = await transact(context, "signed-in", async (transaction) => {
    const source = sourceIn(transaction.site, sourceId);
    if (source.revision !== vouched.revision) return { refusal: SETTINGS_CHANGED };
    const plan = await planFor(transaction, sourceId, person);
    const outcome =
      (await whileInFlight(transaction, vouched)) ?? (await bringUpToDate(transaction, context, plan, person));
    if ("refusal" in outcome) return outcome;

    const account = await transaction.account(outcome.accountId);
    if (account.status === "blocked" || person.disabled) return { refusal: BLOCKED };
    if (unmatchedProfile(plan, person, "requireMatchToSignIn")) return { refusal: NO_ACCESS };
    const session = openSession(accountRef(account), source.value.name, client, {
      sourceId,
      ticketHash,
      withheld: outcome.withheld,
    });
    await transaction.as({ type: "account", ...accountRef(account), channel: "sign-in" }).commit([session]);
    return { sessionId: session.hidden.id };
  });
  if ("refusal" in result) throw new Problem("forbidden", result.refusal);
  return result.sessionId;
}

export const BLOCKED = "This account is blocked. Ask an administrator for help.";
export const SETTINGS_CHANGED = "The site's sign-in settings have just changed. Try again.";
export const NO_ACCESS = "Your sign-in was accepted, but it gives you no access to this site.";

/** While a change is on its way to the directory, what the directory says of that person is out of date. */
async function whileInFlight(
  { db, site }: Transaction,
  { sourceId, person, readAt }: Vouched,
): Promise<Outcome | null> {
  if (!readAt || !writeBackOf(sourceIn(site, sourceId).value)) return null;
  const entryId = person.externalId;
  const accountId = (await db.identity.findFirst({ where: { sourceId, externalId: entryId } }))?.accountId;
  if ((await loadInFlight(db, sourceId, readAt, { accountId, entryId })).size === 0) return null;
  return accountId ? { accountId, withheld: [] } : { refusal: "Your account is being changed. Try again in a moment." };
}

/** A plan that knows who holds this one person's username and e-mail address. */
export async function planFor({ db, site }: Transaction, sourceId: string, person: SourcePerson): Promise<SourcePlan> {
  return {
    ...newSourcePlan(site, sourceIn(site, sourceId), await loadKnownGroups(db, sourceId), () => {}),
    usernames: await loadHolders(db, "username", [nameKey(person.username)]),
    emails: await loadHolders(db, "email", person.email ? [nameKey(person.email)] : []),
  };
}

/** Closes the conflict that a new link has settled, and gives the account what the source says of it. */
export async function afterLinking(
  transaction: Transaction,
  context: Context,
  plan: SourcePlan,
  person: SourcePerson,
): Promise<Outcome> {
  const where = { sourceId: plan.source.id, externalId: person.externalId };
  const conflict = await transaction.db.conflict.findFirst({ where, select: CONFLICT_VALUE });
  const closing = conflict ? [closeConflict(plan, conflict, "Linked to the existing account.")] : [];
  await transaction.commit(closing, sourceAuthority(where, transaction.site));
  return bringUpToDate(transaction, context, plan, person);
}

async function bringUpToDate(
  transaction: Transaction,
  context: Context,
  plan: SourcePlan,
  person: SourcePerson,
): Promise<Outcome> {
  const { db, site } = transaction;
  const sourceId = plan.source.id;
  const key = { sourceId_externalId: { sourceId, externalId: person.externalId } };
  const commit = (changes: Change[]) =>
    transaction.commitEach(
      afterNewRoles(plan, [{ label: person.username, changes }]),
      sourceAuthority({ sourceId }, site),
    );

  const linked = await db.identity.findUnique({ where: key, select: { accountId: true } });
  const account = linked && (await loadAccount(db, linked.accountId));
  const namesake = await findNamesake(db, plan.source, person, account);
  if ("refusal" in namesake) return namesake;
  const identity = account?.identities.find((each) => each.sourceId === sourceId);
  if (account && identity) {
    const { changes, withheld } = await pastTheGuard(
      transaction,
      context,
      plan,
      account,
      planKnown(plan, person, account, identity),
    );
    await explainUpdates(db, sourceId, [{ changes }]);
    if (changes.length > 0) await commit(changes);
    return { accountId: account.id, withheld };
  }

  const conflict = await db.conflict.findUnique({ where: key, select: CONFLICT_VALUE });
  if (namesake.account) {
    // Someone who would be turned away leaves no link behind, and an administrator's "ignore" stands.
    if (conflict?.ignored || unmatchedProfile(plan, person, "requireMatchToSignIn")) return { refusal: NO_ACCESS };
    const reason = "The source names the same people as the directory that this account is from.";
    const judged = await commit([{ ...link(plan, person, accountRef(namesake.account), false), reason }]);
    const refused = judged.at(-1)?.refused[0];
    if (refused) return { refusal: `Your account could not be linked. ${refused.refusal.reason}` };
    return afterLinking(transaction, context, plan, person);
  }
  if (isLeftBehind(plan, person, conflict)) return { refusal: NO_ACCESS };
  const newcomer = planNewcomer(plan, person, conflict ?? undefined);
  if (newcomer.outcome === "unmatched") return { refusal: NO_ACCESS };
  const judged = (await commit(newcomer.changes)).at(-1);
  if (newcomer.outcome === "conflict") {
    const source = quote(plan.source.value.name);
    return {
      refusal: `An account with your name or address exists, but is not linked to ${source}. An administrator has been asked to look.`,
    };
  }
  const refusal = judged?.accepted.length === 0 && judged.refused[0]?.refusal.reason;
  return refusal
    ? { refusal: `Your account could not be created. ${refusal}` }
    : { accountId: newcomer.accountId, withheld: [] };
}

/** Past the guard's limit the grants stay for review, and this sign-in goes without their roles. */
async function pastTheGuard(
  transaction: Transaction,
  context: Context,
  plan: SourcePlan,
  account: AccountState,
  changes: Change[],
) {
  const { db, site } = transaction;
  const sourceId = plan.source.id;
  const revoked = changes.filter((change) => change.kind === "grant.remove");
  if (revoked.length === 0) return { changes, withheld: [] };

  const added = changes.flatMap((change) =>
    change.kind === "grant.add" ? [{ ...change.after, roleId: change.role.id }] : [],
  );
  const kept = account.grants.filter(
    (grant) => !revoked.some((each) => each.role.id === grant.roleId && each.before.origin === grant.origin),
  );
  const after = { ...account, grants: [...kept, ...added] };
  const planned = noRemovals();
  tallyRemovals(planned, changes, new Map([[account.id, account]]), new Map([[account.id, after]]));
  if ((await checkGuard(db, site, sourceId, { planned, gainedRoleIds: new Set() })).length === 0) {
    await rememberRemovals(db, sourceId, planned);
    return { changes, withheld: [] };
  }

  // Running the profile meets the same limit, which puts the grants before a person as a held run.
  const repeating = plan.profiles.filter((each) => each.definition.runs === "always");
  const profile = repeating.find(({ id }) => revoked.some((change) => change.before.origin === id)) ?? repeating[0];
  if (profile && (await db.job.count({ where: { sourceId, state: { in: RUNNING_STATES } } })) === 0) {
    const request = { sourceId, profileId: profile.id };
    await startJobIn(transaction, { ...context, actor: SYSTEM }, "profile-run", request, { confirmed: true });
  }
  return {
    changes: changes.filter((change) => change.kind !== "grant.remove"),
    withheld: Object.keys(planned.holders),
  };
}
