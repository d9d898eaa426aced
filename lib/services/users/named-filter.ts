import { loadSite } from "@/lib/db/load-site";
import type { Status } from "@/lib/model/account";
import type { UserFilter } from "@/lib/model/listing";
import { known, roleNamed, sourceNamed } from "../config/entries";
import type { Context } from "../context";
import { requireAccess } from "../permission";

export interface NamedFilter {
  search?: string | undefined;
  role?: string | undefined;
  source?: string | undefined;
  status?: Status | undefined;
}

/** For callers outside the console, who know roles and sources by name. */
export async function filterByNames(
  context: Context,
  { search = "", role, source, status }: NamedFilter,
): Promise<UserFilter> {
  await requireAccess(context, ["view-console"]);
  const site = await loadSite(context.db);
  return {
    q: search,
    status,
    role: role === undefined ? undefined : known(roleNamed(site, role), "role", role).id,
    source: source === undefined ? undefined : known(sourceNamed(site, source), "source", source).id,
  };
}
