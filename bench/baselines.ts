import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";
import { ensureOpenLdap, MANAGER_DN, MANAGER_PASSWORD, SUFFIX } from "@/lib/demo/openldap";
import { CACHE_FOLDER, type Campus } from "./campus";
import { insist, percentile, repeated } from "./measure";

/** The median of five paged reads of the whole directory, with the output thrown away. */
export async function ldapsearchSeconds({ directoryUrl }: Campus): Promise<number> {
  const { ldapsearch, env } = await ensureOpenLdap(CACHE_FOLDER);
  const args = [
    "-x",
    "-LLL",
    "-H",
    directoryUrl,
    "-D",
    MANAGER_DN,
    "-w",
    MANAGER_PASSWORD,
    "-b",
    SUFFIX,
    "-E",
    "pr=1000/noprompt",
    "*",
    "entryUUID",
  ];
  const seconds = await repeated(5, async () => {
    const [status] = await once(spawn(ldapsearch, args, { env, stdio: "ignore" }), "close");
    insist(status === 0, "ldapsearch succeeds");
  });
  return percentile(seconds, 0.5);
}

const NOT_INSTALLED = 3;

/** People a second on a first and a second pass over a sample; null where django-auth-ldap is not installed. */
export async function djangoRates({
  directoryUrl,
}: Campus): Promise<{ sample: number; first: number; unchanged: number } | null> {
  for (const python of ["python3", "/usr/bin/python3"]) {
    try {
      return JSON.parse((await promisify(execFile)(python, ["bench/django_sample.py", directoryUrl])).stdout);
    } catch (error) {
      const { code } = error as { code: number | string };
      if (code !== NOT_INSTALLED && code !== "ENOENT") throw error;
    }
  }
  return null;
}
