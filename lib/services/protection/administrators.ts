import { PROTECTION_NOUNS, PROTECTIONS, type Protection } from "@/lib/model/access/protections";
import { count, quote } from "@/lib/model/common/names";
import type { AccountState } from "@/lib/model/state/account";
import type { PersonAuthority } from "@/lib/model/state/authority";
import type { Site } from "@/lib/model/state/site";
import { decideAccess, lockReason } from "@/lib/rules/access/access";
import { authorityOf, permissionsOf } from "@/lib/rules/access/holdings";
import { bypassReason } from "@/lib/rules/access/protection";
import { IN_FORCE } from "@/lib/store/load/account-filter";
import { loadAccountsFrom } from "@/lib/store/load/accounts";
import type { Db } from "@/lib/store/postgres/client";
import { listOf, sql } from "@/lib/store/postgres/sql";

/** The active accounts that have administer-users: the only people a bypass can apply to. `bypasses` replace their stored rows. */
export async function loadAdministrators(
  db: Db,
  site: Site,
  bypasses = new Map<string, AccountState["bypass"]>(),
): Promise<PersonAuthority[]> {
  const roleIds = [...site.roles.values()]
    .filter((role) => permissionsOf([role]).has("administer-users"))
    .map((role) => role.id);
  const accounts = await loadAccountsFrom(
    db,
    sql`SELECT * FROM account WHERE status = 'active' AND id IN (
      SELECT account_id FROM role_grant g WHERE role_id IN ${listOf(roleIds, "uuid")} AND ${IN_FORCE})`,
  );
  return accounts.map((account) =>
    authorityOf(bypasses.has(account.id) ? { ...account, bypass: bypasses.get(account.id) ?? null } : account, site),
  );
}

/** Protections that stop no administrator at all. While root is the only one, that says nothing and is left out. */
export function bypassedByAll(administrators: readonly PersonAuthority[], site: Site): Protection[] {
  return PROTECTIONS.filter(
    (protection) =>
      (administrators.length > 1 || site.settings.defaultBypass.includes(protection)) &&
      administrators.every((person) => bypassReason(person, protection, site)),
  );
}

export interface Protected {
  /** How a warning names it: an account, or the holders of a role. */
  label: string;
  account: AccountState;
  protections: readonly Protection[];
}

/** One line for each target that now has a change no administrator can make. */
export function lockOutWarnings(
  administrators: readonly PersonAuthority[],
  targets: readonly Protected[],
  site: Site,
): string[] {
  return targets.flatMap(({ label, account, protections }) => {
    const closed = protections.filter((protection) =>
      administrators.every(
        (person) =>
          (protection === "status" && person.id === account.id) ||
          lockReason(decideAccess(person, account, protection, site)),
      ),
    );
    if (closed.length === 0) return [];
    return [
      `No administrator can now get past the protection of ${label} from ${closed.map((each) => PROTECTION_NOUNS[each]).join(", ")}.`,
    ];
  });
}

/** Closed to everyone whatever the rules say, so not worth a warning. */
const FIXED_FOR_ROOT: readonly Protection[] = ["status", "identities", "cancel"];

/** `others` counts the further accounts that this one stands for. */
export const protectedAccount = (account: AccountState, others = 0): Protected => ({
  label: quote(account.username) + (others > 0 ? ` and ${count(others, "other account")}` : ""),
  account,
  protections: PROTECTIONS.filter(
    (each) => account.protection?.[each] === "protect" && !(account.isRoot && FIXED_FOR_ROOT.includes(each)),
  ),
});

/** Each protected role, with an imagined account that holds it and nothing else. */
export const protectedRoles = (site: Site): Protected[] =>
  [...site.roles.values()]
    .filter((role) => role.protections.length > 0)
    .map((role) => ({
      label: `the role ${quote(role.name)}`,
      protections: role.protections,
      account: {
        id: role.id,
        username: role.name,
        email: null,
        status: "active",
        blockedBy: null,
        localPassword: true,
        fields: {},
        grants: [{ roleId: role.id, origin: "" }],
        identities: [],
        protection: null,
        bypass: null,
      },
    }));
