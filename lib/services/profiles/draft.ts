import { newId } from "@/lib/crypto/tokens";
import { loadGroups } from "@/lib/db/load-groups";
import { loadSite } from "@/lib/db/load-site";
import { Problem } from "@/lib/model/errors";
import type { ProfileDefinition } from "@/lib/model/profile";
import { compileProfile } from "@/lib/rules/mapping/evaluate";
import { RoleBook } from "@/lib/rules/mapping/role-book";
import { definitionError } from "@/lib/rules/profile-errors";
import { timeLimit } from "@/lib/sandbox/time-limit";
import type { ReadContext } from "../context";
import { requireAccess } from "../permission";
import { sourceIn } from "../sync/source-plan";

export interface Draft {
  sourceId: string;
  /** Null for a profile that has not been saved yet. */
  profileId: string | null;
  definition: ProfileDefinition;
}

/** Readies a definition, saved or not, to be tried with the same code that a sync runs. Nothing is written. */
export async function prepareDraft(context: ReadContext, { sourceId, profileId, definition }: Draft) {
  await requireAccess(context, ["view-console"]);
  const site = await loadSite(context.db);
  const source = sourceIn(site, sourceId);
  const error = definitionError(definition, source.value.type, site.roles);
  if (error) throw new Problem("invalid", error.message, `definition.${error.field}`);

  const groups = await loadGroups(context.db, sourceId);
  const named = site.profiles.get(profileId ?? "") ?? { id: newId(), name: "this profile" };
  const notes = new Set<string>();
  const note = (message: string) => void (notes.size < 20 && notes.add(message));
  const profile = compileProfile(named, definition, timeLimit, groups);
  return { site, source, groups, profile, book: new RoleBook(site.roles, newId, note), notes, note };
}
