import { expect, onTestFinished, test } from "vitest";
import { startTest389 } from "@/e2e/servers/389-ds";
import { checkRandomEdits } from "@/e2e/servers/ldap-random-edits";
import { directoryLdif, startTestDirectory } from "@/e2e/servers/openldap";

const suffix = "dc=example,dc=test";
const [seed, steps] = [1, 15];

test.each([
  ["content sync", true],
  ["polling", false],
])("on OpenLDAP, %s and a full read agree", async (_method, contentSync) => {
  const server = await startTestDirectory({
    ldif: directoryLdif({ people: [] }),
    contentSync,
    overlays: { memberof: [], dynlist: ["dynlist-attrset groupOfURLs memberURL member"] },
  });
  onTestFinished(server.stop);
  const run = { suffix, seed, steps, reopens: contentSync };
  expect(await checkRandomEdits(server, await server.admin(), run)).toBeGreaterThan(steps / 2);
});

test("on 389, content sync and a full read agree", async () => {
  const server = await startTest389({ contentSync: true });
  onTestFinished(server.stop);
  Object.assign(server.settings.users, { idAttribute: "nsUniqueId" });
  expect(await checkRandomEdits(server, server.admin, { suffix, seed, steps, reopens: true })).toBeGreaterThan(
    steps / 2,
  );
});
