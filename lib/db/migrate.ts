import { createHash, randomUUID } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { Logger, runMigrations } from "graphile-worker";
import pg from "pg";
import { Problem } from "@/lib/model/errors";

interface Migration {
  name: string;
  sql: string;
  checksum: string;
}

// The lock and the table are Prisma Migrate's own, so either tool can carry on from the other.
const prismaMigrateLock = 72707369;
const createLedger = `
  CREATE TABLE IF NOT EXISTS _prisma_migrations (
    id                  VARCHAR(36) PRIMARY KEY NOT NULL,
    checksum            VARCHAR(64) NOT NULL,
    finished_at         TIMESTAMPTZ,
    migration_name      VARCHAR(255) NOT NULL,
    logs                TEXT,
    rolled_back_at      TIMESTAMPTZ,
    started_at          TIMESTAMPTZ NOT NULL DEFAULT now(),
    applied_steps_count INTEGER NOT NULL DEFAULT 0
  )`;

/**
 * Brings the database up to date, and returns the names of the migrations that it applied.
 * Prisma's schema engine is a download that some networks block, so the SQL files are run directly.
 */
export async function migrate(url: string, appRoot: string): Promise<string[]> {
  const migrations = readMigrations(path.join(appRoot, "prisma", "migrations"));
  // One connection holds the lock while graphile-worker uses the other.
  const pool = new pg.Pool({ connectionString: url, max: 2 });
  // A lost connection also fails the query in hand, which is where it gets reported.
  pool.on("error", () => {}).on("connect", (connection) => connection.on("error", () => {}));
  const client = await pool.connect();
  try {
    await client.query("SELECT pg_advisory_lock($1)", [prismaMigrateLock]);
    const pending = await findPending(client, migrations);
    // First, so that our migrations may refer to the queue.
    await runMigrations({ pgPool: pool, maxPoolSize: 2, logger: new Logger(() => () => {}) });
    for (const migration of pending) await apply(client, migration);
    return pending.map(({ name }) => name);
  } finally {
    client.release();
    await pool.end();
  }
}

function readMigrations(folder: string): Migration[] {
  const fileOf = (name: string) => path.join(folder, name, "migration.sql");
  return readdirSync(folder)
    .filter((name) => existsSync(fileOf(name)))
    .sort()
    .map((name) => {
      const sql = readFileSync(fileOf(name), "utf8");
      return { name, sql, checksum: createHash("sha256").update(sql).digest("hex") };
    });
}

async function findPending(client: pg.PoolClient, migrations: Migration[]): Promise<Migration[]> {
  await client.query(createLedger);
  const { rows } = await client.query<{ name: string; finished: boolean }>(
    `SELECT migration_name AS name, finished_at IS NOT NULL AS finished
     FROM _prisma_migrations WHERE rolled_back_at IS NULL ORDER BY migration_name`,
  );
  for (const { name, finished } of rows) {
    if (!migrations.some((migration) => migration.name === name)) {
      throw new Problem("conflict", `The database is newer than this Roleward: it has migration "${name}". Upgrade.`);
    }
    if (!finished) {
      throw new Problem("conflict", `Migration "${name}" was left unfinished. Settle it with prisma migrate resolve.`);
    }
  }
  return migrations.filter(({ name }) => !rows.some((row) => row.name === name));
}

async function apply(client: pg.PoolClient, { name, sql, checksum }: Migration): Promise<void> {
  await client.query("BEGIN");
  try {
    await client.query(sql);
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, clock_timestamp(), 1)`,
      [randomUUID(), checksum, name],
    );
    await client.query("COMMIT");
  } catch (error) {
    await client.query("ROLLBACK");
    throw new Problem("conflict", `Migration "${name}" failed and was undone: ${(error as Error).message}.`);
  }
}
