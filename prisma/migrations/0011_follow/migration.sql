CREATE TABLE "follow_state" (
    "source_id" UUID NOT NULL,
    "revision" INTEGER NOT NULL,
    "opened_at" TIMESTAMPTZ(3) NOT NULL,
    "scope" TEXT NOT NULL,
    "cursor" TEXT,
    "method" TEXT,
    "blind_spots" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "sees_deletions" BOOLEAN NOT NULL DEFAULT false,
    "has_synced" BOOLEAN NOT NULL DEFAULT false,
    "sync_needed_at" TIMESTAMPTZ(3),
    "sync_reason" TEXT,
    "error" TEXT,
    "behind_since" TIMESTAMPTZ(3),
    "last_change_at" TIMESTAMPTZ(3),
    "last_change_ms" INTEGER,

    CONSTRAINT "follow_state_pkey" PRIMARY KEY ("source_id")
);

ALTER TABLE "follow_state" ADD CONSTRAINT "follow_state_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "source"("id") ON DELETE CASCADE ON UPDATE CASCADE;
