import "./launcher/node-version.mjs";
import { prepare } from "./launcher/prepare.mjs";

await prepare({ web: true });
