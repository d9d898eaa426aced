CREATE TABLE "account" (
    "id" UUID NOT NULL,
    "username" TEXT NOT NULL,
    "username_key" TEXT NOT NULL,
    "email" TEXT,
    "email_key" TEXT,
    "password_hash" TEXT,
    "local_password" BOOLEAN NOT NULL,
    "status" TEXT NOT NULL,
    "blocked_by" TEXT,
    "is_root" BOOLEAN NOT NULL DEFAULT false,
    "fields" JSONB NOT NULL DEFAULT '{}',
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "last_sign_in_at" TIMESTAMPTZ(3),

    CONSTRAINT "account_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "role" (
    "id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "name_key" TEXT NOT NULL,
    "description" TEXT NOT NULL,
    "permissions" TEXT[],
    "marked_privileged" BOOLEAN NOT NULL,
    "assignable" BOOLEAN NOT NULL,
    "protections" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "mirror" JSONB,

    CONSTRAINT "role_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "role_grant" (
    "account_id" UUID NOT NULL,
    "role_id" UUID NOT NULL,
    "origin" TEXT NOT NULL,
    "granted_by" TEXT,
    "row" TEXT,
    "matched" TEXT,
    "from_match" BOOLEAN NOT NULL DEFAULT false,
    "expires_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "role_grant_pkey" PRIMARY KEY ("account_id","role_id","origin")
);

CREATE TABLE "user_protection" (
    "account_id" UUID NOT NULL,
    "cells" JSONB NOT NULL,

    CONSTRAINT "user_protection_pkey" PRIMARY KEY ("account_id")
);

CREATE TABLE "user_bypass" (
    "account_id" UUID NOT NULL,
    "cells" JSONB NOT NULL,

    CONSTRAINT "user_bypass_pkey" PRIMARY KEY ("account_id")
);

CREATE TABLE "setting" (
    "key" TEXT NOT NULL,
    "value" JSONB NOT NULL,

    CONSTRAINT "setting_pkey" PRIMARY KEY ("key")
);

CREATE TABLE "source" (
    "id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "name_key" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "definition" JSONB NOT NULL,
    "secret" TEXT,
    "bypass" JSONB NOT NULL,
    "revision" INTEGER NOT NULL,

    CONSTRAINT "source_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "schedule" (
    "source_id" UUID NOT NULL,
    "timing" JSONB NOT NULL,
    "next_run_at" TIMESTAMPTZ(3),

    CONSTRAINT "schedule_pkey" PRIMARY KEY ("source_id")
);

CREATE TABLE "identity" (
    "source_id" UUID NOT NULL,
    "external_id" TEXT NOT NULL,
    "account_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "state" TEXT NOT NULL,
    "created_account" BOOLEAN NOT NULL,
    "username_key" TEXT NOT NULL,
    "person" JSON NOT NULL,
    "fingerprint" TEXT NOT NULL,
    "linked_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "identity_pkey" PRIMARY KEY ("source_id","external_id")
);

CREATE TABLE "source_group" (
    "source_id" UUID NOT NULL,
    "external_id" TEXT NOT NULL,
    "dn" TEXT NOT NULL,
    "former_dns" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "member_count" INTEGER NOT NULL,
    "parents" TEXT[] DEFAULT ARRAY[]::TEXT[],

    CONSTRAINT "source_group_pkey" PRIMARY KEY ("source_id","external_id")
);

CREATE TABLE "conflict" (
    "source_id" UUID NOT NULL,
    "external_id" TEXT NOT NULL,
    "username" TEXT NOT NULL,
    "account_id" UUID NOT NULL,
    "cause" TEXT NOT NULL,
    "ignored" BOOLEAN NOT NULL,
    "person" JSON NOT NULL,
    "fingerprint" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "conflict_pkey" PRIMARY KEY ("source_id","external_id")
);

CREATE TABLE "removal" (
    "id" BIGSERIAL NOT NULL,
    "source_id" UUID NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "tally" JSONB NOT NULL,

    CONSTRAINT "removal_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "outbox_entry" (
    "id" BIGSERIAL NOT NULL,
    "source_id" UUID NOT NULL,
    "account_id" UUID,
    "kind" TEXT NOT NULL,
    "entry_id" TEXT,
    "group_dn" TEXT,
    "operation" JSONB NOT NULL,
    "state" TEXT NOT NULL,
    "begun" JSONB,
    "error" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "tried_at" TIMESTAMPTZ(3),
    "sent_at" TIMESTAMPTZ(3),

    CONSTRAINT "outbox_entry_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "profile" (
    "id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "name_key" TEXT NOT NULL,
    "source_id" UUID NOT NULL,

    CONSTRAINT "profile_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "profile_version" (
    "profile_id" UUID NOT NULL,
    "number" INTEGER NOT NULL,
    "definition" JSONB NOT NULL,
    "state" TEXT NOT NULL,
    "author_id" UUID,
    "author_name" TEXT NOT NULL,
    "reviewer_name" TEXT,
    "comment" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "reviewed_at" TIMESTAMPTZ(3),

    CONSTRAINT "profile_version_pkey" PRIMARY KEY ("profile_id","number")
);

CREATE TABLE "session" (
    "id" UUID NOT NULL,
    "account_id" UUID NOT NULL,
    "method" TEXT NOT NULL,
    "source_id" UUID,
    "ticket_hash" TEXT,
    "address" TEXT NOT NULL,
    "user_agent" TEXT NOT NULL,
    "withheld" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "session_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "api_token" (
    "id" UUID NOT NULL,
    "account_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "token_hash" TEXT NOT NULL,
    "scopes" TEXT[],
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,
    "last_used_at" TIMESTAMPTZ(3),

    CONSTRAINT "api_token_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "password_link" (
    "account_id" UUID NOT NULL,
    "token_hash" TEXT NOT NULL,
    "issuer_id" UUID,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "password_link_pkey" PRIMARY KEY ("account_id")
);

CREATE TABLE "rate_limit" (
    "key" VARCHAR(255) NOT NULL,
    "points" INTEGER NOT NULL DEFAULT 0,
    "expire" BIGINT,

    CONSTRAINT "rate_limit_pkey" PRIMARY KEY ("key")
);

CREATE TABLE "job" (
    "id" UUID NOT NULL,
    "kind" TEXT NOT NULL,
    "title" TEXT NOT NULL,
    "request" JSONB NOT NULL,
    "state" TEXT NOT NULL,
    "actor" JSONB NOT NULL,
    "source_id" UUID,
    "confirmed" BOOLEAN NOT NULL,
    "reviewed" BOOLEAN NOT NULL DEFAULT false,
    "released" BOOLEAN NOT NULL DEFAULT false,
    "dry_run" BOOLEAN NOT NULL DEFAULT false,
    "retry_of" UUID,
    "basis" TEXT,
    "cursor" INTEGER NOT NULL DEFAULT 0,
    "summary" JSONB,
    "progress" JSONB,
    "error" TEXT,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "lease" UUID,
    "heartbeat_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "run_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "finished_at" TIMESTAMPTZ(3),

    CONSTRAINT "job_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "job_item" (
    "job_id" UUID NOT NULL,
    "position" INTEGER NOT NULL,
    "label" TEXT NOT NULL,
    "outcome" TEXT NOT NULL,
    "cause" TEXT,
    "tags" TEXT[],
    "changes" JSON NOT NULL,

    CONSTRAINT "job_item_pkey" PRIMARY KEY ("job_id","position")
);

CREATE TABLE "job_attachment" (
    "job_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "content" BYTEA NOT NULL,

    CONSTRAINT "job_attachment_pkey" PRIMARY KEY ("job_id","name")
);

CREATE TABLE "audit_entry" (
    "seq" BIGINT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "kind" TEXT NOT NULL,
    "outcome" TEXT NOT NULL,
    "channel" TEXT NOT NULL,
    "actor_id" UUID,
    "actor_name" TEXT NOT NULL,
    "target_type" TEXT NOT NULL,
    "target_id" UUID,
    "target_name" TEXT NOT NULL,
    "role_id" UUID,
    "role_name" TEXT,
    "source_id" UUID,
    "job_id" UUID,
    "before" JSON,
    "after" JSON,
    "reason" TEXT,
    "rule" TEXT,
    "bypassed" BOOLEAN NOT NULL,
    "hash" BYTEA NOT NULL,

    CONSTRAINT "audit_entry_pkey" PRIMARY KEY ("seq")
);

CREATE TABLE "audit_baseline" (
    "seq" BIGINT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "actor_name" TEXT NOT NULL,
    "target_id" UUID NOT NULL,
    "target_name" TEXT NOT NULL,
    "role_id" UUID NOT NULL,
    "role_name" TEXT NOT NULL,
    "after" JSON NOT NULL,
    "reason" TEXT,

    CONSTRAINT "audit_baseline_pkey" PRIMARY KEY ("seq")
);

CREATE UNIQUE INDEX "account_username_key_key" ON "account"("username_key");

CREATE UNIQUE INDEX "account_email_key_key" ON "account"("email_key");

CREATE UNIQUE INDEX "role_name_key_key" ON "role"("name_key");

CREATE INDEX "role_grant_role_id_account_id_idx" ON "role_grant"("role_id", "account_id");

CREATE UNIQUE INDEX "source_name_key_key" ON "source"("name_key");

CREATE INDEX "identity_source_id_username_key_idx" ON "identity"("source_id", "username_key");

CREATE UNIQUE INDEX "identity_account_id_source_id_key" ON "identity"("account_id", "source_id");

CREATE INDEX "removal_source_id_at_idx" ON "removal"("source_id", "at");

CREATE INDEX "outbox_entry_source_id_state_id_idx" ON "outbox_entry"("source_id", "state", "id");

CREATE INDEX "outbox_entry_account_id_idx" ON "outbox_entry"("account_id");

CREATE INDEX "outbox_entry_entry_id_idx" ON "outbox_entry"("entry_id");

CREATE UNIQUE INDEX "profile_name_key_key" ON "profile"("name_key");

CREATE INDEX "profile_version_state_idx" ON "profile_version"("state");

CREATE INDEX "session_account_id_idx" ON "session"("account_id");

CREATE INDEX "session_ticket_hash_idx" ON "session"("ticket_hash");

CREATE UNIQUE INDEX "api_token_token_hash_key" ON "api_token"("token_hash");

CREATE INDEX "api_token_account_id_idx" ON "api_token"("account_id");

CREATE UNIQUE INDEX "password_link_token_hash_key" ON "password_link"("token_hash");

CREATE INDEX "job_state_idx" ON "job"("state");

CREATE INDEX "job_source_id_created_at_idx" ON "job"("source_id", "created_at");

CREATE INDEX "job_created_at_idx" ON "job"("created_at");

CREATE INDEX "audit_entry_target_id_seq_idx" ON "audit_entry"("target_id", "seq");

CREATE INDEX "audit_entry_role_id_seq_idx" ON "audit_entry"("role_id", "seq");

CREATE INDEX "audit_entry_job_id_seq_idx" ON "audit_entry"("job_id", "seq");

CREATE INDEX "audit_entry_actor_id_seq_idx" ON "audit_entry"("actor_id", "seq");

CREATE INDEX "audit_entry_kind_seq_idx" ON "audit_entry"("kind", "seq");

CREATE INDEX "audit_entry_at_idx" ON "audit_entry"("at");

CREATE INDEX "audit_baseline_target_id_idx" ON "audit_baseline"("target_id");

CREATE INDEX "audit_baseline_role_id_idx" ON "audit_baseline"("role_id");

ALTER TABLE "role_grant" ADD CONSTRAINT "role_grant_account_id_fkey" FOREIGN KEY ("account_id") REFERENCES "account"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "role_grant" ADD CONSTRAINT "role_grant_role_id_fkey" FOREIGN KEY ("role_id") REFERENCES "role"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "user_protection" ADD CONSTRAINT "user_protection_account_id_fkey" FOREIGN KEY ("account_id") REFERENCES "account"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "user_bypass" ADD CONSTRAINT "user_bypass_account_id_fkey" FOREIGN KEY ("account_id") REFERENCES "account"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "schedule" ADD CONSTRAINT "schedule_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "source"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "identity" ADD CONSTRAINT "identity_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "source"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "identity" ADD CONSTRAINT "identity_account_id_fkey" FOREIGN KEY ("account_id") REFERENCES "account"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "source_group" ADD CONSTRAINT "source_group_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "source"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "conflict" ADD CONSTRAINT "conflict_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "source"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "removal" ADD CONSTRAINT "removal_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "source"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "outbox_entry" ADD CONSTRAINT "outbox_entry_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "source"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "profile" ADD CONSTRAINT "profile_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "source"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "profile_version" ADD CONSTRAINT "profile_version_profile_id_fkey" FOREIGN KEY ("profile_id") REFERENCES "profile"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "session" ADD CONSTRAINT "session_account_id_fkey" FOREIGN KEY ("account_id") REFERENCES "account"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "api_token" ADD CONSTRAINT "api_token_account_id_fkey" FOREIGN KEY ("account_id") REFERENCES "account"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "password_link" ADD CONSTRAINT "password_link_account_id_fkey" FOREIGN KEY ("account_id") REFERENCES "account"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "job_item" ADD CONSTRAINT "job_item_job_id_fkey" FOREIGN KEY ("job_id") REFERENCES "job"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "job_attachment" ADD CONSTRAINT "job_attachment_job_id_fkey" FOREIGN KEY ("job_id") REFERENCES "job"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- What follows cannot be said in schema.prisma.

ALTER TABLE "account"
    ADD CONSTRAINT "account_status_check" CHECK ("status" IN ('active', 'blocked') AND ("status" = 'blocked') = ("blocked_by" IS NOT NULL)),
    ADD CONSTRAINT "account_root_check" CHECK (NOT "is_root" OR ("status" = 'active' AND "local_password"));

CREATE UNIQUE INDEX "account_one_root" ON "account" ("is_root") WHERE "is_root";
CREATE INDEX "role_grant_expiring" ON "role_grant" ("expires_at") WHERE "expires_at" IS NOT NULL;
CREATE INDEX "audit_entry_folded" ON "audit_entry" ("seq") WHERE "job_id" IS NULL OR "kind" = 'job.start';
CREATE INDEX "audit_entry_refused" ON "audit_entry" ("seq") WHERE "outcome" = 'refused';
CREATE INDEX "audit_entry_bypassed" ON "audit_entry" ("seq") WHERE "bypassed";

-- One job works on a source at a time.
CREATE UNIQUE INDEX "job_one_per_source" ON "job" ("source_id") WHERE "state" IN ('queued', 'planning', 'applying');

CREATE FUNCTION "refuse_audit_change"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'DELETE' AND current_setting('roleward.retention', true) = 'on' THEN
        RETURN NULL;
    END IF;
    RAISE EXCEPTION 'The history is append-only: % on audit_entry is refused', TG_OP;
END
$$;

CREATE TRIGGER "audit_entry_append_only" BEFORE UPDATE OR DELETE OR TRUNCATE ON "audit_entry"
    FOR EACH STATEMENT EXECUTE FUNCTION "refuse_audit_change"();

-- A person's changes are just over the size at which PostgreSQL starts compressing, which would double the cost of storing a preview.
ALTER TABLE "job_item" SET (toast_tuple_target = 8160);
