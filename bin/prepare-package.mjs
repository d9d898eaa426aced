// npm's `prepare` hook, the only one that runs both for `npm pack` and for an install from a git address.
import "./launcher/node-version.mjs";
import { realpathSync } from "node:fs";
import path from "node:path";
import { prepare } from "./launcher/prepare.mjs";
import { projectRoot } from "./launcher/project.mjs";

// It also runs when a clone installs its own packages, which must not wait for a build that it may never need.
const { npm_command: command, INIT_CWD: startedIn = "." } = process.env;
const startedHere = `${realpathSync(startedIn)}${path.sep}`.startsWith(`${projectRoot}${path.sep}`);
const isOwnInstall = command === "ci" || (startedHere && command !== "pack" && command !== "publish");
if (!isOwnInstall) await prepare({ web: true });
