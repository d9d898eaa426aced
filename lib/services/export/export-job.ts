import { loadSettings } from "@/lib/db/load-site";
import { csvFile } from "@/lib/files/write-csv";
import { fieldValues } from "@/lib/model/account";
import { joinList, matchColumns } from "@/lib/model/import-columns";
import type { JobRequests } from "@/lib/model/job";
import type { UserFilter } from "@/lib/model/listing";
import { count } from "@/lib/model/names";
import { found } from "../commit/transaction";
import type { ReadContext } from "../context";
import { readAttachment } from "../jobs/attachments";
import type { JobKind } from "../jobs/kind";
import { loadJob } from "../jobs/record";
import { requireAccess } from "../permission";
import { countAccounts, userCondition } from "../users/filter";
import { streamUsers, type UserRow } from "../users/list";

const FILE = "file";

/** The matching accounts in the columns that an import reads, so that importing the file changes nothing. */
export async function* usersCsv(
  context: ReadContext,
  filter: UserFilter,
  onRow?: (user: UserRow) => void,
): AsyncGenerator<string> {
  const { profileFields } = await loadSettings(context.db);
  const header = [
    "username",
    "email",
    "status",
    "roles",
    ...profileFields.map(({ key }) =>
      matchColumns([key], profileFields).targets[0] === `field:${key}` ? key : `field:${key}`,
    ),
  ];
  yield* csvFile(header, streamUsers(context, filter), (user) => {
    onRow?.(user);
    const fields = profileFields.map(({ key, multiple }) =>
      multiple ? joinList(fieldValues(user.fields, key)) : (fieldValues(user.fields, key)[0] ?? ""),
    );
    return [user.username, user.email ?? "", user.status, joinList(user.roles.map((role) => role.name)), ...fields];
  });
}

export const exportJob: JobKind<JobRequests["export"]> = {
  access: () => ["view-console"],
  title: ({ filter }) =>
    Object.values(filter).some(Boolean) ? "Export of the matching accounts" : "Export of all accounts",

  async *plan({ context, site, summary, report, attach }, { filter }) {
    const total = await countAccounts(context.db, userCondition(filter));
    let done = 0;
    let text = "";
    for await (const piece of usersCsv(context, filter, (user) =>
      report({ phase: "Writing", done: ++done, total, message: user.username }),
    ))
      text += piece;
    await attach(FILE, text);
    summary.result = { message: `Exported ${count(done, "account")}.`, file: `users-${site.now.slice(0, 10)}.csv` };
    yield [];
  },
};

export async function exportedFile(context: ReadContext, jobId: string): Promise<{ name: string; text: string }> {
  await requireAccess(context, ["view-console"]);
  const { summary } = await loadJob(context.db, jobId);
  return {
    name: found(summary.result?.file, "file"),
    text: found(await readAttachment(context.db, jobId, FILE), "file"),
  };
}
