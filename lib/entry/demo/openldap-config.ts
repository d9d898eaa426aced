import { existsSync } from "node:fs";
import path from "node:path";
import type { OpenLdapPrograms } from "./openldap-programs";

export const SUFFIX = "dc=example,dc=test";
export const MANAGER_DN = `cn=admin,${SUFFIX}`;
export const MANAGER_PASSWORD = "admin";

export interface ConfigOptions {
  tls?: { certificateFile: string; keyFile: string };
  /** Lines for the global part of slapd.conf, which override the limits set here. */
  extraConfig?: string[];
  /** Overlays on the database, each with its own lines. */
  overlays?: Partial<Record<"dynlist" | "memberof" | "ppolicy" | "refint" | "syncprov", string[]>>;
  /** False leaves out the syncprov overlay. Its lines in `overlays` replace the usual ones, which keep a session log. */
  contentSync?: boolean;
  /** Lines for the database, ahead of its access rules. */
  databaseConfig?: string[];
}

const quoted = (file: string) => `"${path.resolve(file).replace(/["\\]/g, "\\$&")}"`;

export function slapdConfig(programs: OpenLdapPrograms, databaseFolder: string, options: ConfigOptions): string {
  const { schemaFolder, moduleFolder } = programs;
  // Some systems package the overlay separately.
  const syncs = options.contentSync !== false && (!moduleFolder || existsSync(`${moduleFolder}/syncprov.so`));
  const overlays = Object.entries({ ...(syncs && { syncprov: ["syncprov-sessionlog 10000"] }), ...options.overlays });
  const schemas = ["core", "cosine", "nis", "inetorgperson", ...(options.overlays?.dynlist ? ["dyngroup"] : [])].map(
    (name) => path.join(schemaFolder, `${name}.schema`),
  );
  // Without the .so, slapd would load the system's copy. memberof is loaded only to define its attribute.
  const modules = [...new Set(["back_mdb.so", "memberof.so", ...overlays.map(([name]) => `${name}.so`)])].filter(
    (name) => moduleFolder && existsSync(`${moduleFolder}/${name}`),
  );
  const { tls } = options;
  return [
    ...schemas.map((file) => `include ${quoted(file)}`),
    ...(moduleFolder && modules.length > 0 ? [`modulepath ${quoted(moduleFolder)}`] : []),
    ...modules.map((name) => `moduleload ${name}`),
    ...(tls
      ? [`TLSCertificateFile ${quoted(tls.certificateFile)}`, `TLSCertificateKeyFile ${quoted(tls.keyFile)}`]
      : []),
    "loglevel 0",
    // As on Active Directory, a bind with a name and an empty password succeeds, anonymously.
    "allow bind_anon_dn",
    "sizelimit size.soft=500 size.hard=500 size.prtotal=unlimited",
    ...(options.extraConfig ?? []),
    "database mdb",
    `suffix "${SUFFIX}"`,
    `rootdn "${MANAGER_DN}"`,
    `rootpw ${MANAGER_PASSWORD}`,
    `directory ${quoted(databaseFolder)}`,
    "maxsize 17179869184",
    "dbnosync",
    "index objectClass,uid,cn,mail,member,uniqueMember,memberUid,entryUUID,entryCSN,modifyTimestamp eq",
    ...(options.databaseConfig ?? []),
    "access to attrs=userPassword by self write by anonymous auth by * none",
    "access to * by * read",
    ...overlays.flatMap(([name, lines]) => [`overlay ${name}`, ...lines]),
    "",
  ].join("\n");
}
