import { consoleRoute } from "@/lib/auth/route";
import { uploadOf } from "@/lib/auth/upload";
import { importOptionsSchema } from "@/lib/model/import";
import { FILE_LIMIT_BYTES } from "@/lib/model/import-columns";
import { inspectFile } from "@/lib/services/import/start";

export const POST = consoleRoute(["administer-users"], async ({ context, request }) => {
  const { bytes, options } = await uploadOf(request, importOptionsSchema, FILE_LIMIT_BYTES);
  return inspectFile(context, bytes, options.encoding);
});
