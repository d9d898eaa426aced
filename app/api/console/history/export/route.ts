import { consoleRoute, download } from "@/lib/auth/route";
import { MEDIA_TYPES } from "@/lib/files/write-records";
import { exportFormatSchema, historyFilterSchema } from "@/lib/model/history";
import { exportHistory } from "@/lib/services/history/export";

export const GET = consoleRoute(["view-history"], ({ context, search }) => {
  const format = exportFormatSchema.parse(search.format);
  return download(
    `history.${format}`,
    MEDIA_TYPES[format],
    exportHistory(context, historyFilterSchema.parse(search), format),
  );
});
