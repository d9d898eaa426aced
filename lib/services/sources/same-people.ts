import type { Change } from "@/lib/model/change";
import { Problem } from "@/lib/model/errors";
import { quote } from "@/lib/model/names";
import { type SourceValue, samePeopleAs } from "@/lib/model/source";
import type { Site } from "@/lib/model/world";
import { whyNotSteerSource, whyOutranked } from "@/lib/rules/escalation";
import { forbidden } from "@/lib/rules/judge/ruling";
import { isRepointed } from "@/lib/rules/judge/sources";
import { RefusedChange, type Transaction } from "../commit/transaction";

const FIELD = "value.settings.samePeopleAs";

export function requireDirectory(site: Site, source: SourceValue): void {
  const id = samePeopleAs(source);
  if (id && site.sources.get(id)?.value.type !== "ldap")
    throw new Problem("invalid", "Choose a directory: a source of the type LDAP.", FIELD);
}

export function requireNoneSharingPeople(site: Site, directoryId: string): void {
  const sharing = [...site.sources.values()].find(({ value }) => samePeopleAs(value) === directoryId);
  if (sharing)
    throw new Problem(
      "conflict",
      `${quote(sharing.value.name)} names the same people as this source. Change that first.`,
    );
}

/** Whoever chooses such a source's server can sign in as anyone in the directory, now or later. */
export async function requireReachOverDirectory({ db, site, authority }: Transaction, change: Change): Promise<void> {
  if (authority.type !== "person" || (change.kind !== "source.create" && change.kind !== "source.update")) return;
  const directoryId = samePeopleAs(change.after);
  const present = site.sources.get(change.target.id);
  if (!directoryId || (present && !isRepointed(present.value, change.after))) return;

  const held = await db.role.findMany({
    where: { grants: { some: { account: { identities: { some: { sourceId: directoryId } } } } } },
    select: { id: true },
  });
  const roles = held.flatMap(({ id }) => site.roles.get(id) ?? []);
  const why =
    whyOutranked(authority, "An account from that directory", roles) ?? whyNotSteerSource(authority, directoryId, site);
  if (!why) return;
  const reason = `Naming the same people as a directory counts as changing its accounts. ${why}`;
  throw new RefusedChange({ changes: [change], refusal: forbidden(reason, FIELD) });
}
