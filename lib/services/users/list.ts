import { loadAccountsFrom, pagesOfAccounts } from "@/lib/db/load-accounts";
import { loadRoles, loadSources } from "@/lib/db/load-site";
import { direction, type Sql, sql } from "@/lib/db/sql";
import type { Fields, Status } from "@/lib/model/account";
import type { Ref } from "@/lib/model/change";
import { nearestEnd, type Page, paged, type UserFilter, type UserQuery } from "@/lib/model/listing";
import { PROTECTIONS, type Protection } from "@/lib/model/protections";
import { AUTHENTICATED_ID, isPrivileged } from "@/lib/model/role";
import type { AccountState, Site } from "@/lib/model/world";
import { heldRoles } from "@/lib/rules/holdings";
import { standingProtection } from "@/lib/rules/protection";
import type { Context } from "../context";
import { requireAccess } from "../permission";
import { countAccounts, userCondition } from "./filter";

export interface UserRow {
  id: string;
  username: string;
  email: string | null;
  status: Status;
  isRoot: boolean;
  fields: Fields;
  /** Without `authenticated`. */
  roles: (Ref & { privileged: boolean })[];
  sources: string[];
  protections: Protection[];
}

type Rules = Pick<Site, "roles" | "sources" | "now">;

const loadRules = async ({ db }: Context): Promise<Rules> => ({
  roles: await loadRoles(db),
  sources: await loadSources(db),
  now: new Date().toISOString(),
});

export function userRow(account: AccountState, rules: Rules): UserRow {
  const { id, username, email, status, fields } = account;
  const held = heldRoles(account, rules);
  const guarded = account.protection !== null || held.some((role) => role.protections.length > 0);
  return {
    id,
    username,
    email,
    status,
    isRoot: account.isRoot ?? false,
    fields,
    roles: held
      .filter((role) => role.id !== AUTHENTICATED_ID)
      .map((role) => ({ id: role.id, name: role.name, privileged: isPrivileged(role) }))
      .sort((a, b) => (a.name < b.name ? -1 : 1)),
    sources: account.identities.flatMap((identity) => rules.sources.get(identity.sourceId)?.value.name ?? []),
    protections: guarded ? PROTECTIONS.filter((each) => !standingProtection(account, each, rules).allowed) : [],
  };
}

const SORT_COLUMNS = new Map<string | undefined, Sql>([
  ["email", sql`a.email_key`],
  ["status", sql`a.status`],
]);

export async function listUsers(context: Context, query: UserQuery): Promise<Page<UserRow>> {
  await requireAccess(context, ["view-console"]);
  const condition = userCondition(query);
  const [total, rules] = await Promise.all([countAccounts(context.db, condition), loadRules(context)]);
  return paged(query, total, async (window) => {
    const { backwards, offset, limit } = nearestEnd(window, total);
    const way = direction((query.order === "desc") !== backwards);
    const column = SORT_COLUMNS.get(query.sort);
    const order = column ? sql`${column} ${way}, a.username_key ${way}` : sql`a.username_key ${way}`;
    const ids = sql`SELECT a.id FROM account a WHERE ${condition} ORDER BY ${order} OFFSET ${offset} LIMIT ${limit}`;
    const accounts = await loadAccountsFrom(
      context.db,
      sql`SELECT * FROM account a WHERE id IN (${ids}) ORDER BY ${order}`,
    );
    return (backwards ? accounts.reverse() : accounts).map((account) => userRow(account, rules));
  });
}

/** Every matching account in username order, a batch at a time. */
export async function* streamUsers(context: Context, filter: UserFilter): AsyncGenerator<UserRow[]> {
  await requireAccess(context, ["view-console"]);
  const rules = await loadRules(context);
  for await (const accounts of pagesOfAccounts(context.db, userCondition(filter))) {
    yield accounts.map((account) => userRow(account, rules));
  }
}
