import { consoleRoute, jsonBody } from "@/lib/auth/route";
import { impactInput } from "@/lib/model/profile";
import { draftImpact } from "@/lib/services/profiles/impact";

export const POST = consoleRoute(["view-console"], async ({ context, request }) =>
  draftImpact(context, await jsonBody(request, impactInput), request.signal),
);
