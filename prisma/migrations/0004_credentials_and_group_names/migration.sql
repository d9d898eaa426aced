-- Group names. Any of those stored so far may have come from a run that was never applied.
ALTER TABLE "source_group"
    ADD COLUMN "unconfirmed_dns" TEXT[] DEFAULT ARRAY[]::TEXT[],
    ADD COLUMN "reused_dns" TEXT[] DEFAULT ARRAY[]::TEXT[],
    ADD COLUMN "gone" BOOLEAN NOT NULL DEFAULT false;
UPDATE "source_group" SET "unconfirmed_dns" = array_append("former_dns", "dn");

-- Who published each live version: the history says, or where it has been pruned, the author stands in.
ALTER TABLE "profile_version" ADD COLUMN "publisher_id" UUID;
UPDATE "profile_version" v SET "publisher_id" = coalesce((
    SELECT "actor_id" FROM "audit_entry"
    WHERE "kind" = 'profile.publish' AND "outcome" = 'done' AND "target_id" = v."profile_id"
    ORDER BY "seq" DESC LIMIT 1), "author_id")
WHERE "state" = 'live';

ALTER TABLE "job" ADD COLUMN "approved_by" TEXT;

-- Who else could know each credential. Null means nobody.
ALTER TABLE "account" ADD COLUMN "password_known_to" UUID[];
ALTER TABLE "identity" ADD COLUMN "known_to" UUID[];
ALTER TABLE "session" ADD COLUMN "known_to" UUID[];
ALTER TABLE "api_token" ADD COLUMN "known_to" UUID[];
ALTER TABLE "password_link" ADD COLUMN "known_to" UUID[];

CREATE TABLE "directory_password" (
    "account_id" UUID NOT NULL,
    "source_id" UUID NOT NULL,
    "hash" TEXT NOT NULL,
    "external_id" TEXT,
    "known_to" UUID[],
    "ended" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "directory_password_pkey" PRIMARY KEY ("account_id","source_id","hash")
);
CREATE INDEX "directory_password_external_id_idx" ON "directory_password"("external_id");
ALTER TABLE "directory_password" ADD CONSTRAINT "directory_password_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "source"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- A password rests on whoever last set it without knowing the one before: an administrator, or the maker of the
-- link that was used. The owner's own changes since then needed that password.
UPDATE "account" a SET "password_known_to" = ARRAY[setter."id"]
FROM (
    SELECT DISTINCT ON (e."target_id") e."target_id", CASE WHEN e."channel" <> 'sign-in' THEN e."actor_id" ELSE (
        SELECT link."actor_id" FROM "audit_entry" link
        WHERE link."target_id" = e."target_id" AND link."seq" < e."seq"
            AND link."kind" = 'account.password-link' AND link."outcome" = 'done'
        ORDER BY link."seq" DESC LIMIT 1) END AS "id"
    FROM "account" owner JOIN "audit_entry" e ON e."target_id" = owner."id"
    WHERE owner."password_hash" IS NOT NULL AND e."outcome" = 'done' AND e."kind" IN ('account.create', 'account.password')
        AND (e."channel" = 'sign-in' OR e."actor_id" IS DISTINCT FROM e."target_id")
    ORDER BY e."target_id", e."seq" DESC) setter
WHERE a."id" = setter."target_id" AND setter."id" <> a."id"
    AND setter."id" NOT IN (SELECT "id" FROM "account" WHERE "is_root");

UPDATE "api_token" t SET "known_to" = a."password_known_to" FROM "account" a
WHERE a."id" = t."account_id" AND a."password_known_to" IS NOT NULL;
UPDATE "password_link" SET "known_to" = ARRAY["issuer_id"]
WHERE "issuer_id" <> "account_id" AND "issuer_id" NOT IN (SELECT "id" FROM "account" WHERE "is_root");

-- A password that also went to a directory can be recognised there only where its hash was kept here.
INSERT INTO "directory_password" ("account_id", "source_id", "hash", "known_to")
SELECT a."id", s."id", "password_hash", "password_known_to" FROM "account" a, "source" s
WHERE "password_known_to" IS NOT NULL AND EXISTS (
    SELECT FROM "audit_entry"
    WHERE "target_id" = a."id" AND "source_id" = s."id" AND "kind" = 'directory.password' AND "outcome" = 'done');

UPDATE "session" s SET "known_to" = a."password_known_to" FROM "account" a
WHERE a."id" = s."account_id" AND a."password_known_to" IS NOT NULL
    AND (s."source_id" IS NULL OR a."id" IN (SELECT "account_id" FROM "directory_password"));

-- An import can be repeated by someone else, and its passwords still rest on whoever supplied the file.
UPDATE "job" SET "request" = "request" || jsonb_build_object('uploader',
    jsonb_build_object('id', "actor" -> 'id', 'knownTo', jsonb_build_array("actor" -> 'id')))
WHERE "kind" = 'import' AND "actor" ->> 'id' NOT IN (SELECT "id"::text FROM "account" WHERE "is_root");
