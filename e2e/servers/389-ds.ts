import { spawn } from "node:child_process";
import { hash } from "node:crypto";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { cp, mkdir, readFile, writeFile } from "node:fs/promises";
import { userInfo } from "node:os";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { Client } from "ldapts";
import { libraryPathUnder, unpackDebianPackages } from "@/lib/entry/demo/debian-packages";
import { SUFFIX, TIED_TO_PARENT } from "@/lib/entry/demo/openldap";
import { findFreePort } from "@/lib/store/embedded/port";
import { scratchFolder } from "./ldap-scratch-folder";
import { CACHE_FOLDER, GROUPS_DN, PEOPLE_DN } from "./openldap";

const root = path.join(CACHE_FOLDER, "389-ds");
const MANAGER = "cn=Directory Manager";
const PASSWORD = "manager-password";
// The server refuses a manager's password that its configuration holds in the clear.
const HASHED = `{SHA256}${hash("sha256", PASSWORD, "base64")}`;

// Without this entry the server adds it at start, looks for the plugin in the system's folders, and stops.
const ENTRY_UUID_PLUGIN = `dn: cn=entryuuid,cn=plugins,cn=config
objectclass: nsSlapdPlugin
cn: entryuuid
nsslapd-pluginpath: libentryuuid-plugin
nsslapd-plugininitfunc: entryuuid_plugin_init
nsslapd-plugintype: betxnpreoperation
nsslapd-pluginenabled: on
`;

/** `dscreate` would install into the system's folders, so the instance is made from the package's own template. */
async function configure(folder: string, port: number, { contentSync = false, logsIds = true }): Promise<void> {
  const [architecture] = readdirSync(`${root}/usr/lib`).filter((name) => name.includes("-linux-"));
  const values = {
    ...{ fqdn: "localhost", ds_port: port, ds_user: userInfo().username, ds_suffix: SUFFIX, db_lib: "bdb" },
    ...{ rootdn: MANAGER, ds_passwd: HASHED, ldapi_enabled: "off", ldapi_autobind: "off", ldapi: `${folder}/socket` },
    ...{ schema_dir: `${folder}/schema`, db_dir: `${folder}/db`, db_home_dir: `${folder}/db` },
  };
  const template = await readFile(`${root}/usr/share/dirsrv/data/template-dse.ldif`, "utf8");
  const config = `${template.trimEnd()}\n\n${ENTRY_UUID_PLUGIN}`
    .replace(/%(\w+)%/g, (_all, name) => values[name] ?? folder)
    .replace(/^(nsslapd-pluginpath: )(.*)/gim, `$1${root}/usr/lib/${architecture}/dirsrv/plugins/$2.so`)
    .replace(
      /^(cn: (Retro Changelog Plugin|Content Synchronization)\n(?:.+\n)*?nsslapd-pluginenabled: )off/gm,
      (all, head) => (contentSync ? `${head}on` : all),
    )
    .replace("cn: Retro Changelog Plugin\n", logsIds ? "$&nsslapd-attribute: nsuniqueid:targetUniqueId\n" : "$&")
    .replace("nsslapd-port:", "nsslapd-listenhost: 127.0.0.1\nnsslapd-threadnumber: 4\nnsslapd-port:");
  await mkdir(`${folder}/db`);
  await cp(`${root}/usr/share/dirsrv/schema`, `${folder}/schema`, { recursive: true });
  await cp(`${root}/etc/dirsrv/config`, folder, { recursive: true });
  await writeFile(`${folder}/dse.ldif`, config);
}

/** Debian's 389 Directory Server on loopback, unpacked and not installed, with an empty ou=people and ou=groups. */
export async function startTest389(options = {}) {
  await unpackDebianPackages(root, ["389-ds-base"]);
  const [folder, port] = [await scratchFolder("389"), await findFreePort()];
  await configure(folder, port, options);
  const libraries = libraryPathUnder(root)
    .split(":")
    .flatMap((each) => [each, `${each}/dirsrv`, `${each}/dirsrv/plugins`]);
  const command = [`${root}/usr/sbin/ns-slapd`, "-D", folder, "-i", `${folder}/pid`, "-d", "0"];
  const server = spawn("/bin/sh", ["-c", TIED_TO_PARENT, "sh", ...command], {
    env: { ...process.env, LD_LIBRARY_PATH: libraries.join(":") },
    stdio: ["pipe", "ignore", "pipe"],
  });
  let output = "";
  server.stderr.on("data", (chunk) => {
    output = `${output}${chunk}`.slice(-4000);
  });
  const ended = once(server, "close");
  const url = `ldap://127.0.0.1:${port}`;
  const admin = new Client({ url });
  while (
    !(await admin.bind(MANAGER, PASSWORD).then(
      () => true,
      () => false,
    ))
  ) {
    if (server.exitCode !== null || server.signalCode !== null) throw new Error(`389 did not start:\n${output}`);
    await setTimeout(100);
  }

  const objectClass = ["top", "extensibleObject"];
  await admin.add("cn=data,cn=ldbm database,cn=plugins,cn=config", {
    objectClass: [...objectClass, "nsBackendInstance"],
    "nsslapd-suffix": SUFFIX,
  });
  const mapping = {
    objectClass: [...objectClass, "nsMappingTree"],
    cn: SUFFIX,
    "nsslapd-state": "backend",
    "nsslapd-backend": "data",
  };
  await admin.add(`cn=${SUFFIX.replace(/[=,]/g, "\\$&")},cn=mapping tree,cn=config`, mapping);
  const aci = [
    '(targetattr != "userPassword")(version 3.0; acl "read"; allow (read, search, compare) userdn = "ldap:///all";)',
    '(targetattr = "userPassword")(version 3.0; acl "own password"; allow (write) userdn = "ldap:///self";)',
  ];
  await admin.add(SUFFIX, { objectClass: "domain", aci });
  for (const dn of [PEOPLE_DN, GROUPS_DN]) await admin.add(dn, { objectClass: "organizationalUnit" });
  return {
    url,
    /** Bound as the directory manager. */
    admin,
    settings: {
      kind: "389-ds",
      url,
      bindDn: MANAGER,
      users: { baseDn: PEOPLE_DN },
      groups: { baseDn: GROUPS_DN, nested: true },
    },
    bindPassword: PASSWORD,
    async stop() {
      await admin.unbind();
      server.kill("SIGKILL");
      await ended;
    },
  };
}
