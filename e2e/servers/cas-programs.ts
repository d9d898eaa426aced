import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, rename, rm } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";

const run = promisify(execFile);
const root = path.resolve(import.meta.dirname, "../../.cache/cas-server");

/** Unpacks django-cas-server with all that it needs, Python included. Nothing is installed, so it needs no root. */
async function unpack(): Promise<void> {
  await mkdir(path.dirname(root), { recursive: true });
  const work = await mkdtemp(`${root}-download-`);
  try {
    for (const folder of ["lists", "archives"]) await mkdir(`${work}/${folder}/partial`, { recursive: true });
    // With no record of what is installed, apt fetches everything.
    const settings = [`Dir::State::Lists=${work}/lists`, `Dir::Cache=${work}`, "Dir::State::Status=/dev/null"];
    const apt = (...args: string[]) =>
      run("apt-get", ["-qq", ...[...settings, "Debug::NoLocking=true"].flatMap((each) => ["-o", each]), ...args]);
    await apt("update");
    await apt("install", "--download-only", "--no-install-recommends", "python3-django-cas-server");
    // The C library must match the system's loader.
    const packages = (await readdir(`${work}/archives`)).filter((name) => /^(?!libc6_).*\.deb$/.test(name));
    for (const name of packages) await run("dpkg-deb", ["-x", `${work}/archives/${name}`, `${work}/root`]);
    await rename(`${work}/root`, root).catch((error: unknown) => {
      if (!existsSync(root)) throw error;
    });
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}

/** A Python that can import `cas_server`, and the environment to run it in. */
export async function ensureCasPython(): Promise<{ python: string; env: Record<string, string> }> {
  if (process.env.CAS_PYTHON) return { python: process.env.CAS_PYTHON, env: {} };
  if (!existsSync(root)) {
    await unpack().catch((cause: unknown) => {
      const advice = "Without apt, install django-cas-server with pip and name that Python in CAS_PYTHON.";
      throw new Error(`The CAS server could not be fetched. ${advice}`, { cause });
    });
  }
  const architecture = (await readdir(`${root}/usr/lib`)).find((name) => name.includes("-linux-"));
  const env = {
    LD_LIBRARY_PATH: `${root}/usr/lib/${architecture}:${root}/lib/${architecture}`,
    PYTHONHOME: `${root}/usr`,
    PYTHONPATH: `${root}/usr/lib/python3/dist-packages`,
  };
  return { python: `${root}/usr/bin/python3`, env };
}
