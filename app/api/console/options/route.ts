import { consoleRoute } from "@/lib/auth/route";
import { optionQuerySchema } from "@/lib/model/option";
import { parse } from "@/lib/model/parse";
import { listOptions } from "@/lib/services/options";

export const GET = consoleRoute(["view-console"], ({ context, search }) =>
  listOptions(context, parse(optionQuerySchema, search)),
);
