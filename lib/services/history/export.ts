import type { EntryKind } from "@/lib/model/changes/change";
import { ENTRY_KINDS, sentence } from "@/lib/model/changes/describe";
import type { ExportFormat, HistoryFilter } from "@/lib/model/history/history";
import { recordsFile } from "@/lib/platform/files/write-records";
import type { Context } from "@/lib/services/core/context";
import { requireAccess } from "@/lib/services/core/permission";
import { type HashedEntry, storedEntries } from "@/lib/store/history/read";
import { historyCondition } from "./list";

/** An entry as exports and the API give it. */
export function entryRecord(entry: HashedEntry) {
  const [before, after] = [entry.before, entry.after].map((json) => JSON.parse(json ?? "null") as unknown);
  const role = entry.roleId ? { id: entry.roleId, name: entry.roleName ?? "" } : undefined;
  const change = {
    kind: entry.kind as EntryKind,
    target: { id: entry.targetId, name: entry.targetName },
    role,
    before,
    after,
  };
  const words = !ENTRY_KINDS.includes(change.kind)
    ? entry.kind
    : entry.outcome === "refused"
      ? `tried to ${sentence(change, "planned")}`
      : sentence(change, "done");
  return { ...entry, before, after, summary: `${entry.actorName} ${words}` };
}
export type EntryRecord = ReturnType<typeof entryRecord>;

const KEYS: (keyof EntryRecord)[] = [
  "seq",
  "at",
  "summary",
  "kind",
  "outcome",
  "channel",
  "actorName",
  "actorId",
  "targetType",
  "targetName",
  "targetId",
  "roleName",
  "roleId",
  "sourceId",
  "jobId",
  "before",
  "after",
  "reason",
  "rule",
  "bypassed",
  "hash",
];

/** Every entry that matches, oldest first. Unlike the console, it lists each entry of a job. */
export async function* exportHistory(
  context: Context,
  filter: HistoryFilter,
  format: ExportFormat,
): AsyncGenerator<string> {
  await requireAccess(context, ["view-history"]);
  const condition = await historyCondition(context.db, filter);
  async function* records() {
    for await (const batch of storedEntries(context.db, condition)) yield batch.map(entryRecord);
  }
  yield* recordsFile(format, KEYS, records());
}
