import type { SourcePerson } from "@/lib/model/sources/people";
import { type Db, queryTexts } from "@/lib/store/postgres/client";
import { listOf, sql, toJson } from "@/lib/store/postgres/sql";

type Kind = "group" | "asked";
type Numbers = Map<string, number | null>;

/** Stores these people's group names and lists of asked attributes. Gives the function that numbers a person's. */
export async function storeSharedTexts(db: Db, seen: readonly { sourceId: string; person: SourcePerson }[]) {
  const bySource = new Map<string, Record<Kind, Numbers>>();
  for (const sourceId of new Set(seen.map((each) => each.sourceId))) {
    const [groups, asked] = [new Set<string>(), new Set<string>()];
    for (const { person } of seen.filter((each) => each.sourceId === sourceId)) {
      for (const dn of person.groups) groups.add(dn);
      if (person.asked) asked.add(toJson(person.asked));
    }
    bySource.set(sourceId, {
      group: await store(db, sourceId, "group", groups),
      asked: await store(db, sourceId, "asked", asked),
    });
  }
  return (sourceId: string, { groups, asked }: SourcePerson) => {
    const numbers = bySource.get(sourceId);
    return { groups: groups.map((dn) => numbers?.group.get(dn)), asked: asked && numbers?.asked.get(toJson(asked)) };
  };
}

/** A DN can be too long for a unique index. It is the write lock that keeps a text from being stored twice. */
async function store(db: Db, sourceId: string, kind: Kind, wanted: Set<string>): Promise<Numbers> {
  const numbers = await findNumbers(db, sourceId, kind, [...wanted]);
  const missing = [...wanted].filter((text) => numbers.get(text) === null);
  if (missing.length === 0) return numbers;
  await db.$executeRaw`
    INSERT INTO shared_text (source_id, kind, text)
    SELECT DISTINCT ${sourceId}::uuid, ${kind}::text, text FROM ${listOf(missing, "text")} missing (text)`;
  return new Map([...numbers, ...(await findNumbers(db, sourceId, kind, missing))]);
}

// A query for each text keeps to the index, even while a first sync has outgrown the table's statistics.
async function findNumbers(db: Db, sourceId: string, kind: Kind, texts: string[]): Promise<Numbers> {
  if (texts.length === 0) return new Map();
  const { list } = await queryTexts(
    db,
    sql`SELECT to_json(ARRAY(
      SELECT (SELECT number FROM shared_text WHERE text = wanted AND source_id = ${sourceId}::uuid AND kind = ${kind} LIMIT 1)
      FROM ${listOf(texts, "text")} list (wanted)))::text AS list`,
  );
  const numbers: (number | null)[] = JSON.parse(list ?? "[]");
  return new Map(texts.map((text, place) => [text, numbers[place] ?? null]));
}

/** Those that no group has now, and that nobody was last seen under. */
export async function deleteUnusedGroupNames(db: Db, sourceId: string): Promise<void> {
  await db.$executeRaw`
    WITH former AS MATERIALIZED (
      SELECT number FROM shared_text WHERE source_id = ${sourceId}::uuid AND kind = 'group'
        AND NOT EXISTS (SELECT FROM source_group WHERE source_id = ${sourceId}::uuid AND dn = text))
    DELETE FROM shared_text WHERE number IN (
      SELECT number FROM former
      EXCEPT SELECT unnest(groups) FROM identity WHERE groups && ARRAY(SELECT number FROM former))`;
}
