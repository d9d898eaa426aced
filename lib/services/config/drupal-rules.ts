import type { Change } from "@/lib/model/changes/change";
import { batchesOf } from "@/lib/model/common/batches";
import { byName } from "@/lib/model/common/by-name";
import { count } from "@/lib/model/common/names";
import { same } from "@/lib/model/common/same";
import type { JobRequests } from "@/lib/model/jobs/job";
import type { AccountState } from "@/lib/model/state/account";
import type { Translation } from "@/lib/rules/drupal/translate";
import type { JobKind } from "@/lib/services/core/job-kind";
import { CHUNK } from "@/lib/services/core/jobs/apply-job";
import { known } from "@/lib/services/core/look-up";
import { readAttachment } from "@/lib/store/jobs/attachments";
import type { ReadDb } from "@/lib/store/postgres/client";
import { accountFinder, bypassEntry, userProtectionEntry } from "./entries";

type Config = Translation["config"];

/**
 * A site may have a rule for each of its accounts, which is too much for one transaction. This leaves in the config
 * the first chunk of those that change anything, and gives the changes of the others. A bypass row with a `deny` is always
 * among the first, since it withholds what the new default bypass gives.
 */
export async function splitAccountRules(
  db: ReadDb,
  config: Config,
): Promise<{ first: Config; later: Change[]; all: Change[] }> {
  const { users, bypasses } = config.protection;
  const find = await accountFinder(db, [...Object.keys(users), ...Object.keys(bypasses)]);
  const later: Change[] = [];
  const all: Change[] = [];
  let room = CHUNK;
  const keepFirst = <Row>(rows: Record<string, Row>, plan: (account: AccountState, row: Row) => Change) =>
    byName(
      Object.entries(rows).filter(([name, row]) => {
        const change = plan(known(find(name), "account", name), row);
        if (same(change.before, change.after)) return false;
        all.push(change);
        const isFirst = --room >= 0 || Object.values(change.after ?? {}).includes("deny");
        if (!isFirst) later.push(change);
        return isFirst;
      }),
    );
  const kept = { bypasses: keepFirst(bypasses, bypassEntry), users: keepFirst(users, userProtectionEntry) };
  return { first: { ...config, protection: { ...config.protection, ...kept } }, later, all };
}

/** The attachment that holds those changes, exactly as they were previewed. */
export const LATER_RULES = "rules";

export const drupalRulesJob: JobKind<JobRequests["drupal-import"]> = {
  access: () => ["administer-protections"],
  title: ({ rules }) => `Import of ${count(rules, "more rule")} from Drupal`,

  async *plan({ context, job, report }, { rules }) {
    const changes: Change[] = JSON.parse((await readAttachment(context.db, job.id, LATER_RULES)) ?? "[]");
    let done = 0;
    for (const batch of batchesOf(changes, CHUNK)) {
      report({ phase: "Planning", done, total: rules });
      done += batch.length;
      yield batch.map((change) => ({ label: change.target.name, changes: [change] }));
    }
  },
};
