import { createHash, randomUUID } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import type pg from "pg";
import { Problem } from "@/lib/model/common/errors";
import { withConnection } from "./postgres/with-connection";

export interface Migration {
  name: string;
  sql: string;
  checksum: string;
}

// The lock and the table are Prisma Migrate's own, so either tool can carry on from the other.
const prismaMigrateLock = 72707369;
const createMigrationsTable = `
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
export function migrate(url: string, appRoot: string): Promise<string[]> {
  const migrations = readMigrations(appRoot);
  return withMigrationLock(url, async (client) => {
    const pending = await findPending(client, migrations);
    // A worker also updates the queue's tables when it starts, so most commands need not load the library.
    if (pending.length > 0) await migrateQueue(url);
    for (const migration of pending) await applyAlone(client, migration);
    return pending.map(({ name }) => name);
  });
}

/** Runs `work` while no other process changes the schema. */
export function withMigrationLock<Result>(url: string, work: (client: pg.Client) => Promise<Result>): Promise<Result> {
  return withConnection(url, async (client) => {
    // A limit that suits ordinary queries would roll a large site's migration back at every start.
    await client.query("SET statement_timeout = 0");
    await client.query("SELECT pg_advisory_lock($1)", [prismaMigrateLock]);
    await client.query(createMigrationsTable);
    return work(client);
  });
}

/** Comes before our migrations, so that they may refer to the queue. */
export async function migrateQueue(url: string): Promise<void> {
  const { Logger, runMigrations } = await import("graphile-worker");
  await runMigrations({ connectionString: url, maxPoolSize: 2, logger: new Logger(() => () => {}) });
}

export function readMigrations(appRoot: string): Migration[] {
  const folder = path.join(appRoot, "prisma", "migrations");
  const fileOf = (name: string) => path.join(folder, name, "migration.sql");
  return readdirSync(folder)
    .filter((name) => existsSync(fileOf(name)))
    .sort()
    .map((name) => {
      const sql = readFileSync(fileOf(name), "utf8");
      return { name, sql, checksum: createHash("sha256").update(sql).digest("hex") };
    });
}

/** The migrations that a database has had, oldest first. */
export async function readAppliedMigrations(client: pg.Client): Promise<{ name: string; finished: boolean }[]> {
  const { rows } = await client.query<{ name: string; finished: boolean }>(
    `SELECT migration_name AS name, finished_at IS NOT NULL AS finished
     FROM _prisma_migrations WHERE rolled_back_at IS NULL ORDER BY migration_name`,
  );
  return rows;
}

async function findPending(client: pg.Client, migrations: Migration[]): Promise<Migration[]> {
  const rows = await readAppliedMigrations(client);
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

/** Within the caller's transaction. */
export async function applyMigration(client: pg.Client, { name, sql, checksum }: Migration): Promise<void> {
  await client.query(sql);
  await client.query(
    `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
     VALUES ($1, $2, $3, clock_timestamp(), 1)`,
    [randomUUID(), checksum, name],
  );
}

async function applyAlone(client: pg.Client, migration: Migration): Promise<void> {
  await client.query("BEGIN");
  try {
    await applyMigration(client, migration);
    await client.query("COMMIT");
  } catch (error) {
    await client.query("ROLLBACK");
    throw new Problem("conflict", `Migration "${migration.name}" failed and was undone: ${(error as Error).message}.`);
  }
}
