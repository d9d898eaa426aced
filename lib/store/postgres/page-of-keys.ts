import { type ListQuery, PAGE_SIZE, type Page, paged, pageOfList } from "@/lib/model/common/listing";
import { Prisma, type ReadDb } from "./client";
import { direction, type Sql, sql } from "./sql";

export interface LongList {
  /** A number or a uuid. */
  key: Sql;
  /** A table and its WHERE clause, with any OR in brackets. */
  from: Sql;
  /** Together they must tell any two rows apart. Without them, the key is a number and gives the order. */
  orderBy?: Sql[];
  descending?: boolean;
  /** Where there is a quicker way than counting the rows. */
  count?: (() => Promise<number>) | undefined;
}

/** A search with no more matches than this reads its table once, not once to count and again to fetch. */
const FEW = 10 * PAGE_SIZE;

/** The keys of one page, in order. */
export async function pageOfKeys(db: ReadDb, query: Pick<ListQuery, "page">, list: LongList): Promise<Page<string>> {
  async function keysAt(offset: number, limit: number, backwards = false): Promise<string[]> {
    const way = direction(Boolean(list.descending) !== backwards);
    const order = Prisma.join((list.orderBy ?? [list.key]).map((column) => sql`${column} ${way}`));
    const [row] = await db.$queryRaw<{ keys: string }[]>`
      SELECT array_to_string(ARRAY(
        SELECT ${list.key} FROM ${list.from} ORDER BY ${order} OFFSET ${offset} LIMIT ${limit}), ',') AS keys`;
    const keys = row?.keys ? row.keys.split(",") : [];
    return backwards ? keys.reverse() : keys;
  }

  const first = query.page * PAGE_SIZE <= FEW ? await keysAt(0, FEW + 1) : undefined;
  if (first && first.length <= FEW) return pageOfList(query, first);

  const total = await (list.count?.() ?? countRows(db, list.from));
  return paged(query, total, ({ skip, take }) => {
    if (first) return first.slice(skip, skip + take);
    if (skip <= total / 2) return keysAt(skip, take);
    // Read from the far end, so that the last page is as quick as the first.
    return keysAt(Math.max(0, total - skip - take), Math.min(take, total - skip), true);
  });
}

export async function countRows(db: ReadDb, from: Sql): Promise<number> {
  const [row] = await db.$queryRaw<{ total: number }[]>`SELECT count(*)::int AS total FROM ${from}`;
  return row?.total ?? 0;
}
