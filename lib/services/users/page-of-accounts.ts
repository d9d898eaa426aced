import type { Db } from "@/lib/db/client";
import { loadAccounts } from "@/lib/db/load-accounts";
import { pageOfKeys } from "@/lib/db/page-of-keys";
import { allOf, type Sql, sql } from "@/lib/db/sql";
import type { Page, UserQuery } from "@/lib/model/listing";
import type { AccountState } from "@/lib/model/world";
import { holderCount, userCondition } from "./filter";

const SORT_COLUMNS = new Map<string | undefined, Sql[]>([
  ["email", [sql`a.email_key`]],
  ["status", [sql`a.status`]],
]);

/** `having` narrows the query further, over the alias `a`. */
export async function pageOfAccounts(db: Db, query: UserQuery, having?: Sql): Promise<Page<AccountState>> {
  const { q, role, status, source, protection } = query;
  const byRoleAlone = role && !(q || status || source || protection || having);
  const page = await pageOfKeys(db, query, {
    key: sql`a.id`,
    from: sql`account a WHERE ${allOf([having, userCondition(query)])}`,
    orderBy: [...(SORT_COLUMNS.get(query.sort) ?? []), sql`a.username_key`],
    descending: query.order === "desc",
    count: byRoleAlone ? () => countHolders(db, role) : undefined,
  });
  const accounts = new Map((await loadAccounts(db, page.rows)).map((account) => [account.id, account]));
  return { ...page, rows: page.rows.flatMap((id) => accounts.get(id) ?? []) };
}

async function countHolders(db: Db, roleId: string): Promise<number> {
  const [row] = await db.$queryRaw<{ holders: number }[]>`SELECT ${holderCount(sql`${roleId}::uuid`)} AS holders`;
  return row?.holders ?? 0;
}
