import { consoleRoute, jsonBody } from "@/lib/auth/route";
import { tryInput } from "@/lib/model/profile";
import { tryDraft } from "@/lib/services/profiles/try";

export const POST = consoleRoute(["view-console"], async ({ context, request }) =>
  tryDraft(context, await jsonBody(request, tryInput)),
);
