import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { inProject, projectRoot } from "./project.mjs";

/** Unties the console's build from this folder, so that a clone runs the very files that a package ships. */
export function makeConsolePortable() {
  nameExternalsPlainly();
  const settings = inProject(".next/required-server-files.json");
  writeFileSync(settings, readFileSync(settings, "utf8").replaceAll(`"${projectRoot}`, '".'));
}

// Turbopack reaches a package that it does not bundle through a link such as pg-587764f78a6c7a9c. npm packs no links.
function nameExternalsPlainly() {
  const links = inProject(".next/node_modules");
  if (!existsSync(links)) return;
  const aliases = readdirSync(links).flatMap((name) =>
    name.startsWith("@") ? readdirSync(path.join(links, name)).map((inner) => `${name}/${inner}`) : [name],
  );
  const scripts = readdirSync(inProject(".next/server"), { recursive: true }).filter((name) => name.endsWith(".js"));
  for (const name of scripts) {
    const file = inProject(`.next/server/${name}`);
    const built = readFileSync(file, "utf8");
    const plain = aliases.reduce((text, alias) => text.replaceAll(alias, alias.replace(/-[0-9a-f]{16}$/, "")), built);
    if (plain !== built) writeFileSync(file, plain);
  }
  rmSync(links, { recursive: true });
}
