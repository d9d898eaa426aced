// `npm test`, the `test:` scripts and `npm run simulate`. Plain JavaScript, because in a fresh clone nothing is installed yet.
import "../bin/launcher/node-version.mjs";
import { parseArgs } from "node:util";
import { prepare } from "../bin/launcher/prepare.mjs";
import { runPackage } from "../bin/launcher/project.mjs";

async function check(title, script, ...args) {
  console.log(`\n== ${title}`);
  try {
    await runPackage(script, args, { stdout: 1 });
  } catch (error) {
    console.error(`${title} failed: ${error.message}`);
    process.exit(1);
  }
}

function readSimulationOptions() {
  try {
    const options = { minutes: { type: "string", default: "1" }, seed: { type: "string", default: "" } };
    const { minutes, seed } = parseArgs({ args: process.argv.slice(3), options }).values;
    if (!(Number(minutes) > 0)) throw new Error("--minutes takes a number above 0.");
    if (!/^\d{0,10}$/.test(seed)) throw new Error("--seed takes a whole number.");
    return { SIMULATE_MINUTES: minutes, SIMULATE_SEED: seed };
  } catch (error) {
    console.error(`${error.message}\nUsage: npm run simulate -- [--minutes N | --seed N]`);
    process.exit(2);
  }
}

await prepare({ web: false });

if (process.argv[2] === "ad") {
  if (process.getuid?.() !== 0) {
    console.error("The Active Directory tests start a Samba domain controller, which needs root.");
    process.exit(1);
  }
  await check("Active Directory tests", "vitest/vitest.mjs", "run", "--mode=ad");
} else if (process.argv[2] === "package") {
  await check("Package tests", "vitest/vitest.mjs", "run", "--mode=package");
} else if (process.argv[2] === "simulate") {
  Object.assign(process.env, readSimulationOptions());
  await check("Simulation", "vitest/vitest.mjs", "run", "--mode=simulate");
} else {
  await check("Lint", "@biomejs/biome/bin/biome", "check", "--error-on-warnings");
  await check("Types", "typescript/bin/tsc");
  await check("Unit and service tests", "vitest/vitest.mjs", "run");
  await prepare({ web: true });
  await check("Browser tests", "@playwright/test/cli.js", "test");
}
