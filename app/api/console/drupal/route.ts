import { consoleRoute } from "@/lib/auth/route";
import { uploadOf } from "@/lib/auth/upload";
import { DRUPAL_LIMITS, drupalOptionsSchema, IMPORTING_DRUPAL } from "@/lib/model/drupal";
import { importDrupal } from "@/lib/services/drupal/import";

export const POST = consoleRoute(IMPORTING_DRUPAL, async ({ context, request }) => {
  const { files, options } = await uploadOf(request, drupalOptionsSchema, DRUPAL_LIMITS.bytes);
  return importDrupal(context, files, { ...options, dryRun: options.previewed === undefined });
});
