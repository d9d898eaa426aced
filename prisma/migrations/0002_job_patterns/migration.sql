-- CreateTable
CREATE TABLE "job_pattern" (
    "job_id" UUID NOT NULL,
    "number" INTEGER NOT NULL,
    "change" JSON NOT NULL,

    CONSTRAINT "job_pattern_pkey" PRIMARY KEY ("job_id","number")
);

-- AddForeignKey
ALTER TABLE "job_pattern" ADD CONSTRAINT "job_pattern_job_id_fkey" FOREIGN KEY ("job_id") REFERENCES "job"("id") ON DELETE CASCADE ON UPDATE CASCADE;
