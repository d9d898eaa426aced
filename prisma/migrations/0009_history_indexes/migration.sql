-- Without the number, an index stores each value once for many entries. Sorting one person's or role's entries is cheap.
DROP INDEX "audit_entry_target_id_seq_idx", "audit_entry_role_id_seq_idx", "audit_entry_actor_id_seq_idx";
CREATE INDEX "audit_entry_target_id_idx" ON "audit_entry" ("target_id");
CREATE INDEX "audit_entry_actor_id_idx" ON "audit_entry" ("actor_id");
CREATE INDEX "audit_entry_of_role" ON "audit_entry" ("role_id") WHERE "role_id" IS NOT NULL;

-- A job's entries are too many to sort, so one index keeps their order. The other, far smaller, counts them.
-- Job ids and numbers only rise, so with no nulls at the end of the index, its pages can be filled.
DROP INDEX "audit_entry_job_id_seq_idx";
CREATE INDEX "audit_entry_of_job_in_order" ON "audit_entry" ("job_id", "seq") WITH (fillfactor = 100) WHERE "job_id" IS NOT NULL;
CREATE INDEX "audit_entry_of_job" ON "audit_entry" ("job_id") WHERE "job_id" IS NOT NULL;

-- Entries are stored in time order.
DROP INDEX "audit_entry_at_idx";
CREATE INDEX "audit_entry_at_idx" ON "audit_entry" USING BRIN ("at") WITH (pages_per_range = 32, autosummarize = on);

CREATE TABLE "audit_name" (
    "target_id" UUID NOT NULL,
    "name" TEXT NOT NULL,

    CONSTRAINT "audit_name_pkey" PRIMARY KEY ("target_id","name")
);

-- lib/store/history/names.ts explains the nil id and the length.
INSERT INTO "audit_name"
SELECT DISTINCT coalesce("target_id", '00000000-0000-0000-0000-000000000000'), left("target_name", 500) FROM "audit_entry" ORDER BY 1, 2;

CREATE FUNCTION "note_audit_names"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO "audit_name"
    SELECT DISTINCT coalesce("target_id", '00000000-0000-0000-0000-000000000000'), left("target_name", 500) FROM "added" ORDER BY 1, 2
    ON CONFLICT DO NOTHING;
    RETURN NULL;
END
$$;

CREATE TRIGGER "audit_entry_names" AFTER INSERT ON "audit_entry" REFERENCING NEW TABLE AS "added"
    FOR EACH STATEMENT EXECUTE FUNCTION "note_audit_names"();
