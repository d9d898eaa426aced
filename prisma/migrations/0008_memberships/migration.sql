CREATE TABLE "shared_text" (
    "number" SERIAL NOT NULL,
    "source_id" UUID NOT NULL,
    "kind" TEXT NOT NULL,
    "text" TEXT NOT NULL,

    CONSTRAINT "shared_text_pkey" PRIMARY KEY ("number")
);

CREATE INDEX "shared_text_text_idx" ON "shared_text" USING HASH ("text");

-- Rows are copied to a new table. Updating them would leave the old one larger than it was.
ALTER TABLE "identity" RENAME TO "old_identity";

CREATE TABLE "identity" (
    "source_id" UUID NOT NULL,
    "account_id" UUID NOT NULL,
    "linked_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "asked" INTEGER,
    "created_account" BOOLEAN NOT NULL,
    "disabled" BOOLEAN NOT NULL,
    "external_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "state" TEXT NOT NULL,
    "username" TEXT NOT NULL,
    "username_key" TEXT NOT NULL,
    "email" TEXT,
    "groups" INTEGER[],
    "attributes" JSON NOT NULL,
    "fingerprint" TEXT NOT NULL,
    "known_to" UUID[]
);

CREATE VIEW "old_person" AS SELECT * FROM "old_identity", json_to_record("person")
    AS p("username" TEXT, "email" TEXT, "disabled" BOOLEAN, "groups" TEXT[], "attributes" JSON, "asked" JSON);

-- A batch at a time, so that the memory needed does not grow with the site.
DO $$
DECLARE
    ids UUID[] := ARRAY(SELECT DISTINCT "account_id" FROM "old_identity" ORDER BY 1 LIMIT 2000);
BEGIN
    -- A plan made while `shared_text` is nearly empty would read all of it for each membership.
    SET LOCAL enable_seqscan = off;
    WHILE cardinality(ids) > 0 LOOP
        INSERT INTO "shared_text" ("source_id", "kind", "text")
        SELECT * FROM (
            SELECT "source_id", 'group' AS "kind", unnest("groups") AS "text" FROM "old_person" WHERE "account_id" = ANY(ids)
            UNION SELECT "source_id", 'asked', "asked"::text FROM "old_person" WHERE "account_id" = ANY(ids)) t
        WHERE t."text" IS NOT NULL AND (SELECT "number" FROM "shared_text" s
            WHERE (s."source_id", s."kind", s."text") = (t."source_id", t."kind", t."text")) IS NULL;

        INSERT INTO "identity"
        SELECT "source_id", "account_id", "linked_at",
            (SELECT "number" FROM "shared_text" s WHERE (s."source_id", s."kind", s."text") = (p."source_id", 'asked', p."asked"::text)),
            "created_account", "disabled", "external_id", "name", "state", "username", "username_key", "email",
            ARRAY(
                SELECT (SELECT "number" FROM "shared_text" s WHERE (s."source_id", s."kind", s."text") = (p."source_id", 'group', g."dn"))
                FROM unnest(p."groups") WITH ORDINALITY g("dn", "place") ORDER BY g."place"),
            "attributes", "fingerprint", "known_to"
        FROM "old_person" p WHERE "account_id" = ANY(ids) ORDER BY "account_id";

        ids := ARRAY(SELECT DISTINCT "account_id" FROM "old_identity" WHERE "account_id" > ids[cardinality(ids)] ORDER BY 1 LIMIT 2000);
    END LOOP;
    SET LOCAL enable_seqscan TO DEFAULT;
END
$$;

DROP VIEW "old_person";
DROP TABLE "old_identity";

ALTER TABLE "identity" ADD CONSTRAINT "identity_pkey" PRIMARY KEY ("source_id", "external_id");
CREATE UNIQUE INDEX "identity_account_id_source_id_key" ON "identity"("account_id", "source_id");
CREATE INDEX "identity_source_id_username_key_idx" ON "identity"("source_id", "username_key");
CREATE INDEX "identity_groups_idx" ON "identity" USING GIN ("groups");

ALTER TABLE "identity" ADD CONSTRAINT "identity_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "source"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
ALTER TABLE "identity" ADD CONSTRAINT "identity_account_id_fkey" FOREIGN KEY ("account_id") REFERENCES "account"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "shared_text" ADD CONSTRAINT "shared_text_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "source"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ANALYZE "identity", "shared_text";

-- An index stores a repeated key once, so without the account it is a tenth of the size.
DROP INDEX "role_grant_role_id_account_id_idx";
CREATE INDEX "role_grant_role_id_idx" ON "role_grant"("role_id");

-- A foreign key runs a query for each row, and a grant's two took twice as long as storing it.
-- These triggers keep the same promises with one check for each statement.
ALTER TABLE "role_grant" DROP CONSTRAINT "role_grant_account_id_fkey", DROP CONSTRAINT "role_grant_role_id_fkey";

CREATE FUNCTION "check_written_grants"() RETURNS trigger LANGUAGE plpgsql
-- Its plans are kept, and one made during a first sync would go on reading every account.
SET enable_seqscan = off AS $$
DECLARE
    account_ids UUID[] := ARRAY(SELECT DISTINCT "account_id" FROM "written");
    role_ids UUID[] := ARRAY(SELECT DISTINCT "role_id" FROM "written");
BEGIN
    -- The locks keep another transaction from deleting them meanwhile.
    IF (SELECT count(*) FROM (SELECT FROM "account" WHERE "id" = ANY(account_ids) FOR KEY SHARE) a) < cardinality(account_ids)
        OR (SELECT count(*) FROM (SELECT FROM "role" WHERE "id" = ANY(role_ids) FOR KEY SHARE) r) < cardinality(role_ids) THEN
        RAISE foreign_key_violation USING MESSAGE = 'A grant names an account or a role that does not exist';
    END IF;
    RETURN NULL;
END
$$;

CREATE TRIGGER "role_grant_inserted" AFTER INSERT ON "role_grant" REFERENCING NEW TABLE AS "written"
    FOR EACH STATEMENT EXECUTE FUNCTION "check_written_grants"();
CREATE TRIGGER "role_grant_updated" AFTER UPDATE ON "role_grant" REFERENCING NEW TABLE AS "written"
    FOR EACH STATEMENT EXECUTE FUNCTION "check_written_grants"();

CREATE FUNCTION "delete_grants_of_account"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM "role_grant" WHERE "account_id" = OLD."id";
    RETURN NULL;
END
$$;

CREATE TRIGGER "account_deleted" AFTER DELETE ON "account" FOR EACH ROW EXECUTE FUNCTION "delete_grants_of_account"();

CREATE FUNCTION "refuse_deleting_held_role"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM "role_grant" WHERE "role_id" = OLD."id") THEN
        RAISE foreign_key_violation USING MESSAGE = 'A role cannot be deleted while it has grants';
    END IF;
    RETURN NULL;
END
$$;

CREATE TRIGGER "role_deleted" AFTER DELETE ON "role" FOR EACH ROW EXECUTE FUNCTION "refuse_deleting_held_role"();
