import type { JobSummary } from "@/lib/model/job";
import type { PersonAuthority, Site } from "@/lib/model/world";
import { needs } from "./judge/ruling";

/** Where profiles are reviewed, so is a deletion that takes a profile's grants: no draft's impact has shown that loss. */
export const lossNeedsReview = ({ settings }: Pick<Site, "settings">, { counts }: JobSummary): boolean =>
  settings.requireReview && counts["grant.remove"] !== undefined;

export const whyNotApprove = (person: PersonAuthority, requesterId: string | null): string | null =>
  person.id === requesterId
    ? "This site requires a second person to approve it first."
    : (needs(person, "review-mappings")?.reason ?? null);
