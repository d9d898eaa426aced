import { z } from "zod";
import { sourcesAfter } from "@/lib/services/keyset-page";
import { FOLLOW_STATES } from "@/lib/services/sources/follow-status";
import { getSource, type SourceView } from "@/lib/services/sources/list";
import { byId, cursorPage, operation, pageSchema } from "../operation";
import { named } from "../schema-names";
import { exactName, refSchema } from "../shared-schemas";
import { jobSchema } from "./jobs";

const scheduleSchema = named(
  "Schedule",
  z.object({
    type: z.enum(["interval", "cron"]),
    everyMinutes: z.int().optional(),
    cron: z.string().optional(),
    timeZone: z.string().optional(),
    paused: z.boolean(),
  }),
);

const mapEntrySchema = named(
  "AttributeMapEntry",
  z.object({ field: z.string(), attribute: z.string(), direction: z.enum(["inbound", "both", "outbound"]) }),
);

const followingSchema = named(
  "Following",
  z.object({
    state: z.enum(FOLLOW_STATES),
    cause: z.string().nullable().describe("The error, or why a full sync is needed."),
    method: z.string().nullable(),
    blindSpots: z.array(z.string()),
    lagSeconds: z
      .int()
      .nullable()
      .describe("For how long changes may have been waiting. Null until a worker has taken it up."),
    lastChangeAt: z.string().nullable(),
  }),
);

const sourceSchema = named(
  "Source",
  z.object({
    id: z.string(),
    name: z.string(),
    type: z.string(),
    enabled: z.boolean(),
    signIn: z.boolean(),
    follow: z.boolean(),
    following: followingSchema.nullable(),
    settings: z.record(z.string(), z.unknown()).describe("The keys depend on the type. None holds a secret."),
    hasSecret: z.boolean().describe("Whether a bind password or client secret is stored."),
    attributeMap: z.array(mapEntrySchema),
    profiles: z.array(refSchema),
    ...{ accounts: z.int(), groups: z.int(), conflicts: z.int() },
    syncable: z.boolean(),
    schedule: scheduleSchema.nullable(),
    lastSync: jobSchema.nullable(),
    nextSyncAt: z.string().nullable(),
  }),
);

const flatten = ({ value, ...source }: SourceView) => ({ ...source, ...value });

export const SOURCE_OPERATIONS = [
  operation({
    name: "listSources",
    method: "GET",
    path: "/sources",
    summary: "List sources",
    access: ["view-console"],
    query: byId.extend({ name: exactName }),
    reply: pageSchema(sourceSchema),
    run: (context, { query }) =>
      cursorPage(
        query.limit,
        async (size) => (await sourcesAfter(context, query.name, query.cursor, size)).map(flatten),
        "id",
      ),
  }),
  operation({
    name: "getSource",
    method: "GET",
    path: "/sources/{id}",
    summary: "Read a source, with its settings and its last sync",
    access: ["view-console"],
    reply: sourceSchema,
    run: async (context, { id }) => flatten(await getSource(context, id)),
  }),
];
