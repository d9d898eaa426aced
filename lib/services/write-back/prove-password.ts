import { log } from "@/lib/config/log";
import { loadSite } from "@/lib/db/load-site";
import { isProblem } from "@/lib/model/errors";
import type { SourceState } from "@/lib/model/world";
import type { ReadContext } from "../context";
import { connectionTo } from "../sources/connection";
import { providerOf } from "../sources/providers";

/** What the account's own entry makes of a password. Undefined when the directory cannot be reached or lists no such entry. */
export async function tryAtEntry(
  dependencies: Pick<ReadContext, "db" | "keys">,
  source: SourceState,
  accountId: string,
  password: string,
) {
  const { db } = dependencies;
  const identity = await db.identity.findFirst({ where: { sourceId: source.id, accountId } });
  if (!identity) return undefined;
  try {
    const connection = await connectionTo(dependencies, source, await loadSite(db));
    const check = await providerOf(source.value).checkPassword?.(connection, identity.usernameKey, password);
    if (check?.outcome === "refused") return check;
    return check?.outcome === "proven" && check.person.externalId === identity.externalId ? check : undefined;
  } catch (error) {
    if (!isProblem(error)) throw error;
    log.warn({ source: source.value.name, cause: error.message }, "A directory could not check a password");
    return undefined;
  }
}
