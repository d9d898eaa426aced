import type { Pool } from "pg";
import type { Status } from "@/lib/model/account";
import type { IdentityState } from "@/lib/model/change";
import type { SourcePerson } from "@/lib/model/directory";
import type { AccountState, GrantState, LinkedIdentity } from "@/lib/model/world";
import { copyOut, linesOf, NULL, textOf, textOrNull, uuidLiteral } from "./copy";
import { isoTime, sql } from "./sql";

export interface Linked {
  account: AccountState;
  identity: LinkedIdentity;
  /** As last seen; only when asked for. */
  person: SourcePerson | undefined;
}

const PAGE = 1000;
const UUID_LENGTH = 36;
const IDENTITY = "i.source_id, i.external_id, i.name, i.state, i.created_account, i.fingerprint";

/**
 * Every account linked to a source, as `loadAccounts` would give it, for work that must look at all of them.
 * All is fetched at once and decoded a page at a time. With `seen`, only those the source still lists, with what it said.
 */
export async function scanLinkedAccounts(
  pool: Pool,
  sourceId: string,
  { seen = false } = {},
): Promise<Generator<Linked[]>> {
  const source = uuidLiteral(sourceId);
  const linked = `account_id IN (SELECT account_id FROM identity WHERE source_id = ${source})`;
  // Grants and accounts are read a moment apart. Whatever is planned from a mixed picture is found stale when judged.
  const [grantBlocks, otherBlocks, accountBlocks] = await Promise.all([
    copyOut(
      pool,
      `SELECT account_id, role_id, origin, granted_by, row, matched, from_match, ${isoTime(sql`expires_at`).text} FROM role_grant WHERE ${linked}`,
    ),
    copyOut(pool, `SELECT account_id, ${IDENTITY} FROM identity i WHERE source_id <> ${source} AND ${linked}`),
    copyOut(
      pool,
      `SELECT ${IDENTITY}, a.id, a.username, a.email, a.status, a.blocked_by, a.local_password, a.is_root, a.fields, p.cells, b.cells
      ${seen ? ", i.person" : ""}
    FROM identity i JOIN account a ON a.id = i.account_id
      LEFT JOIN user_protection p ON p.account_id = a.id LEFT JOIN user_bypass b ON b.account_id = a.id
    WHERE i.source_id = ${source} ${seen ? "AND i.state = 'present'" : ""} ORDER BY i.account_id`,
    ),
  ]);
  return decode(accountBlocks, grantBlocks, otherBlocks);
}

function* decode(accountBlocks: Buffer[], grantBlocks: Buffer[], otherBlocks: Buffer[]): Generator<Linked[]> {
  const grants = byAccount(grantBlocks, readGrant);
  const others = byAccount(otherBlocks, readIdentity);
  let page: Linked[] = [];
  for (let block = accountBlocks.shift(); block; block = accountBlocks.shift()) {
    for (const line of linesOf(block)) {
      const cells = line.split("\t");
      const identity = readIdentity(cells);
      const id = cells[6] ?? "";
      const elsewhere = others.get(id);
      const account: AccountState = {
        id,
        username: textOf(cells[7]),
        email: textOrNull(cells[8]),
        status: cells[9] as Status,
        blockedBy: textOrNull(cells[10]),
        localPassword: cells[11] === "t",
        fields: cells[13] === "{}" ? {} : json(cells[13]),
        protection: json(cells[14]),
        bypass: json(cells[15]),
        grants: grants.get(id) ?? [],
        identities: elsewhere
          ? [identity, ...elsewhere].sort((a, b) => (a.sourceId < b.sourceId ? -1 : 1))
          : [identity],
      };
      if (cells[12] === "t") account.isRoot = true;
      if (page.push({ account, identity, person: json(cells[16]) ?? undefined }) < PAGE) continue;
      yield page;
      page = [];
    }
  }
  if (page.length > 0) yield page;
}

const json = (value = NULL) => (value === NULL ? null : JSON.parse(textOf(value)));

/** Lines that start with an account's id. Those alike but for it share one value, as most grants of a profile do. */
function byAccount<Value>(blocks: Buffer[], read: (cells: string[]) => Value): Map<string, Value[]> {
  const values = new Map<string, Value>();
  const lists = new Map<string, Value[]>();
  let [lastId, list] = ["", [] as Value[]];
  for (let block = blocks.shift(); block; block = blocks.shift()) {
    for (const line of linesOf(block)) {
      const rest = line.slice(UUID_LENGTH + 1);
      let value = values.get(rest);
      if (value === undefined) {
        value = read(rest.split("\t"));
        values.set(rest, value);
      }
      if (lastId === "" || !line.startsWith(lastId)) {
        lastId = line.slice(0, UUID_LENGTH);
        list = lists.get(lastId) ?? [];
        lists.set(lastId, list);
      }
      list.push(value);
    }
  }
  return lists;
}

function readGrant([roleId = "", origin, grantedBy, row, matched, fromMatch, expiresAt]: string[]): GrantState {
  const texts = Object.entries({ grantedBy, row, matched, expiresAt }).filter(([, value]) => value !== NULL);
  return {
    roleId,
    origin: textOf(origin),
    ...Object.fromEntries(texts.map(([key, value]) => [key, textOf(value)])),
    ...(fromMatch === "t" && { fromMatch: true }),
  };
}

const readIdentity = (cells: string[]): LinkedIdentity => ({
  sourceId: cells[0] ?? "",
  externalId: textOf(cells[1]),
  name: textOf(cells[2]),
  state: cells[3] as IdentityState,
  createdAccount: cells[4] === "t",
  fingerprint: textOf(cells[5]),
});

/** Who holds each username and e-mail key. Most syncs never ask, so each map is made at its first use. */
export async function scanNames(pool: Pool): Promise<Record<"usernames" | "emails", () => Map<string, string>>> {
  const blocks = await copyOut(pool, "SELECT id, username_key, email_key FROM account");
  const holdersOf = (column: number) => {
    let holders: Map<string, string> | undefined;
    return () => {
      if (holders) return holders;
      holders = new Map();
      for (const block of blocks) {
        for (const line of linesOf(block)) {
          const cells = line.split("\t");
          if (cells[column] !== NULL) holders.set(textOf(cells[column]), cells[0] ?? "");
        }
      }
      return holders;
    };
  };
  return { usernames: holdersOf(1), emails: holdersOf(2) };
}
