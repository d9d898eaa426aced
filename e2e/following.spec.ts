import { expect } from "@playwright/test";
import { expectAccessible } from "./fixtures/accessibility";
import { button, open, section, submit, test, withSession } from "./fixtures/console";
import { directorySite, listRoles } from "./fixtures/directory-site";
import { editDirectory } from "./servers/ldap-edits";
import { directoryLdif } from "./servers/openldap";

let site = null;
test.afterAll(() => site?.directory.stop());

test("an administrator has a directory followed, and finds a held burst from its page", async ({ newPage }) => {
  const names = Array.from({ length: 20 }, (_, number) => `person${number}`);
  const ldif = directoryLdif({ people: names.map((uid) => ({ uid })), groups: [{ cn: "editors", members: names }] });
  const rows = [{ equals: "editors", role: "editor" }];
  const profiles = [{ name: "roles", source: "campus", groupNames: "first-value", rows }];
  site = await directorySite({ ldif }, { roles: [{ name: "editor" }], profiles });
  const ldap = editDirectory(await site.directory.admin());
  const page = await withSession(await newPage(site));
  await open(page, "/sources");
  await page.getByRole("link", { name: "campus" }).first().click();
  const following = section(page, "Following");
  await expect(following).toContainText("keeps their roles until the next sync");
  const address = page.url();

  await following.getByRole("link", { name: "Open the settings" }).click();
  await page.getByLabel("Follow its changes").check();
  await submit(button(page, "Save"));
  await open(page, address);
  await expect(following).toContainText("Up to date");
  await expect(following).toContainText("Content sync");
  await expect(following).toContainText("An expiry date that passes");

  await ldap.members("editors", names.slice(0, 5));
  await ldap.remove("person0");
  await expect.poll(async () => (await listRoles(site)).person0, { timeout: 60_000 }).toEqual([]);
  await page.reload();
  const review = following.getByRole("link", { name: "The guard is holding that sync. Review it." });
  await expect(review).toBeVisible();
  await expect(following).toContainText("Many people would lose something at once.");
  await expectAccessible(page);
  await review.click();
  await expect(page.getByText(/holders of “editor”/).first()).toBeVisible();
});
