import { expect } from "@playwright/test";
import { LARGE_DELETION } from "@/lib/model/jobs/job";
import { expectAccessible } from "./fixtures/accessibility";
import { button, open, test, withSession } from "./fixtures/console";
import { freshSite } from "./fixtures/running-site";

test("a partly deleted role shows as such and can be kept, and a large deletion leads to its job", async ({
  newPage,
}) => {
  const site = await freshSite();
  await site.configure({ roles: [{ name: "alumni" }] });
  const id = await site.id("alumni");
  await site.rows(
    `WITH made AS (INSERT INTO account (id, username, username_key, local_password, status)
      SELECT gen_random_uuid(), 'p' || n, 'p' || n, false, 'active' FROM generate_series(1, $2::int) n RETURNING id)
    INSERT INTO role_grant (account_id, role_id, origin) SELECT id, $1, 'person' FROM made`,
    id,
    LARGE_DELETION + 1,
  );
  // As a deletion that was cancelled leaves it.
  await site.rows("UPDATE role SET deleting = true WHERE id = $1", id);
  const page = await withSession(await newPage(site));
  await open(page, "/roles");
  await expect(page.getByRole("row", { name: /alumni/ })).toContainText("Partly deleted");
  await open(page, `/roles/${id}`);
  await expect(page.getByText("Its deletion stopped part of the way.")).toBeVisible();
  await expect(button(page, "Finish deleting")).toBeVisible();
  await expectAccessible(page);

  await button(page, "Keep it").click();
  await button(page, "Give up the deletion").click();
  await button(page, "Delete").click();
  await button(page, "Delete and take it from 501 holders").click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Deletion of the role alumni");
  await expect(page.getByText("Applied 502 changes.")).toBeVisible();
  expect(await site.rows("SELECT FROM role WHERE id = $1", id)).toEqual([]);
});
