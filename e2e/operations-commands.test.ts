import { copyFileSync, existsSync, readdirSync, renameSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { findFreePort } from "@/lib/store/embedded/port";
import { createInstallation } from "./servers/installation";
import { createEmptyDatabase, query } from "./servers/postgres";

async function installation(env = {}) {
  const site = await createInstallation({ env });
  onTestFinished(site.stop);
  return { ...site, file: (name) => path.join(site.dataDir, name) };
}

/** A database whose owner is no superuser, as on a hosted server. */
async function externalDatabase() {
  const database = await createEmptyDatabase();
  onTestFinished(database.drop);
  const url = new URL(database.url);
  const name = url.pathname.slice(1);
  await query(database.url, `CREATE ROLE ${name} LOGIN PASSWORD '${name}'; ALTER DATABASE ${name} OWNER TO ${name}`);
  return Object.assign(url, { username: name, password: name }).href;
}

const refusal = (words) => ({ status: 1, stderr: expect.stringContaining(words) });

test("a site goes from the embedded database to an external one and back, with its history whole", {
  timeout: 300_000,
}, async () => {
  const first = await installation({ ROLEWARD_ADMIN_PASSWORD: "root-password" });
  writeFileSync(first.file("people.csv"), "username,email,roles\nInês,ines@example.test,auditor\nomar,,\n");
  expect(await first.run("users", "import", first.file("people.csv"))).toMatchObject({ status: 0 });
  writeFileSync(first.file("checkpoint"), (await first.run("audit", "checkpoint")).stdout);
  const users = (await first.run("users", "list", "--json")).stdout;
  expect(JSON.parse(users)).toHaveLength(3);

  let from = first;
  for (const env of [{ DATABASE_URL: await externalDatabase() }, {}]) {
    const file = from.file("site.backup");
    expect(await from.run("backup", file)).toMatchObject({ status: 0 });
    expect(statSync(file).mode & 0o777).toBe(0o600);
    expect(await from.run("restore", file)).toMatchObject(refusal("already a site here"));

    const to = await installation(env);
    expect(await to.run("restore", file)).toMatchObject(refusal("A backup needs the secret"));
    expect(readdirSync(to.dataDir)).toEqual([]);
    copyFileSync(from.file("secret"), to.file("secret"));
    expect(await to.run("restore", file)).toMatchObject({ status: 0 });
    expect((await to.run("users", "list", "--json")).stdout).toBe(users);
    expect(await to.run("audit", "verify", "--checkpoint", first.file("checkpoint"))).toMatchObject({ status: 0 });
    from = to;
  }
});

test("a backup of the wrong folder fails, and makes no site there", async () => {
  const site = await installation();
  expect(await site.run("backup", site.file("site.backup"))).toMatchObject(refusal("There is no site in"));
  expect(readdirSync(site.dataDir)).toEqual([]);
});

test("start names a lost secret, a wrong one and a newer database", async () => {
  const DATABASE_URL = await externalDatabase();
  const site = await installation({ DATABASE_URL, PORT: String(await findFreePort()) });
  // A worker alone needs no build of the console, and passes the same checks.
  const start = () => site.run("start", "--only", "worker");
  expect(await site.run("users", "list")).toMatchObject({ status: 0 });

  renameSync(site.file("secret"), site.file("mislaid"));
  expect(await start()).toMatchObject(refusal(`ROLEWARD_SECRET is not set and ${site.file("secret")} is missing`));
  expect(existsSync(site.file("secret"))).toBe(false);

  writeFileSync(site.file("secret"), "another");
  expect(await start()).toMatchObject(refusal("ROLEWARD_SECRET is not the one"));

  renameSync(site.file("mislaid"), site.file("secret"));
  expect(await site.run("users", "list")).toMatchObject({ status: 0 });

  await query(
    DATABASE_URL,
    "INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at) VALUES ('x', 'x', '9999_future', now())",
  );
  expect(await start()).toMatchObject(refusal('newer than this Roleward: it has migration "9999_future"'));
});
