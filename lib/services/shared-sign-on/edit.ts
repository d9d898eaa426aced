import type { z } from "zod";
import { canHoldTickets } from "@/lib/ldap/tickets";
import type { Change } from "@/lib/model/change";
import { Problem } from "@/lib/model/errors";
import { SETTING_PERMISSIONS } from "@/lib/model/settings";
import type { SharedSignOn, saveSharedSignOnInput } from "@/lib/model/shared-sign-on";
import { templateAttributes } from "@/lib/rules/template";
import { transact } from "../commit/transact";
import type { Transaction } from "../commit/transaction";
import type { Context } from "../context";
import { settingsChanges } from "../protection/edit";

export const ARRANGING = [SETTING_PERMISSIONS.sharedSignOn];

export function sharedSignOnChanges(
  { site }: Transaction,
  before: SharedSignOn | null,
  after: SharedSignOn | null,
): Change[] {
  const changes = settingsChanges({ sharedSignOn: before }, { sharedSignOn: after });

  if (!after) return changes;

  const source = site.sources.get(after.sourceId)?.value;
  if (source?.type !== "ldap")
    throw new Problem("invalid", "Choose a directory: a source of the type LDAP.", "after.sourceId");
  const read = [...site.profiles.values()]
    .filter((profile) => profile.sourceId === after.sourceId)
    .flatMap(({ live }) => (live?.definition.template ? templateAttributes(live.definition.template) : []));
  if (
    !canHoldTickets(source.settings, [...read, ...source.attributeMap.map((each) => each.attribute)], after.attribute)
  )
    throw new Problem("invalid", `${after.attribute} has another use. Choose a spare attribute.`, "after.attribute");
  return changes;
}

export function saveSharedSignOn(context: Context, input: z.output<typeof saveSharedSignOnInput>): Promise<void> {
  return transact(context, ARRANGING, (transaction) =>
    transaction.commit(sharedSignOnChanges(transaction, input.before, input.after)),
  );
}
