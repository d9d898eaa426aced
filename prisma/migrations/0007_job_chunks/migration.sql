CREATE TABLE "job_chunk" (
    "job_id" UUID NOT NULL,
    "start" INTEGER NOT NULL,
    "labels" TEXT[],
    "problems" JSONB NOT NULL,
    "tags" JSON NOT NULL,
    "changes" BYTEA NOT NULL,

    CONSTRAINT "job_chunk_pkey" PRIMARY KEY ("job_id","start")
);

CREATE TABLE "job_chunk_hidden" (
    "job_id" UUID NOT NULL,
    "start" INTEGER NOT NULL,
    "parts" BYTEA NOT NULL,

    CONSTRAINT "job_chunk_hidden_pkey" PRIMARY KEY ("job_id","start")
);

ALTER TABLE "job_chunk" ADD CONSTRAINT "job_chunk_job_id_fkey" FOREIGN KEY ("job_id") REFERENCES "job"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "job_chunk_hidden" ADD CONSTRAINT "job_chunk_hidden_job_id_start_fkey" FOREIGN KEY ("job_id", "start") REFERENCES "job_chunk"("job_id", "start") ON DELETE CASCADE ON UPDATE CASCADE;

-- A job can end in many ways, and none may leave password hashes or people's attributes behind.
CREATE FUNCTION "drop_hidden_parts"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM "job_chunk_hidden" WHERE "job_id" = NEW."id";
    RETURN NULL;
END
$$;

CREATE TRIGGER "job_ended" AFTER UPDATE OF "state" ON "job" FOR EACH ROW
    WHEN (NEW."state" IN ('done', 'failed', 'cancelled', 'discarded')) EXECUTE FUNCTION "drop_hidden_parts"();

-- Stored items move 500 at a time. They stay json throughout: jsonb would reorder keys, and a held run's changes are
-- compared with a fresh plan's as text.
DO $$
DECLARE
    chunk record;
BEGIN
    FOR chunk IN
        SELECT j."id", j."state" NOT IN ('done', 'failed', 'cancelled', 'discarded') AS "goes_on", "start"
        FROM "job" j, generate_series(0, (SELECT max("position") - 1 FROM "job_item" WHERE "job_id" = j."id"), 500) AS "start"
    LOOP
        WITH item AS (
            SELECT "position" - chunk."start" - 1 AS "index", "label", "outcome", "cause", "tags", split.*
            FROM "job_item", LATERAL (
                SELECT
                    coalesce(json_agg(CASE WHEN element -> 'hidden' IS NULL THEN element ELSE (
                        SELECT json_object_agg(key, value ORDER BY place)
                        FROM json_each(element) WITH ORDINALITY AS field (key, value, place) WHERE key <> 'hidden') END
                        ORDER BY n), '[]')::text AS "shown",
                    -- An array names the target of the changes after it, and is not one itself.
                    coalesce(json_agg(element -> 'hidden' ORDER BY n) FILTER (WHERE json_typeof(element) <> 'array'), '[]')::text AS "hidden"
                FROM json_array_elements("changes") WITH ORDINALITY AS e (element, n)) split
            WHERE "job_id" = chunk."id" AND "position" > chunk."start" AND "position" <= chunk."start" + 500),
        stored AS (
            INSERT INTO "job_chunk" ("job_id", "start", "labels", "problems", "tags", "changes")
            SELECT chunk."id", chunk."start", array_agg("label" ORDER BY "index"),
                coalesce(jsonb_object_agg("index", jsonb_build_object('outcome', "outcome", 'cause', "cause")) FILTER (WHERE "outcome" <> 'planned'), '{}'),
                (SELECT coalesce(json_object_agg(tag, indexes), '{}') FROM (
                    SELECT tag, array_agg(DISTINCT "index") AS indexes FROM item, unnest("tags") AS tag GROUP BY tag) tagged),
                convert_to(string_agg(replace("shown", E'\n', ' '), E'\n' ORDER BY "index"), 'UTF8')
            FROM item)
        INSERT INTO "job_chunk_hidden" ("job_id", "start", "parts")
        SELECT chunk."id", chunk."start", convert_to(string_agg(replace("hidden", E'\n', ' '), E'\n' ORDER BY "index"), 'UTF8')
        FROM item HAVING chunk."goes_on";
    END LOOP;
END
$$;

DROP TABLE "job_item";
