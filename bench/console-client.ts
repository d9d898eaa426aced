import { readFileSync } from "node:fs";
import { insist } from "./measure";

function actionId(name: string): string {
  const { node } = JSON.parse(readFileSync(".next/server/server-reference-manifest.json", "utf8")) as {
    node: Record<string, { exportedName: string }>;
  };
  return Object.keys(node).find((id) => node[id]?.exportedName === name) ?? "";
}

/** Speaks to the production server as a browser does, with no browser to slow it down. */
export class ConsoleClient {
  cookie = "";

  constructor(readonly url: string) {}

  async act(path: string, name: string, input: unknown): Promise<unknown> {
    const headers = { "Next-Action": actionId(name), Cookie: this.cookie, Accept: "text/x-component" };
    const response = await fetch(this.url + path, {
      method: "POST",
      headers,
      body: JSON.stringify([input]),
      redirect: "manual",
    });
    const result = JSON.parse(/^\w+:(\{"ok":.*)$/m.exec(await response.text())?.[1] ?? "{}");
    insist(result.ok, `${name} succeeds (${result.message ?? response.status})`);
    this.cookie =
      response.headers
        .getSetCookie()
        .map((cookie) => cookie.split(";")[0])
        .join("; ") || this.cookie;
    return result.value;
  }

  async signIn(login: string, password: string): Promise<this> {
    await this.act("/sign-in", "signInAction", { login, password });
    return this;
  }

  /** The whole body, which must hold `expected`. */
  async read(path: string, expected: string, body?: unknown): Promise<string> {
    const posting = body === undefined ? {} : { method: "POST", body: JSON.stringify(body) };
    const response = await fetch(this.url + path, {
      headers: { Cookie: this.cookie, "Content-Type": "application/json" },
      redirect: "manual",
      ...posting,
    });
    const text = await response.text();
    insist(response.status === 200 && text.includes(expected), `${path} shows ${expected} (status ${response.status})`);
    return text;
  }
}
