import { loadSettings, loadSources } from "@/lib/db/load-site";
import { sourceRef } from "@/lib/model/world";
import type { Context } from "../context";
import { requireAccess } from "../permission";

/** What the source form offers to choose from. */
export async function getSourceFormChoices(context: Context) {
  await requireAccess(context, ["view-console"]);
  const [{ profileFields }, sources] = await Promise.all([loadSettings(context.db), loadSources(context.db)]);
  const directories = [...sources.values()].filter(({ value }) => value.type === "ldap").map(sourceRef);
  return { profileFields, directories };
}
