import { z } from "zod";

const attribute = z.string().trim();
const dn = z.string().trim();
const filter = z.string().trim().default("");
const scope = z.enum(["subtree", "one-level"]).default("subtree");

/** Stored settings of an LDAP source. The bind password is kept apart, encrypted. */
export const ldapSettingsSchema = z.strictObject({
  kind: z.enum(["openldap", "active-directory"]).default("openldap"),
  url: z.string().trim(),
  failoverUrls: z.array(z.string().trim()).default([]),
  startTls: z.boolean().default(false),
  caCertificate: z.string().trim().default(""),
  /** Empty for an anonymous bind. */
  bindDn: z.string().trim().default(""),
  pageSize: z.int().min(1).max(10_000).default(1000),
  connectTimeoutSeconds: z.int().min(1).max(120).default(5),
  timeoutSeconds: z.int().min(1).max(3600).default(60),
  users: z.strictObject({
    baseDn: dn,
    scope,
    objectClasses: z.array(attribute).default(["inetOrgPerson"]),
    filter,
    usernameAttribute: attribute.default("uid"),
    emailAttribute: attribute.default("mail"),
    idAttribute: attribute.default("entryUUID"),
  }),
  groups: z
    .strictObject({
      /** Empty when the source reads no groups. */
      baseDn: dn.default(""),
      scope,
      objectClasses: z.array(attribute).default(["groupOfNames", "groupOfUniqueNames", "posixGroup"]),
      filter,
      /** `group-entries` reads member, uniqueMember and memberUid; `member-of` reads the person's own entry. */
      membership: z.enum(["group-entries", "member-of"]).default("group-entries"),
      nested: z.boolean().default(false),
    })
    .prefault({}),
});

export type LdapSettings = z.output<typeof ldapSettingsSchema>;
