import type { Client } from "ldapts";
import { isProblem, Problem } from "@/lib/model/common/errors";
import type { LdapSettings } from "../settings";
import { LdapConnection } from "./connection";
import { bindProblem } from "./failures";

export type LdapTarget = { settings: LdapSettings; bindPassword: string };

/** Many servers let a name with no password in, as anonymous. Those written in C may stop reading at a NUL. */
export const isEmptyPassword = (password: string) => password === "" || password.startsWith("\0");

/** A bound connection to the first server that works, and what was wrong with those before it. */
export async function connect({ settings, bindPassword }: LdapTarget): Promise<[LdapConnection, Problem[]]> {
  const { bindDn } = settings;
  if (bindDn !== "" && isEmptyPassword(bindPassword)) {
    throw new Problem("invalid", `Enter the password of "${bindDn}", or clear the bind DN.`, "bindPassword");
  }
  const failures: Problem[] = [];
  for (const url of [settings.url, ...settings.failoverUrls]) {
    const bind = (client: Client) =>
      client.bind(bindDn, bindDn === "" ? "" : bindPassword).catch((error: unknown) => {
        throw bindProblem(error, url, bindDn);
      });
    try {
      return [await LdapConnection.open({ ...settings, url }, bind), failures];
    } catch (error) {
      // Replicas share their accounts, and each retry of a wrong password counts towards a lock-out.
      if (!isProblem(error) || error.field === "bindPassword" || error.field === "bindDn") throw error;
      failures.push(error);
    }
  }
  const [first] = failures;
  throw new Problem(first?.code ?? "unreachable", failures.map(({ message }) => message).join(" "), first?.field);
}

/** Runs `work` bound as the service account, on the first of the target's servers that answers. */
export async function withConnection<T>(
  target: LdapTarget,
  work: (connection: LdapConnection, failedServers: Problem[]) => Promise<T>,
): Promise<T> {
  const [connection, failedServers] = await connect(target);
  try {
    return await work(connection, failedServers);
  } finally {
    connection.close();
  }
}
