import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { ensureCasPython } from "./cas-programs";
import { scratchFolder } from "./ldap-scratch-folder";

export interface CasServer {
  /** On `localhost`, which makes it another site than Roleward on 127.0.0.1, as it is in real use. */
  url: string;
  /** Adds or changes a person, whose password is `NAME-at-cas`. */
  set(username: string, attributes: Record<string, string | string[]>): Promise<void>;
  /** Fills in the sign-in form at `address` without a browser, and gives the address that it then leads to. */
  signIn(address: string, username: string): Promise<URL>;
  stop(): Promise<void>;
}

export async function startCasServer(): Promise<CasServer> {
  const [{ python, env }, folder] = await Promise.all([ensureCasPython(), scratchFolder("cas")]);
  const child = spawn(python, [path.join(import.meta.dirname, "cas-server.py"), folder], {
    env: { ...env, LC_ALL: "C.UTF-8", NODE_ENV: "test" },
  });
  let log = "";
  child.stderr.on("data", (text) => {
    log += text;
  });
  const closed = once(child, "close");
  const port = await Promise.race([once(child.stdout, "data").then(([line]) => Number(line)), closed.then(() => 0)]);
  if (!port) throw new Error(`The CAS server did not start:\n${log}`);

  const people: Record<string, unknown> = {};
  return {
    url: `http://localhost:${port}/cas`,
    set(username, attributes) {
      people[username] = attributes;
      return writeFile(path.join(folder, "people.json"), JSON.stringify(people));
    },
    signIn,
    async stop() {
      child.stdin.end();
      await closed;
    },
  };
}

async function signIn(address: string, username: string): Promise<URL> {
  const form = await fetch(address);
  const body = new URLSearchParams({ username, password: `${username}-at-cas` });
  for (const [input] of (await form.text()).matchAll(/<input type="hidden"[^>]*>/g)) {
    const [name, value] = ["name", "value"].map((key) => new RegExp(` ${key}="([^"]*)"`).exec(input)?.[1]);
    if (name && value) body.set(name, value);
  }
  const cookie = form.headers
    .getSetCookie()
    .map((each) => each.split(";")[0])
    .join("; ");
  const answer = await fetch(address, { method: "POST", body, headers: { cookie }, redirect: "manual" });
  const location = answer.headers.get("location");
  if (!location) throw new Error(`The CAS server did not sign ${username} in (status ${answer.status}).`);
  return new URL(location, address);
}
