import type { Change, Ref } from "@/lib/model/change";
import type { Credential } from "@/lib/model/credential";
import type { PersonAuthority } from "@/lib/model/world";
import { setsPassword } from "@/lib/rules/judge/promotion";
import type { Db } from "../client";
import { listOf, recordset, type Sql, sql } from "../sql";

/** Who besides the account's owner could know a secret that this person sets for it. */
export const othersKnowing = (person: PersonAuthority | null, owner: Ref, more: string[] = []): string[] =>
  [...new Set([...(person?.knownTo ?? []), ...more])].filter((id) => id !== owner.id);

/** An identity ends by being unlinked, which is a change of its own. */
const ENDINGS: Record<Exclude<Credential["kind"], "identity">, (ids: Sql) => Sql> = {
  password: (ids) => sql`UPDATE account SET password_hash = NULL, password_known_to = NULL WHERE id IN ${ids}`,
  "directory-password": (ids) => sql`UPDATE directory_password SET ended = true WHERE account_id IN ${ids}`,
  link: (ids) => sql`DELETE FROM password_link WHERE account_id IN ${ids}`,
  session: (ids) => sql`DELETE FROM session WHERE id IN ${ids}`,
  token: (ids) => sql`DELETE FROM api_token WHERE id IN ${ids}`,
};

/** Ends what a promotion ends, and notes who could know each new password and each identity that its owner links. */
export async function writeCredentials(
  db: Db,
  changes: readonly Change[],
  person: PersonAuthority | null,
): Promise<void> {
  const ended = changes
    .filter((change) => change.kind === "credentials.end")
    .flatMap(({ hidden }) => hidden.credentials);
  for (const [kind, statement] of Object.entries(ENDINGS)) {
    const ids = ended.filter((each) => each.kind === kind).map(({ id }) => id);
    if (ids.length > 0) await db.$executeRaw(statement(listOf(ids, "uuid")));
  }
  await writePasswordOrigins(db, changes, person);
  for (const change of changes) {
    if (change.kind !== "identity.link" || change.target.id !== person?.id) continue;
    const where = { sourceId: change.source.id, accountId: person.id };
    await db.identity.updateMany({ where, data: { knownTo: othersKnowing(person, change.target) } });
  }
}

async function writePasswordOrigins(db: Db, changes: readonly Change[], person: PersonAuthority | null): Promise<void> {
  const sent = new Set(changes.filter(({ kind }) => kind === "directory.password").map(({ target }) => target.id));
  const passwords = changes
    .filter(setsPassword)
    .map(({ kind, target, hidden }) => ({
      id: target.id,
      hash: hidden?.passwordHash,
      known: othersKnowing(person, target, hidden?.chooser?.knownTo),
      sent: sent.has(target.id),
      replaces: kind === "account.password",
    }))
    .filter(({ known, replaces }) => replaces || known.length > 0);
  if (passwords.length === 0) return;
  const rows = recordset(passwords, "id uuid, hash text, known uuid[], sent boolean");
  await db.$executeRaw`UPDATE account a SET password_known_to = r.known FROM ${rows} WHERE a.id = r.id`;
  if (sent.size === 0) return;
  await db.$executeRaw`DELETE FROM directory_password WHERE account_id IN ${listOf(sent, "uuid")}`;
  await db.$executeRaw`
    INSERT INTO directory_password (account_id, hash, known_to)
    SELECT id, hash, known FROM ${rows} WHERE sent AND cardinality(known) > 0`;
}
