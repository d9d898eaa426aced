import fc from "fast-check";
import { Attribute, Change } from "ldapts";
import { expect, onTestFinished, test } from "vitest";
import { ldapSource, newSite } from "@/e2e/fixtures/site";
import { directoryLdif, groupDn, personDn, startTestDirectory } from "@/e2e/servers/openldap";
import { importOptionsSchema } from "@/lib/model/import/request";
import { CHUNK } from "@/lib/services/core/jobs/apply-job";
import { runJob, runJobInline } from "@/lib/services/core/jobs/run-job";
import { startJob } from "@/lib/services/core/jobs/start";
import { loadJob } from "@/lib/store/jobs/job";
import { prepareImport } from "../import/start";
import { grantRole, updateAccount } from "../users/edit";
import { confirmJob, repeatJob, stopJob, undoJobById } from "./control";
import { listJobItems } from "./list";

async function importCsv(site, text, options = {}) {
  const { request, attachments } = await prepareImport(
    site.root,
    Buffer.from(text),
    importOptionsSchema.parse({ fileName: "people.csv", ...options }),
  );
  return site.run("import", request, { attachments });
}

const addPeople = (site, amount) =>
  importCsv(site, `username,email\n${Array.from({ length: amount }, (_, n) => `p${n},p${n}@example.test`).join("\n")}`);
const everyone = (operation) => ({ selection: { matching: { q: "" } }, operation });
const undo = async (site, job, context = site.root) =>
  runJobInline(context, await undoJobById(context, job, { confirmed: true, inline: true }));
const problems = async (site, job) =>
  (await listJobItems(site.root, job.id, { q: "", page: 1, show: "problems" })).rows.map(
    ({ label, outcome, cause }) => [label, outcome, cause],
  );

/** Everything about people and roles that an undo promises to put back. */
async function stateOf({ db }) {
  const accounts = await db.account.findMany({
    orderBy: { id: "asc" },
    include: {
      identities: { select: { externalId: true, state: true } },
      protection: true,
    },
  });
  const grants = await db.grant.findMany({
    omit: { createdAt: true },
    orderBy: [{ accountId: "asc" }, { roleId: "asc" }, { origin: "asc" }],
  });
  return { accounts, grants, roles: await db.role.findMany({ orderBy: { id: "asc" } }) };
}

test("cancelling leaves whole chunks applied and says how far it got", async () => {
  const site = await newSite();
  await addPeople(site, CHUNK * 3);
  const preview = await site.run(
    "bulk",
    { selection: { matching: { q: "p" } }, operation: { type: "block" } },
    { confirmed: false },
  );
  await confirmJob(site.root, { id: preview.id, release: false }, true);

  // The cancellation is made between the first chunk and the second, where one from a person would wait its turn.
  let chunks = 0;
  const $transaction = async (...args) => {
    if (++chunks === 2) await stopJob(site.root, preview);
    return site.db.$transaction(...args);
  };
  await runJob(
    { ...site.root, db: new Proxy(site.db, { get: (db, key) => (key === "$transaction" ? $transaction : db[key]) }) },
    preview.id,
    { chunk: CHUNK },
  );

  const job = await loadJob(site.db, preview.id);
  expect(job).toMatchObject({
    state: "cancelled",
    cursor: CHUNK,
    error: "It stopped after 500 of 1,500 items; those stay applied.",
  });
  expect(await site.db.account.count({ where: { status: "blocked" } })).toBe(CHUNK);
  expect(await site.history({ kind: "account.status" })).toHaveLength(CHUNK);

  expect((await undo(site, job)).summary.applied).toBe(CHUNK);
  expect(await site.db.account.count({ where: { status: "blocked" } })).toBe(0);
});

test("a preview confirmed twice at once is applied once", async () => {
  const site = await newSite();
  await addPeople(site, 20);
  const { id } = await site.run("bulk", everyone({ type: "add-role", roleId: await site.roleId("auditor") }), {
    confirmed: false,
  });
  const attempts = await Promise.allSettled([1, 2].map(() => confirmJob(site.root, { id, release: false }, true)));
  expect(attempts.map((attempt) => attempt.status).sort()).toEqual(["fulfilled", "rejected"]);
  await Promise.all([1, 2, 3].map(() => runJobInline(site.root, id)));
  expect(await site.history({ kind: "grant.add", jobId: id })).toHaveLength(21);
  expect(await site.history({ kind: "job.finish", jobId: id })).toHaveLength(1);
});

test("retrying failures plans those items alone", async () => {
  const site = await newSite();
  const first = await importCsv(site, "username,roles\nana,editor\nben,\ncai,editor");
  expect(first.summary).toMatchObject({ applied: 1, refused: 2 });
  await site.configure({ roles: [{ name: "editor" }] });
  await site.run("bulk", {
    selection: { ids: [(await site.account("ben")).id] },
    operation: { type: "cancel", method: "delete" },
  });

  const id = await repeatJob(site.root, { id: first.id, failuresOnly: true });
  await runJobInline(site.root, id);
  await confirmJob(site.root, { id, release: false }, true);
  await runJobInline(site.root, id);
  expect(await site.roles()).toEqual({ admin: ["administrator"], ana: ["editor"], cai: ["editor"] });
});

test("undo skips what has changed since, and says what cannot be undone", async () => {
  const site = await newSite();
  await site.configure({ roles: [{ name: "editor" }] });
  await importCsv(site, "username,email\nana,ana@example.test\nben,ben@example.test");
  const job = await importCsv(
    site,
    "username,email,password\nana,a@example.test,a-new-password\nben,b@example.test,\ncai,,\ndee,,",
  );
  const base = { username: "ben", email: "b@example.test", status: "active", localPassword: true, fields: {} };
  await updateAccount(site.root, {
    ...base,
    base,
    id: (await site.account("ben")).id,
    email: "later@example.test",
    password: "",
    currentPassword: "",
  });
  await grantRole(site.root, {
    accountId: (await site.account("cai")).id,
    roleId: await site.roleId("editor"),
    expiresAt: null,
  });

  const undone = await undo(site, job);
  expect(Object.keys(undone.summary.warnings)).toEqual(["A password cannot be undone, and stays as the job set it."]);
  expect((await problems(site, undone)).map(([label]) => label)).toEqual(["Line 4: cai", "Line 3: ben"]);
  expect(
    (await site.db.account.findMany({ orderBy: { username: "asc" } })).map(({ username, email }) => [username, email]),
  ).toEqual([
    ["admin", null],
    ["ana", "ana@example.test"],
    ["ben", "later@example.test"],
    ["cai", null],
  ]);

  const deletion = await site.run("bulk", {
    selection: { ids: [(await site.account("ana")).id] },
    operation: { type: "cancel", method: "delete" },
  });
  expect(await problems(site, await undo(site, deletion))).toEqual([
    ["ana", "refused", "A deleted account cannot be brought back."],
  ]);
});

test("undo keeps an account that was used or protected after its preview", async () => {
  const site = await newSite();
  const job = await importCsv(site, "username\nana\nben\ncai");
  const preview = await runJobInline(site.root, await undoJobById(site.root, job, { inline: true }));
  await site.db.account.update({ where: { id: (await site.account("ana")).id }, data: { lastSignInAt: new Date() } });
  await site.configure({ protection: { users: { ben: { email: "protect" } } } });
  await confirmJob(site.root, { id: preview.id, release: false }, true);
  await runJobInline(site.root, preview.id);
  expect(Object.keys(await site.roles()).sort()).toEqual(["admin", "ana", "ben"]);
});

test("only someone who may run a job may confirm, cancel or undo it", async () => {
  const site = await newSite();
  const auditor = await site.addUser("audrey", ["auditor"]);
  const done = await addPeople(site, 2);
  const { id } = await site.run("bulk", everyone({ type: "block" }), { confirmed: false });
  const lacking = /lacks the permission administer-users/;
  await expect(confirmJob(auditor, { id, release: false })).rejects.toThrow(lacking);
  await expect(stopJob(auditor, { id })).rejects.toThrow(lacking);
  await expect(undoJobById(auditor, done)).rejects.toThrow(lacking);
  await expect(startJob(auditor, "bulk", everyone({ type: "block" }))).rejects.toThrow(lacking);
});

async function campus(site, people, groups, rows) {
  const directory = await startTestDirectory({
    ldif: directoryLdif({ people: people.map((uid) => ({ uid })), groups }),
  });
  onTestFinished(directory.stop);
  const profiles = [{ name: "roles", source: "campus", groupNames: "first-value", createRoles: true, rows }];
  await site.configure({ sources: [ldapSource(directory)], profiles });
  return directory.admin();
}

const replace = (type, values) => new Change({ operation: "replace", modification: new Attribute({ type, values }) });

test("undoing a sync cannot win back a role that the person could not assign", async () => {
  const site = await newSite();
  await site.configure({ roles: [{ name: "operator", permissions: ["administer-sources"] }] });
  const ldap = await campus(
    site,
    ["ana", "ben"],
    [{ cn: "admins", members: ["ana", "ben"] }],
    [{ equals: "admins", role: "administrator" }],
  );
  await site.sync("campus");
  await grantRole(site.root, {
    accountId: (await site.account("ana")).id,
    roleId: await site.roleId("operator"),
    expiresAt: null,
  });
  await ldap.modify(groupDn("admins"), replace("member", [personDn("ben")]));
  const demotion = await site.sync("campus");

  const undone = await undo(site, demotion, await site.as("ana"));
  expect(undone.summary).toMatchObject({ applied: 0, refused: 1 });
  expect((await site.roles()).ana).toEqual(["operator"]);
});

test("undo gives no role back from a source that the account has left since", async () => {
  const site = await newSite();
  const ldap = await campus(
    site,
    ["ana", "ben"],
    [{ cn: "readers", members: ["ana", "ben"] }],
    [{ equals: "readers", role: "auditor" }],
  );
  await site.sync("campus");
  await ldap.modify(groupDn("readers"), replace("member", [personDn("ben")]));
  const demotion = await site.sync("campus");
  await site.db.identity.deleteMany({ where: { accountId: (await site.account("ana")).id } });
  await undo(site, demotion);
  expect((await site.roles()).ana).toEqual([]);
});

test("apply then undo restores the starting state", async () => {
  const site = await newSite();
  const uids = ["ana", "ben", "cai", "dee", "eli"];
  const groups = ["red", "green", "blue"];
  await site.configure({
    settings: { profileFields: [{ key: "room", label: "Room" }] },
    roles: [{ name: "editor" }, { name: "porter" }],
  });
  const ldap = await campus(
    site,
    uids,
    groups.map((cn) => ({ cn, members: [] })),
    [{ regex: "/.+/", fromMatch: true }],
  );
  const roleIds = [await site.roleId("editor"), await site.roleId("porter")];
  const locals = ["fay", "gus", "hal"];
  const some = (values) => fc.subarray(values, { minLength: 1 });

  const operation = fc.oneof(
    fc.record({
      bulk: fc.constantFrom(
        { type: "block" },
        { type: "unblock" },
        { type: "cancel", method: "block" },
        ...roleIds.flatMap((roleId) => ["add-role", "remove-role"].map((type) => ({ type, roleId }))),
      ),
      q: fc.constantFrom("", "a", "e", "u"),
    }),
    fc.record({
      rows: fc.uniqueArray(
        fc.tuple(
          fc.constantFrom(...locals, "ana"),
          fc.constantFrom("", "x", "y"),
          fc.constantFrom("", "active", "blocked"),
          fc.subarray(["editor", "porter"]),
          fc.constantFrom("", "007", "12"),
        ),
        { selector: (row) => row[0], minLength: 1 },
      ),
      options: fc.record({ removeRoles: fc.boolean(), blanksClear: fc.boolean(), autoProtect: fc.boolean() }),
    }),
    fc.record({
      present: some(uids),
      members: fc.tuple(...groups.map(() => some(uids))),
      mail: fc.constantFrom("x", "y"),
    }),
  );
  const perform = async (step) => {
    if (step.bulk) return site.run("bulk", { selection: { matching: { q: step.q } }, operation: step.bulk });
    if (step.rows) {
      const { autoProtect, ...options } = step.options;
      await site.configure({ protection: { autoProtect } });
      const lines = step.rows.map(([name, mail, status, roles, room]) =>
        [name, mail && `${name}.${mail}@example.test`, status, roles.join("|"), room].join(","),
      );
      return importCsv(site, ["username,email,status,roles,room", ...lines].join("\n"), options);
    }
    for (const uid of uids)
      await ldap.modify(personDn(uid), [
        replace("title", [step.present.includes(uid) ? "here" : "away"]),
        replace("mail", [`${uid}@${step.mail}.example.test`]),
      ]);
    for (const [index, cn] of groups.entries())
      await ldap.modify(
        groupDn(cn),
        replace(
          "member",
          step.members[index].map((uid) => personDn(uid)),
        ),
      );
    return site.sync("campus", { released: true });
  };
  await site.configure({ sources: [{ name: "campus", bindPassword: "admin", users: { filter: "(title=here)" } }] });

  const kinds = new Set();
  for (const step of fc.sample(operation, { seed: 20261220, numRuns: 45 })) {
    const before = await stateOf(site);
    const job = await perform(step);
    if (job.summary.applied === 0) continue;
    for (const kind of Object.keys(job.summary.counts)) kinds.add(kind);
    const undone = await undo(site, job);
    expect(await problems(site, undone), JSON.stringify(step)).toEqual([]);
    expect(await stateOf(site), JSON.stringify(step)).toEqual(before);
    // Done again and kept, so that later steps start from ever different states.
    await perform(step);
  }
  expect([...kinds]).toEqual(
    expect.arrayContaining([
      "account.create",
      "account.email",
      "account.fields",
      "account.status",
      "account.cancel",
      "grant.add",
      "grant.remove",
      "identity.link",
      "identity.update",
      "role.create",
    ]),
  );
});
