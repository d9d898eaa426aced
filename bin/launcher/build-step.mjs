import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { inProject } from "./project.mjs";

/** A step that is fresh while its output folder holds the fingerprint of its present sources. */
export function buildStep({ title, sources, output, build }) {
  const stamp = inProject(`${output}/.fingerprint`);
  const fingerprint = () => fingerprintOf(["package-lock.json", "bin/launcher", ...sources]);
  return {
    title,
    isFresh: () => existsSync(stamp) && readFileSync(stamp, "utf8") === fingerprint(),
    async run() {
      // Taken first, so that a file edited during the build is built next time.
      const before = fingerprint();
      rmSync(stamp, { force: true });
      await build();
      writeFileSync(stamp, before);
    },
  };
}

// Contents, not times: copying a folder or switching branches and back changes only the times.
function fingerprintOf(sources) {
  const hash = createHash("sha256");
  for (const file of sources.flatMap(filesUnder)) hash.update(`\0${file}\0`).update(readFileSync(inProject(file)));
  return hash.digest("hex");
}

function filesUnder(source) {
  const found = statSync(inProject(source), { throwIfNoEntry: false });
  if (!found) return [];
  if (!found.isDirectory()) return [source];
  return readdirSync(inProject(source))
    .filter((name) => !name.startsWith(".") && !name.includes(".test."))
    .sort()
    .flatMap((name) => filesUnder(`${source}/${name}`));
}
