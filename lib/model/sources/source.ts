import { z } from "zod";
import { checkedText, emailError, lineSchema, nameSchema } from "@/lib/model/common/names";
import { attributeMapSchema } from "./attribute-map";

export const sourceValueWith = <Schema extends z.ZodType>(settings: Schema) =>
  z.strictObject({
    name: nameSchema("The source name"),
    enabled: z.boolean().default(true),
    /** Whether its people may sign in here. */
    signIn: z.boolean().default(true),
    /** Whether a worker applies its changes as they happen. */
    follow: z.boolean().default(false),
    attributeMap: attributeMapSchema,
    /** The name of its connector, which alone knows what the settings mean. */
    type: z.string(),
    settings,
  });

const anySettings = z.record(z.string(), z.unknown());
export type SourceSettings = z.output<typeof anySettings>;
export type SourceValue = z.output<ReturnType<typeof sourceValueWith<typeof anySettings>>>;

export const ownIdentityInput = z.strictObject({
  sourceId: z.uuid(),
  currentPassword: z.string().max(1024, "That is too long to be a password."),
});

export const sourceInputWith = <Schema extends z.ZodType>(settings: Schema) =>
  z.strictObject({
    /** The source as the form loaded it; null for a new one. */
    base: z.strictObject({ id: z.uuid(), revision: z.int() }).nullable(),
    value: sourceValueWith(settings),
    /** The bind password or client secret. Empty keeps the stored one. */
    secret: z.string().max(1024, "That is too long to be a password."),
  });

/** The service checks the settings themselves, with the connector's schema. */
export const saveSourceInput = sourceInputWith(anySettings);

export const formerNameInput = z.strictObject({
  sourceId: z.uuid(),
  externalId: lineSchema("The id", 2000),
  formerDn: z.string().max(4000),
  decision: z.enum(["confirm", "forget"]),
});

export const resolveConflictInput = z.strictObject({
  sourceId: z.uuid(),
  externalId: lineSchema("The id", 2000),
  /** The account that the person was shown, so that they never link one they did not see. */
  accountId: z.uuid(),
  resolution: z.enum(["link", "separate", "ignore"]),
  /** For a separate account. */
  username: nameSchema("The username"),
  email: checkedText((text) => (text === "" ? null : emailError(text))),
});
