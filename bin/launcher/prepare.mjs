import { existsSync } from "node:fs";
import { buildConsole, bundlePrograms, generateClient } from "./builds.mjs";
import { installPackages } from "./packages.mjs";
import { inProject, isClone } from "./project.mjs";
import { takeTurn } from "./take-turn.mjs";

/** Installs and builds whatever is out of date in a clone. The console is slow to build, so only on request. */
export async function prepare({ web }) {
  if (!isClone) return assertBuilt();
  await runSteps([installPackages, generateClient, bundlePrograms, ...(web ? [buildConsole] : [])]);
}

function assertBuilt() {
  if (existsSync(inProject("dist/cli.mjs")) && existsSync(inProject(".next/BUILD_ID"))) return;
  console.error(
    "This copy of Roleward was installed without its build, because npm was told to run no scripts.\n" +
      "Run `npm pack` in a clone and install the file that it makes, which needs none.",
  );
  process.exit(1);
}

/** Runs the steps that are not fresh. If one fails, says which and exits. */
export async function runSteps(steps) {
  let doing = "Preparing Roleward";
  try {
    if (steps.every((step) => step.isFresh())) return;
    const sayWaiting = () => console.error("Waiting for another build in this folder…");
    await takeTurn(inProject(".cache/building"), sayWaiting, async () => {
      for (const step of steps) {
        if (step.isFresh()) continue;
        doing = step.title;
        console.error(`${doing}…`);
        await step.run();
      }
    });
  } catch (error) {
    console.error(`${doing} failed: ${error.message.split("\n")[0]}`);
    process.exit(1);
  }
}
