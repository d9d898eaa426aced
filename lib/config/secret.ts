import { randomBytes } from "node:crypto";
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { Problem } from "@/lib/model/errors";
import type { Environment } from "./environment";

export function loadSecret(environment: Pick<Environment, "secret" | "dataDir">): string {
  return environment.secret ?? readOrGenerateSecret(path.join(environment.dataDir, "secret"));
}

/** Reads a file that holds one random value, creating it for its owner alone on first use. */
export function readOrGenerateSecret(file: string): string {
  let secret: string;
  try {
    if (!existsSync(file)) generate(file);
    secret = readFileSync(file, "utf8").trim();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Problem("invalid", `Cannot use ${file} (${code}). Check ROLEWARD_DATA_DIR and who owns it.`);
  }
  if (!secret) throw new Problem("invalid", `${file} is empty. Restore it from a backup.`);
  return secret;
}

function generate(file: string): void {
  mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  const draft = `${file}.${randomBytes(6).toString("hex")}`;
  writeFileSync(draft, `${randomBytes(32).toString("base64url")}\n`, { mode: 0o600, flag: "wx", flush: true });
  try {
    // A link appears whole and never replaces a file, so racing processes all read the winner's value.
    linkSync(draft, file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  } finally {
    rmSync(draft);
  }
}
