#!/usr/bin/env node
// Only old syntax and dynamic imports here: an old Node must get far enough to be told so.
import("./launcher/node-version.mjs").then(async () => {
  const { projectRoot } = await import("./launcher/project.mjs");
  const { prepare } = await import("./launcher/prepare.mjs");

  const words = process.argv.slice(2);
  const command = words.find((word) => !word.startsWith("-"));
  const wantsHelp = words.includes("--help") || words.includes("-h");
  await prepare({ web: (command === "start" || command === "demo") && !wantsHelp });

  process.env.ROLEWARD_APP_ROOT = projectRoot;
  await import("../dist/cli.mjs");
});
