import "../bin/launcher/node-version.mjs";
import { prepare } from "../bin/launcher/prepare.mjs";
import { inProject, projectRoot } from "../bin/launcher/project.mjs";

await prepare({ web: true });
const { build, stop } = await import("esbuild");
const outfile = inProject(".cache/bench.mjs");
await build({
  absWorkingDir: projectRoot,
  entryPoints: ["bench/main.ts"],
  outfile,
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
});
await stop();
process.chdir(projectRoot);
await import(outfile);
