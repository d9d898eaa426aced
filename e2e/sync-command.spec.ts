import { readFile } from "node:fs/promises";
import path from "node:path";
import { expect, test } from "@playwright/test";
import { generateDirectory, generateMemberships } from "../bench/generate-directory";
import { listRoles, startDirectorySite } from "./fixtures/directory-site";
import { editDirectory } from "./servers/ldap-edits";
import { scratchFolder } from "./servers/ldap-scratch-folder";

const PEOPLE = 10_000;

let site = null;
test.afterAll(() => site?.stop());

test("roleward sync gives 10,000 people exactly their roles, and holds a mass revocation", async () => {
  test.slow();
  const file = path.join(await scratchFolder("generated"), "directory.ldif");
  await generateDirectory(file, PEOPLE);
  const rows = [
    { equals: "G0", role: "editor" },
    { regex: "/^(g\\d*7)$/", fromMatch: true },
  ];
  const profiles = [{ name: "roles", source: "campus", groupNames: "first-value", createRoles: true, rows }];
  site = await startDirectorySite({ ldif: await readFile(file, "utf8") }, { profiles });
  const rolesOf = (group) => (group === 0 ? ["editor"] : group % 10 === 7 ? [`g${group}`] : []);
  const everyone = (gives) => ({
    admin: ["administrator"],
    ...Object.fromEntries(
      [...generateMemberships(PEOPLE)].map((groups, at) => [`u${at}`, groups.flatMap(gives).sort()]),
    ),
  });

  expect(await site.sync()).toMatchObject({ people: PEOPLE, counts: { "account.create": PEOPLE } });
  expect(await listRoles(site)).toEqual(everyone(rolesOf));
  expect((await site.sync()).changes).toBe(0);

  await editDirectory(await site.directory.admin()).members("g197", []);
  expect(await site.sync(3)).toMatchObject({ applied: 0, holds: [expect.stringContaining("holders of “g197”")] });
  expect(await listRoles(site)).toEqual(everyone(rolesOf));
  await site.sync(0, "--release");
  expect(await listRoles(site)).toEqual(everyone((group) => (group === 197 ? [] : rolesOf(group))));
});
