import { rowsOf } from "@/lib/db/cursor";
import { countRows } from "@/lib/db/page-of-keys";
import { sql } from "@/lib/db/sql";
import { recordsFile } from "@/lib/files/write-records";
import type { ExportFormat } from "@/lib/model/history";
import { type Page, paged } from "@/lib/model/listing";
import { REPORTS, type ReportQuery, type ReportRow } from "@/lib/model/report";
import type { Context } from "../context";
import { requireAccess } from "../permission";
import { REPORT_QUERIES } from "./report-queries";

export async function getReport(context: Context, query: ReportQuery): Promise<Page<ReportRow>> {
  await requireAccess(context, ["view-history"]);
  const { db } = context;
  const rows = await REPORT_QUERIES[query.report](db, query);
  const total = await countRows(db, sql`(${rows}) report`);
  return paged(query, total, ({ skip, take }) => db.$queryRaw<ReportRow[]>`${rows} OFFSET ${skip} LIMIT ${take}`);
}

export async function* exportReport(
  context: Context,
  query: ReportQuery,
  format: ExportFormat,
): AsyncGenerator<string> {
  await requireAccess(context, ["view-history"]);
  const rows = await REPORT_QUERIES[query.report](context.db, query);
  yield* recordsFile<ReportRow>(format, [...REPORTS[query.report].columns, "accountId"], rowsOf(context.pool, rows));
}
