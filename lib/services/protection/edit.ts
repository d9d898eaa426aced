import type { z } from "zod";
import {
  type bypassInput,
  type roleProtectionInput,
  rowOf,
  type userProtectionInput,
} from "@/lib/model/access/protections";
import type { Change } from "@/lib/model/changes/change";
import { found } from "@/lib/model/common/errors";
import { refOf } from "@/lib/model/common/ref";
import { same } from "@/lib/model/common/same";
import { isPrivileged } from "@/lib/model/site/role";
import { SETTING_PERMISSIONS, type saveSettingsInput } from "@/lib/model/site/settings";
import { accountRef } from "@/lib/model/state/account";
import { sourceRef } from "@/lib/model/state/site";
import { settingsChanges } from "@/lib/rules/changes/settings-changes";
import type { Context } from "@/lib/services/core/context";
import { sourceIn } from "@/lib/services/core/look-up";
import { transact } from "@/lib/services/core/transact";
import type { Transaction } from "@/lib/services/core/transaction";
import { IN_FORCE } from "@/lib/store/load/account-filter";
import { loadAccounts } from "@/lib/store/load/accounts";
import { listOf, recordset } from "@/lib/store/postgres/sql";
import { loadAdministrators, lockOutWarnings, protectedAccount, protectedRoles } from "./administrators";

export interface Saved {
  warnings: string[];
}

export const PROTECTING = ["administer-protections"] as const;

/**
 * Everything that no administrator can change. Accounts with the same rule and rank are looked at once.
 * The accounts' rules among `planned` count as if they were stored.
 */
export async function allLockOuts(
  { db, site }: Pick<Transaction, "db" | "site">,
  planned: readonly Change[] = [],
): Promise<string[]> {
  const protections = new Map(
    planned.flatMap((each) => (each.kind === "protection.user" ? [[each.target.id, each.after]] : [])),
  );
  const bypasses = new Map(
    planned.flatMap((each) => (each.kind === "bypass.user" ? [[each.target.id, each.after]] : [])),
  );
  const rows = recordset(
    [...protections].map(([id, cells]) => ({ id, cells })),
    "id uuid, cells jsonb",
  );
  const privileged = [...site.roles.values()].filter(isPrivileged).map((role) => role.id);
  const groups = await db.$queryRaw<{ id: string; others: number }[]>`
    WITH planned AS (SELECT id AS account_id, cells FROM ${rows}), p AS (
      SELECT * FROM planned WHERE cells IS NOT NULL
      UNION ALL SELECT account_id, cells FROM user_protection s WHERE NOT EXISTS (SELECT FROM planned WHERE account_id = s.account_id))
    SELECT min(a.id::text) AS id, count(*)::int - 1 AS others
    FROM p JOIN account a ON a.id = p.account_id LEFT JOIN (
      SELECT account_id, array_agg(DISTINCT role_id) AS ids FROM role_grant g
      WHERE role_id IN ${listOf(privileged, "uuid")} AND ${IN_FORCE} GROUP BY account_id) rank USING (account_id)
    GROUP BY p.cells, a.is_root, rank.ids`;
  const others = new Map(groups.map((group) => [group.id, group.others]));
  const accounts = (await loadAccounts(db, others.keys())).map((account) =>
    protectedAccount(
      { ...account, protection: protections.get(account.id) ?? account.protection },
      others.get(account.id),
    ),
  );
  return lockOutWarnings(await loadAdministrators(db, site, bypasses), [...protectedRoles(site), ...accounts], site);
}

/** Commits, and reports what the change has newly put beyond everyone's reach. */
async function commitAndWarn(transaction: Transaction, changes: Change[]): Promise<Saved> {
  const effective = changes.filter((change) => !same(change.before, change.after));
  if (effective.length === 0) return { warnings: [] };
  const before = await allLockOuts(transaction);
  await transaction.commit(effective);
  return { warnings: (await allLockOuts(transaction)).filter((warning) => !before.includes(warning)) };
}

export function saveUserProtection(context: Context, input: z.output<typeof userProtectionInput>): Promise<Saved> {
  return transact(context, PROTECTING, async (transaction) => {
    const { before, after } = input;
    const target = accountRef(await transaction.account(input.accountId));
    if (!same(before, after)) await transaction.commit([{ kind: "protection.user", target, before, after }]);
    const administrators = await loadAdministrators(transaction.db, transaction.site);
    const targets = [protectedAccount(await transaction.account(target.id))];
    return { warnings: lockOutWarnings(administrators, targets, transaction.site) };
  });
}

/** Gives an account its own rule, starting from the protection defaults. */
export function protectUser(context: Context, { id }: { id: string }): Promise<void> {
  return transact(context, PROTECTING, async (transaction) => {
    const account = await transaction.account(id);
    const after = rowOf(transaction.site.settings.protectionDefaults, "protect");
    if (!account.protection)
      await transaction.commit([{ kind: "protection.user", target: accountRef(account), before: null, after }]);
  });
}

export function saveRoleProtection(context: Context, input: z.output<typeof roleProtectionInput>): Promise<Saved> {
  return transact(context, PROTECTING, (transaction) => {
    const target = refOf(found(transaction.site.roles.get(input.roleId), "role"));
    const [before, after] = [{ protections: input.before }, { protections: input.after }];
    return commitAndWarn(transaction, [{ kind: "protection.role", target, before, after }]);
  });
}

export function saveBypass(
  context: Context,
  { holder, id, before, after }: z.output<typeof bypassInput>,
): Promise<Saved> {
  return transact(context, PROTECTING, async (transaction) => {
    if (holder === "account") {
      return commitAndWarn(transaction, [
        { kind: "bypass.user", target: accountRef(await transaction.account(id)), before, after },
      ]);
    }
    const target = sourceRef(sourceIn(transaction.site, id));
    return commitAndWarn(transaction, [{ kind: "bypass.source", target, before: before ?? {}, after: after ?? {} }]);
  });
}

export const CHANGING_SETTINGS = [...new Set(Object.values(SETTING_PERMISSIONS))];

export function saveSettings(context: Context, { before, after }: z.output<typeof saveSettingsInput>): Promise<Saved> {
  return transact(context, CHANGING_SETTINGS, (transaction) =>
    commitAndWarn(transaction, settingsChanges(before, after)),
  );
}

/** Gives an administrator a bypass row of their own, with every cell empty. */
export function addBypass(context: Context, { id }: { id: string }): Promise<void> {
  return transact(context, PROTECTING, async (transaction) => {
    const account = await transaction.account(id);
    if (!account.bypass)
      await transaction.commit([{ kind: "bypass.user", target: accountRef(account), before: null, after: {} }]);
  });
}
