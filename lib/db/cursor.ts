import type { Pool } from "pg";
import type { Sql } from "./sql";

/** Every row of a query, a batch at a time, all from one moment. The connection is held until the reader is done. */
export async function* rowsOf<Row extends object>(pool: Pool, query: Sql): AsyncGenerator<Row[]> {
  const client = await pool.connect();
  try {
    await client.query("BEGIN READ ONLY");
    // A download that stalls must not keep a connection for ever.
    await client.query("SET LOCAL idle_in_transaction_session_timeout = '60s'");
    await client.query(`DECLARE rows NO SCROLL CURSOR FOR ${query.text}`, query.values);
    for (;;) {
      const { rows } = await client.query<Row>("FETCH 2000 FROM rows");
      if (rows.length === 0) return;
      yield rows;
    }
  } finally {
    client.release(
      await client.query("ROLLBACK").then(
        () => false,
        () => true,
      ),
    );
  }
}
