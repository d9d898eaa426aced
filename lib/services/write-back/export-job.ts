import { pagesOfAccounts } from "@/lib/db/load-accounts";
import { loadOutwardFacts } from "@/lib/db/load-outward";
import { sql } from "@/lib/db/sql";
import type { Item } from "@/lib/model/change";
import { Problem } from "@/lib/model/errors";
import type { JobRequests } from "@/lib/model/job";
import { quote } from "@/lib/model/names";
import { asWritable, type WritableSource } from "@/lib/model/outward";
import type { Site } from "@/lib/model/world";
import { hasEntry, isWithdrawn, planEntry } from "@/lib/rules/outward/derive";
import type { JobKind } from "../jobs/kind";
import { sourceBasis, sourceIn } from "../sync/source-plan";

function sourceTakingPeople(site: Site, sourceId: string): WritableSource {
  const state = sourceIn(site, sourceId);
  const source = asWritable(state);
  if (source?.writeBack.users) return source;
  throw new Problem("invalid", `${quote(state.value.name)} does not write people. Turn that on in its settings.`);
}

/** Gives every account that has no entry in a directory one. */
export const directoryExportJob: JobKind<JobRequests["directory-export"]> = {
  access: () => ["administer-sources"],
  basis: sourceBasis,
  title: ({ sourceId }, site) => `Export to ${sourceTakingPeople(site, sourceId).value.name}`,

  async *plan({ context: { db }, site, report, warn }, { sourceId }) {
    const source = sourceTakingPeople(site, sourceId);
    const unlinked = sql`NOT a.is_root AND NOT EXISTS (
      SELECT FROM identity WHERE account_id = a.id AND source_id = ${sourceId}::uuid)`;
    const total = await db.account.count({ where: { isRoot: false, identities: { none: { sourceId } } } });
    const conflicts = new Set((await db.conflict.findMany({ where: { sourceId } })).map((row) => row.accountId));
    if (total > 0)
      warn("Passwords kept here are hashes and cannot be exported. Each entry gets one when it is next set.");
    let done = 0;
    for await (const accounts of pagesOfAccounts(db, unlinked)) {
      report({ phase: "Planning", done, total, message: accounts[0]?.username });
      done += accounts.length;
      const facts = await loadOutwardFacts(
        db,
        site,
        accounts.map((account) => account.id),
      );
      if (!facts) return;
      const outlook = { source, site, facts };
      const refused = "The directory has someone with this name or address. Resolve that under the source's conflicts.";
      yield accounts
        .filter((account) => !hasEntry(outlook, account) && !isWithdrawn(source, account))
        .map((account): Item => {
          const label = account.username;
          return conflicts.has(account.id)
            ? { label, changes: [], refused }
            : { label, changes: planEntry(outlook, account) };
        });
    }
  },
};
