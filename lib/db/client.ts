import { PrismaPg } from "@prisma/adapter-pg";
import { Pool } from "pg";
import { log } from "@/lib/config/log";
import { Prisma, PrismaClient } from "./generated/client";

export { Prisma };

/** The client, or a transaction on it. */
export type Db = Prisma.TransactionClient;

export interface Database {
  db: PrismaClient;
  pool: Pool;
  close(): Promise<void>;
}

export function connect(url: string): Database {
  // Times cross the driver as text without a zone, so the server's own zone must not apply.
  const pool = new Pool({
    connectionString: url,
    max: 10,
    connectionTimeoutMillis: 30_000,
    options: "-c timezone=UTC",
  });
  // Without a listener, a connection dropped by a database restart would end the process.
  const dropped = (error: Error) => log.debug({ cause: error.message }, "A database connection was lost");
  pool.on("error", dropped).on("connect", (client) => client.on("error", dropped));
  const db = new PrismaClient({ adapter: new PrismaPg(pool) });
  return {
    db,
    pool,
    async close() {
      await db.$disconnect();
      await pool.end();
    },
  };
}
