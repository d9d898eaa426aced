import { expect, test } from "vitest";
import { crowd } from "@/e2e/fixtures/campus";
import {
  BIND_PASSWORD,
  DRUPAL_SITE,
  filesOf,
  PROTECT_TABLE,
  profile,
  SIMPLE_LDAP,
  server,
} from "@/e2e/fixtures/drupal";
import { newSite } from "@/e2e/fixtures/site";
import { storedSecret } from "@/lib/services/core/connection";
import { CHUNK } from "@/lib/services/core/jobs/apply-job";
import { runJobInline } from "@/lib/services/core/jobs/run-job";
import { importDrupal } from "./drupal-import";
import { exportConfig } from "./export";

const run = (context, options = {}, contents = DRUPAL_SITE) =>
  importDrupal(context, filesOf(contents), { dryRun: false, writeBack: false, ...options });

test("the preview changes nothing, is what is then applied, and never shows the password", async () => {
  const site = await newSite();
  await site.addUser("Ines");
  const before = await exportConfig(site.root);
  const preview = await run(site.root, { dryRun: true });
  expect(await exportConfig(site.root)).toEqual(before);

  const applied = await run(site.root, { previewed: preview.fingerprint });
  expect((await exportConfig(site.root)).config).toMatchObject({
    profiles: [{ name: "campus_roles", source: "campus", rows: [{ equals: "editors", role: "editor" }] }],
    protection: { defaultBypass: [], roles: { editor: ["email"] }, users: { Ines: { cancel: "protect" } } },
  });
  expect(await storedSecret(site.root, await site.sourceId("campus"))).toBe(BIND_PASSWORD);
  const shown = JSON.stringify([preview, applied, await site.history()], (_, each) =>
    typeof each === "bigint" ? 0 : each,
  );
  expect(shown).not.toContain(BIND_PASSWORD.trim());
  expect((await run(site.root)).changes).toEqual([]);
});

test("a preview that no longer holds applies nothing", async () => {
  const site = await newSite();
  const { fingerprint } = await run(site.root, { dryRun: true });
  await site.addUser("ines");
  await expect(run(site.root, { previewed: fingerprint })).rejects.toMatchObject({ code: "stale" });
  expect(await site.db.source.count()).toBe(0);
});

test("it has only the rights of whoever imports", async () => {
  const site = await newSite();
  const permissions = ["administer-sources", "administer-roles", "edit-mappings"];
  await site.configure({ roles: [{ name: "directory-team", permissions }] });
  const [auditor, team] = [await site.addUser("audra", ["auditor"]), await site.addUser("tom", ["directory-team"])];
  await expect(run(auditor, { dryRun: true })).rejects.toMatchObject({ code: "forbidden" });
  await expect(run(team)).rejects.toThrow(/^The protection defaults: .*administer-protections/);
  await site.addUser("ines");
  const table = { "t.csv": "uid,up_type,up_mail\n7,user,1", "users.csv": DRUPAL_SITE["users.csv"] };
  await expect(run(team, {}, table)).rejects.toThrow(/^The rule for “ines”: .*administer-protections/);
  const escalating = {
    "s.yml": DRUPAL_SITE["ldap_servers.server.campus.yml"],
    "p.yml": profile([["it", "administrator"]]),
  };
  await expect(run(team, {}, escalating)).rejects.toMatchObject({
    code: "forbidden",
    message: expect.stringMatching(/^The profile “campus_roles”: /),
  });
  expect(await site.db.source.count()).toBe(0);
});

test("Simple LDAP writes only when that is asked for, and the preview says so first", async () => {
  const site = await newSite();
  const files = { "simple_ldap.settings.json": SIMPLE_LDAP };
  const source = async () => (await exportConfig(site.root)).config.sources[0];
  await run(site.root, {}, files);
  expect((await source()).writeBack).toBeNull();
  await run(site.root, { writeBack: true }, { "s.json": { ...SIMPLE_LDAP, simple_ldap_readonly: "1" } });
  expect((await source()).writeBack).toBeNull();

  const { warnings, fingerprint } = await run(site.root, { writeBack: true, dryRun: true }, files);
  expect(warnings[0]).toMatch(/^Write-back is turned on: .* Deleting an account deletes its entry\./);
  await run(site.root, { writeBack: true, previewed: fingerprint }, files);
  expect(await source()).toMatchObject({
    writeBack: {
      users: true,
      passwordMethod: "ssha",
      deleteEntries: true,
      activeGroup: SIMPLE_LDAP.simple_ldap_active_group_group,
    },
    attributeMap: [
      { field: "given", direction: "both" },
      { field: "country.iso2", direction: "both" },
      { field: "given + family", direction: "outbound" },
    ],
  });
  expect((await run(site.root, {}, files)).changes).toEqual([]);
});

test.each([
  ["campus", { "s.yml": server({ type: "default" }) }],
  ["simple-ldap", { "s.json": SIMPLE_LDAP }],
])("importing %s again keeps the kind that an administrator chose", async (name, files) => {
  const site = await newSite();
  await run(site.root, {}, files);
  const users = { idAttribute: "nsUniqueId", ...(name === "campus" && { filter: "(ou=staff)" }) };
  await site.configure({ sources: [{ name, kind: "389-ds", users, bindPassword: BIND_PASSWORD }] });
  expect((await run(site.root, {}, files)).changes).toEqual([]);
});

test("a change of kind replaces only the old kind's defaults", async () => {
  const site = await newSite();
  await run(site.root, {}, { "s.yml": server() });
  await site.configure({ sources: [{ name: "campus", users: { filter: "(ou=staff)" }, bindPassword: BIND_PASSWORD }] });
  await run(site.root, {}, { "s.yml": server({ type: "ad" }) });
  expect((await exportConfig(site.root)).config.sources[0]).toMatchObject({
    kind: "active-directory",
    users: { objectClasses: ["user"], filter: "(ou=staff)", idAttribute: "objectGUID" },
  });
});

test("sids applies to the sources that are already here, and warns of one that it does not name", async () => {
  const site = await newSite();
  const servers = ["campus", "partners", "third"].map((id) => [`${id}.yml`, server({ id })]);
  await run(site.root, {}, Object.fromEntries(servers));
  const files = { "ldap_authentication.settings.yml": { sids: { campus: "campus", partners: 0 } } };
  const { warnings } = await run(site.root, {}, files);
  const { sources } = (await exportConfig(site.root)).config;
  expect(sources.filter(({ signIn }) => signIn === false).map(({ name }) => name)).toEqual(["partners"]);
  expect(warnings).toEqual([
    expect.stringMatching(/“third”.* can now sign in/),
    expect.stringMatching(/“partners”, so that is switched off/),
  ]);
  expect(await storedSecret(site.root, await site.sourceId("partners"))).toBe(BIND_PASSWORD);
  expect((await run(site.root, {}, files)).changes).toEqual([]);
});

const limited = (limits) => ({ "s.yml": server(), "p.yml": profile([["editors", "editor"]]), "a.yml": limits });
const CAS = { cas_server: "cas.example.test", cas_roles_roles: "[cas:attribute:a]", cas_roles_behavior: 1 };
test.each([
  ["campus-sign-in", limited({ excludeIfTextInDn: ["ou=former"] })],
  ["campus_roles", limited({ excludeIfNoAuthorizations: true })],
  ["cas-roles", { "v.json": { ...CAS, cas_roles_require_a_role_login: 1 } }],
])("the preview warns that %s keeps nobody out until it is approved", async (name, files) => {
  const site = await newSite();
  const waiting = async () =>
    (await run(site.root, { dryRun: true }, files)).warnings.filter((warning) => warning.startsWith("Until"));
  expect(await waiting()).toEqual([]);
  await site.configure({ settings: { requireReview: true } });
  expect(await waiting()).toEqual([expect.stringMatching(`“${name}” is approved and live, .* sign in`)]);

  await site.configure({ settings: { requireReview: false } });
  await run(site.root, {}, files);
  await site.configure({ settings: { requireReview: true } });
  expect(await waiting()).toEqual([]);
});

async function siteOfMany() {
  const site = await newSite();
  const names = crowd(CHUNK + 3);
  await site.root.pool.query(
    `INSERT INTO account (id, username, username_key, local_password, status)
    SELECT gen_random_uuid(), name, name, false, 'active' FROM unnest($1::text[]) name`,
    [names],
  );
  return { site, names };
}

test("rules for many accounts are previewed with the rest, and those past the first chunk are left to a job", async () => {
  const { site, names } = await siteOfMany();
  const table = (header, line) => [header, ...names.map((name, at) => line(at + 10, name))].join("\n");
  const files = {
    "users.csv": table("uid,name", (uid, name) => `${uid},${name}`),
    "userprotect.csv": table(
      PROTECT_TABLE.split("\n")[0],
      (uid, name) => `${uid},0,1,0,0,0,0,1,0,${name === names.at(-1) ? "admin" : "user"}`,
    ),
  };
  const rules = async () =>
    [await site.db.userBypass.count(), await site.db.userProtection.count()].map((all) => all - 1);
  const preview = await run(site.root, { dryRun: true }, files);
  expect([preview.jobId, await site.db.job.count(), await rules()]).toEqual([undefined, 0, [0, 0]]);

  const { changes, jobId } = await run(site.root, { previewed: preview.fingerprint, inline: true }, files);
  expect(changes).toEqual(preview.changes);
  expect(changes.filter(({ kind }) => kind.endsWith(".user"))).toHaveLength(names.length);
  expect(await rules()).toEqual([1, CHUNK - 1]);
  expect(await runJobInline(site.root, jobId)).toMatchObject({ state: "done", summary: { applied: 3 } });
  expect(await rules()).toEqual([1, CHUNK + 2]);
  expect(await run(site.root, {}, files)).toMatchObject({ changes: [], jobId: undefined });
});

test("a large import warns of a lock-out in its last rule, and leaves no denial for later", async () => {
  const { site, names } = await siteOfMany();
  const users = ["uid,name", "1,admin", ...names.map((name, at) => `${at + 10},${name}`)].join("\n");
  const rows = [
    ...names.slice(1).map((_, at) => `${at + 11},0,0,0,0,0,0,0,0,admin`),
    "1,0,0,0,0,0,0,0,0,admin",
    "10,0,1,0,0,0,0,0,0,user",
  ];
  const files = { "users.csv": users, "userprotect.csv": [PROTECT_TABLE.split("\n")[0], ...rows].join("\n") };
  const lockOut = expect.stringMatching(/^No administrator can now get past the protection of “p0”/);
  expect((await run(site.root, { dryRun: true }, files)).warnings).toContainEqual(lockOut);
  expect((await run(site.root, { inline: true }, files)).warnings).toContainEqual(lockOut);
  expect([await site.db.userBypass.count(), await site.db.userProtection.count()]).toEqual([names.length, 1]);
});
