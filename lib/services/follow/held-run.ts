import type { ChangedEntry } from "@/lib/connectors/change-feed";
import type { ChangeSet } from "@/lib/model/changes/change";
import { findItems, itemsOfKind, loadItems } from "@/lib/store/jobs/items";
import type { Job } from "@/lib/store/jobs/job";
import type { Db } from "@/lib/store/postgres/client";
import { BURST, BURST_REASON } from "./apply-changes";
import { type PlannedChanges, personEntry } from "./plan-changes";

/** The few leavers in a run that is held for other reasons. No feed may have told of them, as polling sees no deletion. */
export async function leaversIn(db: Db, { id, sourceId, summary }: Job): Promise<ChangedEntry[]> {
  const { accounts } = summary.removals;
  if (!sourceId || accounts === 0 || accounts >= BURST || summary.holdCodes?.includes("nobody")) return [];
  const items = await itemsOfKind(db, id, "account.status");
  const accountId = { in: items.flatMap(({ changes }) => changes.flatMap(({ target }) => target.id ?? [])) };
  const links = await db.identity.findMany({ where: { sourceId, accountId }, select: { externalId: true } });
  return links.map(personEntry);
}

/**
 * Leaves out the removals that belong to the burst in a run that was held or discarded. Otherwise they would be applied
 * one by one, as each person's entry is touched for some other reason.
 */
export async function withoutHeldBurst(db: Db, { id, summary }: Job, planned: PlannedChanges): Promise<PlannedChanges> {
  const { accounts, holders } = summary.removals;
  const takesHeldRole = ({ changes }: ChangeSet) =>
    changes.some((change) => change.kind === "grant.remove" && (holders[change.role.id] ?? 0) >= BURST);
  const isBlockedThere = async ({ label }: ChangeSet) => {
    const items = await loadItems(db, id, await findItems(db, id, { q: label, show: "account.status" }));
    return items.some((item) => item.label === label);
  };
  const leavers: ChangeSet[] = [];
  // A burst of its own is left to a full sync anyway.
  const needsLookUp = accounts >= BURST && planned.leavers.length < BURST;
  for (const leaver of planned.leavers) if (!needsLookUp || !(await isBlockedThere(leaver))) leavers.push(leaver);
  // Where many leavers are held, the roles that they would lose say nothing of those who stay.
  const others = accounts >= BURST ? planned.others : planned.others.filter((each) => !takesHeldRole(each));
  // The run may be older than a removal that is left out, and a release applies only what it shows.
  const isWhole = leavers.length + others.length === planned.leavers.length + planned.others.length;
  return isWhole ? planned : { ...planned, leavers, others, leftForSync: BURST_REASON };
}
