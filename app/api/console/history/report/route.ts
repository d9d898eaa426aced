import { consoleRoute, download } from "@/lib/auth/route";
import { MEDIA_TYPES } from "@/lib/files/write-records";
import { exportFormatSchema } from "@/lib/model/history";
import { reportQuerySchema } from "@/lib/model/report";
import { exportReport } from "@/lib/services/history/reports";

export const GET = consoleRoute(["view-history"], ({ context, search }) => {
  const [query, format] = [reportQuerySchema.parse(search), exportFormatSchema.parse(search.format)];
  return download(`${query.report}.${format}`, MEDIA_TYPES[format], exportReport(context, query, format));
});
