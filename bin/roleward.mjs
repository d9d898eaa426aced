#!/usr/bin/env node
// Only old syntax and dynamic imports here: an old Node must get far enough to be told so.
import("./launcher/node-version.mjs").then(async () => {
  const { inProject, isClone, projectRoot } = await import("./launcher/project.mjs");
  const { prepare } = await import("./launcher/prepare.mjs");

  const words = process.argv.slice(2);
  const command = words.find((word) => !word.startsWith("-"));
  const wantsHelp = words.includes("--help") || words.includes("-h");
  const workerOnly = /--only[ =]worker/.test(words.join(" "));
  await prepare({ web: (command === "start" || command === "demo") && !wantsHelp && !workerOnly });

  process.env.ROLEWARD_APP_ROOT = projectRoot;
  // From Node 22 on.
  const { enableCompileCache } = await import("node:module");
  if (isClone && enableCompileCache) enableCompileCache(inProject(".cache/compiled"));
  await import("../dist/cli.mjs");
});
