import { existsSync, readFileSync } from "node:fs";
import { inProject, runTool } from "./project.mjs";

const packagesIn = (file) => JSON.parse(readFileSync(file, "utf8")).packages;

/** Compares the lock file with npm's own record of what it installed, so any way of installing counts. */
export function packagesMatch(lockFile, installedRecord) {
  if (!existsSync(installedRecord)) return false;
  const installed = packagesIn(installedRecord);
  return Object.entries(packagesIn(lockFile)).every(([place, wanted]) => {
    if (place === "") return true;
    // Optional packages are mostly other platforms' binaries.
    return installed[place] ? installed[place].version === wanted.version : wanted.optional === true;
  });
}

export const installPackages = {
  title: "Installing packages",
  isFresh: () => packagesMatch(inProject("package-lock.json"), inProject("node_modules/.package-lock.json")),
  // The build tools are dev packages, which NODE_ENV=production would leave out.
  run: () =>
    runTool("npm", [
      "ci",
      // Inherited when npm prepares a git address for a global install.
      "--global=false",
      "--include=dev",
      "--include=optional",
      "--no-audit",
      "--no-fund",
      "--no-update-notifier",
      "--loglevel=error",
    ]),
};
