import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, rename, rm } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";
import { Problem } from "@/lib/model/errors";

export interface OpenLdapPrograms {
  slapd: string;
  ldapsearch: string;
  schemaFolder: string;
  /** Null where the back ends are compiled in. */
  moduleFolder: string | null;
  /** Run both programs with this, so that they find their libraries. */
  env: NodeJS.ProcessEnv;
}

const run = promisify(execFile);
const PACKAGES = ["slapd", "ldap-utils"];
const HOMEBREW = ["/opt/homebrew", "/usr/local"];

/** Debian's, Fedora's, Alpine's and Homebrew's places, below `root`. */
function programsUnder(root: string, env: NodeJS.ProcessEnv): OpenLdapPrograms | null {
  const first = (...places: string[]) => places.map((place) => path.join(root, place)).find(existsSync);
  const brewed = (place: string) => HOMEBREW.map((prefix) => `${prefix}/${place}`);
  const slapd = first(...brewed("opt/openldap/libexec/slapd"), "/usr/sbin/slapd");
  const ldapsearch = first(...brewed("opt/openldap/bin/ldapsearch"), "/usr/bin/ldapsearch");
  const schemaFolder = first(...brewed("etc/openldap/schema"), "/etc/ldap/schema", "/etc/openldap/schema");
  const moduleFolder = first("/usr/lib/ldap", "/usr/lib64/openldap", "/usr/lib/openldap") ?? null;
  return slapd && ldapsearch && schemaFolder ? { slapd, ldapsearch, schemaFolder, moduleFolder, env } : null;
}

async function unpackedPrograms(root: string): Promise<OpenLdapPrograms | null> {
  const libraryFolders: string[] = [];
  for (const parent of [path.join(root, "usr/lib"), path.join(root, "lib")].filter(existsSync)) {
    const names = (await readdir(parent)).filter((name) => name.includes("-linux-"));
    libraryFolders.push(...names.map((name) => path.join(parent, name)));
  }
  const LD_LIBRARY_PATH = [...libraryFolders, process.env.LD_LIBRARY_PATH].filter(Boolean).join(":");
  return programsUnder(root, { ...process.env, LD_LIBRARY_PATH });
}

/** Downloads the two packages and whichever of their libraries this machine lacks. Nothing here needs root. */
async function download(folder: string, aptOptions: string[]): Promise<void> {
  const options = { cwd: folder, env: { ...process.env, LC_ALL: "C" }, timeout: 300_000 };
  const simulate = ["install", "--simulate", "--no-install-recommends", ...PACKAGES];
  const { stdout } = await run("apt-get", [...aptOptions, ...simulate], options);
  const missing = stdout.match(/(?<=^Inst )lib\S+/gm) ?? [];
  // The C library must match the system's loader, and Perl serves only a back end that is not used.
  const libraries = missing.filter((name) => !/^libc(6|-)|perl/.test(name));
  await run("apt-get", [...aptOptions, "download", ...PACKAGES, ...libraries], options);
}

/** For a machine whose package lists are missing or stale: only root may refresh those. */
async function downloadWithPrivateLists(folder: string): Promise<void> {
  const lists = path.join(folder, "lists");
  const cache = path.join(folder, "cache");
  await mkdir(path.join(lists, "partial"), { recursive: true });
  await mkdir(path.join(cache, "archives/partial"), { recursive: true });
  const aptOptions = ["-o", `Dir::State::Lists=${lists}`, "-o", `Dir::Cache=${cache}`];
  await run("apt-get", [...aptOptions, "update"], { timeout: 300_000 });
  await download(folder, aptOptions);
}

async function unpackInto(root: string): Promise<void> {
  await mkdir(path.dirname(root), { recursive: true });
  const scratch = await mkdtemp(`${root}-download-`);
  try {
    await download(scratch, []).catch(() => downloadWithPrivateLists(scratch));
    const unpacked = path.join(scratch, "root");
    for (const file of (await readdir(scratch)).filter((name) => name.endsWith(".deb"))) {
      await run("dpkg-deb", ["-x", path.join(scratch, file), unpacked]);
    }
    // The folder appears whole or not at all. If another process got there first, its copy is as good.
    await rename(unpacked, root).catch((error: unknown) => {
      if (!existsSync(root)) throw error;
    });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

function installCommand(): string {
  if (process.platform === "darwin") return "brew install openldap";
  if (existsSync("/usr/bin/dnf")) return "sudo dnf install openldap-servers openldap-clients";
  if (existsSync("/sbin/apk")) return "sudo apk add openldap openldap-back-mdb openldap-clients";
  if (existsSync("/usr/bin/pacman")) return "sudo pacman -S openldap";
  return `sudo apt-get install ${PACKAGES.join(" ")}`;
}

/** The system's OpenLDAP, or else Debian's packages unpacked into the cache: installing them would start a daemon. */
export async function ensureOpenLdap(cacheFolder: string): Promise<OpenLdapPrograms> {
  const root = path.resolve(cacheFolder, "openldap");
  let programs = programsUnder("/", process.env) ?? (await unpackedPrograms(root));
  if (programs) return programs;
  let cause = `${root} is incomplete`;
  try {
    await unpackInto(root);
    programs = await unpackedPrograms(root);
  } catch (error) {
    const { code, stderr = "", message } = error as NodeJS.ErrnoException & { stderr?: string };
    cause = code === "ENOENT" ? "there is no apt-get" : (/^E: (.*)/m.exec(stderr)?.[1] ?? message.split("\n")[0] ?? "");
  }
  if (programs) return programs;
  throw new Problem("not-found", `OpenLDAP could not be fetched (${cause}). Install it with: ${installCommand()}`);
}
