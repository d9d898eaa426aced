import { expect, test } from "vitest";
import { newSite } from "@/e2e/fixtures/site";
import { query } from "@/e2e/servers/postgres";

test("the database itself keeps every grant with an account and a role", async () => {
  const site = await newSite();
  await site.addUser("ana", ["auditor"]);
  await site.addUser("bo", ["role-manager"]);
  const run = (statement) => query(site.url, statement);
  for (const statement of [
    "INSERT INTO role_grant (account_id, role_id, origin) SELECT gen_random_uuid(), id, 'x' FROM role",
    "INSERT INTO role_grant (account_id, role_id, origin) SELECT id, gen_random_uuid(), 'x' FROM account",
    "UPDATE role_grant SET role_id = gen_random_uuid()",
    "DELETE FROM role WHERE name = 'auditor'",
  ])
    await expect(run(statement)).rejects.toMatchObject({ code: "23503" });

  await run("DELETE FROM account WHERE username = 'ana'; DELETE FROM role WHERE name = 'auditor'");
  expect(await site.roles()).toEqual({ admin: ["administrator"], bo: ["role-manager"] });
  expect(await site.db.grant.count()).toBe(2);
});
