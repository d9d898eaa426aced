import { expect, test } from "vitest";
import { newSite } from "@/e2e/fixtures/site";
import { exportConfig } from "./export";

test("shared sign-on is set, exported, changed in part and turned off through the file", async () => {
  const site = await newSite();
  const exported = async () => (await exportConfig(site.root)).config;
  const sharedSignOn = { source: "campus", attribute: "carLicense", cookieDomain: "example.test" };
  const sources = [{ name: "campus", type: "ldap", url: "ldap://127.0.0.1:1", users: { baseDn: "dc=example" } }];
  await site.configure({ sources, settings: { sharedSignOn } });
  expect((await exported()).settings.sharedSignOn).toEqual(sharedSignOn);
  expect((await site.configure(await exported())).changes).toEqual([]);

  const set = (value) => site.configure({ settings: { sharedSignOn: value } });
  await expect(set({ attribute: "mail" })).rejects.toThrow("settings.sharedSignOn.attribute: mail has another use");
  await set({ attribute: "pager" });
  expect((await exported()).settings.sharedSignOn).toEqual({ ...sharedSignOn, attribute: "pager" });
  await set(null);
  expect((await exported()).settings.sharedSignOn).toBeNull();
});
