import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { CLIENT, newSite } from "@/e2e/fixtures/site";
import { importOptionsSchema } from "@/lib/model/import/request";
import { runJobInline } from "@/lib/services/core/jobs/run-job";
import { exportedFile } from "@/lib/services/users/export-job";
import { sweepExpired } from "../housekeeping";
import { repeatJob, stopJob } from "../jobs/control";
import { listJobItems } from "../jobs/list";
import { signInWithPassword } from "../sign-in/password";
import { inspectFile, prepareImport, startImport } from "./start";

const optionsOf = (options = {}) => importOptionsSchema.parse({ fileName: "people.csv", ...options });

async function importFile(site, content, options = {}, context = site.root) {
  const { request, attachments } = await prepareImport(context, Buffer.from(content), optionsOf(options));
  const job = await site.run("import", request, { attachments }, context);
  const { rows } = await listJobItems(site.root, job.id, { q: "", page: 1, show: "problems" });
  return { ...job.summary, id: job.id, problems: Object.fromEntries(rows.map((row) => [row.label, row.cause])) };
}

const FIELDS = {
  profileFields: [
    { key: "room", label: "Room" },
    { key: "phone", label: "Phones", multiple: true },
  ],
};

test("it creates and updates, and a column left out changes nothing", async () => {
  const site = await newSite();
  await site.configure({ settings: FIELDS, roles: [{ name: "editor" }, { name: "Research, Teaching" }] });
  await importFile(
    site,
    'username,email,status,roles,room,phone,password\n00731,a@example.test,no,editor;auditor,007,1|2,first-password\nben,,,"Research, Teaching",,,',
  );
  expect(await site.account("00731")).toMatchObject({
    email: "a@example.test",
    status: "blocked",
    fields: { room: ["007"], phone: ["1", "2"] },
  });
  expect(await site.roles()).toMatchObject({ "00731": ["auditor", "editor"], ben: ["Research, Teaching"] });

  expect(await importFile(site, "Username,Enabled,Room,Password\n00731,yes,,")).toMatchObject({
    applied: 1,
    counts: { "account.status": 1 },
  });
  expect(await site.account("00731")).toMatchObject({ email: "a@example.test", fields: { room: ["007"] } });
  await expect(
    signInWithPassword(site.root, { login: "00731", password: "first-password" }, CLIENT),
  ).resolves.toBeTypeOf("string");

  await importFile(site, "username,email,room,roles\n00731,,,editor", { blanksClear: true, removeRoles: true });
  expect(await site.account("00731")).toMatchObject({ email: null, fields: { phone: ["1", "2"] } });
  expect((await site.roles())["00731"]).toEqual(["editor"]);
});

test("a bad row is reported by line and cause, and the others go on", async () => {
  const site = await newSite();
  const lines = [
    "username,email,status,roles,password",
    "ana,ana@example.test,,,",
    ",x@example.test,,,",
    "ben,nonsense,,,",
    "",
    "cai,,perhaps,,",
    "dee,,,wizard,",
    "ANA,,,,",
    "eli,ANA@example.test,,,",
    "fay,,,,short",
    "gus,,,,",
    "hal,,,slipped-password,",
  ];
  expect((await importFile(site, lines.join("\n"))).problems).toEqual({
    "Line 3": "The username is required.",
    "Line 4: ben": "The e-mail cell is not an e-mail address.",
    "Line 6: cai": "The status cell is not understood. Write active or blocked.",
    "Line 7: dee": "There is no role called “wizard”.",
    "Line 12: hal": "The roles cell names a role that does not exist.",
    "Line 8: ANA": "This username is already on line 2.",
    "Line 9: eli": "Another account has the address “ANA@example.test”.",
    "Line 10: fay": "A password needs at least 8 characters.",
  });
  expect(Object.keys(await site.roles())).toEqual(["admin", "ana", "gus"]);
});

test("protections, the assignable list and no-escalation apply", async () => {
  const site = await newSite();
  await site.configure({
    roles: [
      { name: "helpdesk", permissions: ["administer-users", "assign-roles"] },
      { name: "editor", assignable: true },
      { name: "porter" },
    ],
  });
  const helpdesk = await site.addUser("hana", ["helpdesk"], { password: "hana-password" });
  await site.addUser("ines");
  await site.configure({ protection: { defaultBypass: [], users: { ines: { email: "protect" } } } });

  const file =
    "username,email,roles,password\nines,new@example.test,editor,\nana,,porter,\nben,,editor,\nadmin,,,root-password\nhana,,,hana-password";
  const { problems } = await importFile(site, file, {}, helpdesk);
  expect(problems).toEqual({
    "Line 2: ines": "“ines” is protected from e-mail changes.",
    "Line 3: ana": "The role “porter” is not on the assignable list.",
    // Both passwords are the right ones, and that must not show.
    "Line 5: admin": expect.stringContaining("which “hana” lacks"),
    "Line 6: hana": expect.stringContaining("under My account"),
  });
  expect(await site.roles()).toEqual({ admin: ["administrator"], ben: ["editor"], hana: ["helpdesk"], ines: [] });
});

test("passwords are never stored or shown in the clear, and the same one again is no change", async () => {
  const site = await newSite();
  const file = "username,email,password\nana,,tulip-lantern-9\nben,tulip-lantern-9\ncai,,x,tulip-lantern-9";
  const everythingStored = async () => {
    const attachments = (await site.db.jobAttachment.findMany()).map((row) => gunzipSync(row.content).toString());
    const chunks = await site.db
      .$queryRaw`SELECT changes AS bytes FROM job_chunk UNION ALL SELECT parts FROM job_chunk_hidden`;
    const tables = await site.db
      .$queryRaw`SELECT t::text FROM job t UNION ALL SELECT t::text FROM job_chunk t UNION ALL SELECT t::text FROM audit_entry t`;
    return JSON.stringify([attachments, chunks.map(({ bytes }) => gunzipSync(bytes).toString()), tables]);
  };
  const { columns } = await inspectFile(site.root, Buffer.from("username,password\nana,tulip-lantern-9"));
  expect(columns.map((column) => column.samples)).toEqual([["ana"], null]);

  const waiting = await startImport(site.root, Buffer.from(file), optionsOf());
  expect(await everythingStored()).not.toContain("tulip");
  await stopJob(site.root, { id: waiting });
  await sweepExpired(site.root);
  const again = await runJobInline(site.root, await repeatJob(site.root, { id: waiting, failuresOnly: false }));
  expect(again.error).toContain("The file's passwords are no longer kept.");

  const { id } = await importFile(site, file);
  expect(await everythingStored()).not.toContain("tulip");
  expect((await site.db.jobAttachment.findMany({ where: { jobId: id } })).map((row) => row.name).sort()).toEqual([
    "password-hashes",
    "rows",
  ]);
  expect(JSON.stringify(await listJobItems(site.root, id, { q: "", page: 1 }))).not.toContain("argon2");
  expect((await importFile(site, "username,password\nana,tulip-lantern-9")).changes).toBe(0);
});

test("an export keeps its cells as text and reimports with no changes", async () => {
  const site = await newSite();
  const roles = ["a|b", "x, y", "=SUM(A1)", "007"];
  await site.configure({ settings: FIELDS, roles: roles.map((name) => ({ name })) });
  const names = ["=cmd|'/c calc'!A1", "00731", "'quoted", "O'Neil", '"x";y', "محمد", "+44", "username"];
  for (const [index, name] of names.entries()) {
    const fields = { room: [name], phone: index % 2 ? ["+1 555, ext. 2"] : ["-1", "a|b"] };
    await site.addUser(name, roles.slice(index % 5), { fields, status: index % 3 ? "active" : "blocked" });
  }

  const job = await site.run("export", { filter: { q: "" } });
  expect(job.summary.result.message).toBe("Exported 9 accounts.");
  const { text } = await exportedFile(site.root, job.id);
  expect(text).toContain(`"'=cmd|'/c calc'!A1"`);
  expect(text).toContain(`"'00731"`);
  expect(await importFile(site, text, { removeRoles: true, blanksClear: true })).toMatchObject({
    changes: 0,
    problems: {},
  });

  const blocked = await exportedFile(
    site.root,
    (await site.run("export", { filter: { q: "", status: "blocked" } })).id,
  );
  expect(blocked.text.trim().split("\r\n")).toHaveLength(4);
  const fresh = await newSite();
  await fresh.configure({ settings: FIELDS, roles: roles.map((name) => ({ name })) });
  await importFile(fresh, text);
  expect(await fresh.roles()).toEqual(await site.roles());
  for (const name of names) expect((await fresh.account(name)).fields).toEqual((await site.account(name)).fields);
});

test("columns that are ambiguous or chosen twice are refused by name", async () => {
  const site = await newSite();
  await expect(importFile(site, "username,email,email\nana,a@example.test,b@example.test")).rejects.toThrow(
    /email.*choose in the console/,
  );
  await expect(
    importFile(site, "username,one,two\nana,a,b", { columns: ["username", "email", "email"] }),
  ).rejects.toThrow("“one” and “two” cannot both hold the same thing.");
  await importFile(site, "username,one,two\nana,a@example.test,b", { columns: ["username", "email", null] });
  expect((await site.account("ana")).email).toBe("a@example.test");
});
