import { afterAll, beforeAll, expect, test } from "vitest";
import { editAccount, HELPDESK_ROLE, OFFLINE_SOURCE } from "@/e2e/fixtures/forms";
import { openSite } from "@/e2e/fixtures/site";
import { PROTECTION_NOUNS } from "@/lib/model/access/protections";
import { accountRef } from "@/lib/model/state/account";
import type { Context } from "@/lib/services/core/context";
import { transact } from "@/lib/services/core/transact";
import { listJobItems } from "../jobs/list";
import { cancelAccount, grantRole, revokeRole, unlinkIdentity } from "../users/edit";
import { makePasswordLink } from "../users/password-link";

let site: Awaited<ReturnType<typeof openSite>>;
let omar: Context;
let sourceId: string;
let editor: string;
let author: string;

beforeAll(async () => {
  site = await openSite();
  await site.configure({
    settings: { profileFields: [{ key: "phone", label: "Phone" }] },
    roles: [HELPDESK_ROLE, { name: "editor", assignable: true }, { name: "author", assignable: true }],
    sources: [OFFLINE_SOURCE],
    protection: { defaultBypass: [] },
  });
  omar = await site.addUser("omar", ["helpdesk"]);
  [sourceId, editor, author] = await Promise.all([
    site.sourceId("campus"),
    site.roleId("editor"),
    site.roleId("author"),
  ]);
});
afterAll(() => site.close());

let made = 0;
async function newTarget(more) {
  const name = `target${++made}`;
  await site.addUser(name, ["editor"], more);
  const target = accountRef(await site.account(name));
  const after = { externalId: name, name, state: "present", createdAccount: false, fingerprint: "" };
  const hidden = { person: { username: name, disabled: false, groups: [], attributes: {} } };
  const link = { kind: "identity.link", target, source: { id: sourceId, name: "campus" }, before: null, after, hidden };
  await transact(site.root, "signed-in", (transaction) => transaction.commit([link]));
  return target;
}

const stored = async (id) => [
  await site.db.account.findUnique({ where: { id }, include: { identities: true, passwordLink: true } }),
  await site.db.grant.findMany({ where: { accountId: id } }),
];
const form =
  (edits) =>
  ({ name }) =>
    editAccount(site, omar, name, edits(name));
const bulk =
  (operation) =>
  async ({ id }) => {
    const job = await site.run("bulk", { selection: { ids: [id] }, operation: operation() }, {}, omar);
    const { rows } = await listJobItems(site.root, job.id, { q: "", page: 1 });
    const refused = rows.find(({ outcome }) => outcome === "refused");
    if (refused) throw new Error(refused.cause);
  };

const WAYS = [
  ["username", "the form", form((name) => ({ username: `${name}-renamed` }))],
  ["email", "the form", form((name) => ({ email: `${name}@example.test` }))],
  ["password", "the form", form(() => ({ password: "a new password" }))],
  ["password", "forbidding a local password", form(() => ({ localPassword: false }))],
  ["password", "a link", ({ id }) => makePasswordLink(omar, { id })],
  ["status", "the form", form(() => ({ status: "blocked" }))],
  ["status", "bulk block", bulk(() => ({ type: "block" }))],
  ["status", "bulk unblock", bulk(() => ({ type: "unblock" })), { status: "blocked" }],
  ["roles", "a grant", ({ id }) => grantRole(omar, { accountId: id, roleId: author, expiresAt: null })],
  [
    "roles",
    "an expiry",
    ({ id }) => grantRole(omar, { accountId: id, roleId: editor, expiresAt: "2999-01-01T00:00:00Z" }),
  ],
  ["roles", "a revocation", ({ id }) => revokeRole(omar, { accountId: id, roleId: editor, origin: "person" })],
  ["roles", "bulk add", bulk(() => ({ type: "add-role", roleId: author }))],
  ["roles", "bulk remove", bulk(() => ({ type: "remove-role", roleId: editor }))],
  ["identities", "unlinking", ({ id }) => unlinkIdentity(omar, { accountId: id, sourceId })],
  ...["block", "delete"].flatMap((method) => [
    ["cancel", method, ({ id }) => cancelAccount(omar, { id, method })],
    ["cancel", `bulk ${method}`, bulk(() => ({ type: "cancel", method }))],
  ]),
  ["edit", "a profile field", form(() => ({ fields: { phone: ["555 0100"] } }))],
].map(([protection, way, attempt, start]) => ({ protection, way, attempt, start }));

test.each(WAYS)("$protection holds against $way, until a bypass", async ({ protection, attempt, start }) => {
  const target = await newTarget(start);
  const before = await stored(target.id);
  const covering = new Set(["cancel", "identities"].includes(protection) ? [protection] : ["edit", protection]);
  for (const each of covering) {
    const users = { [target.name]: { edit: null, [each]: "protect" } };
    await site.configure({ protection: { users, bypasses: { omar: null } } });
    const rule = `“${target.name}” is protected from ${PROTECTION_NOUNS[each]}.`;
    await expect(attempt(target)).rejects.toThrow(rule);
    expect(await stored(target.id)).toEqual(before);
    expect(await site.history({ targetId: target.id, outcome: "refused", rule })).toMatchObject([
      { actorName: "omar" },
    ]);
  }

  await site.configure({ protection: { bypasses: { omar: { [protection]: "bypass" } } } });
  await attempt(target);
  expect(await stored(target.id)).not.toEqual(before);
  expect(await site.history({ targetId: target.id, bypassed: true })).toMatchObject([{ actorName: "omar" }]);
});

test("someone with no permission is refused on another's account, and that is recorded", async () => {
  const [{ id, name }, ines] = [await newTarget(), await site.addUser("ines")];
  const before = await stored(id);
  const lacks = "“ines” lacks the permission administer-users.";
  await expect(editAccount(site, ines, name, { password: "a new password" })).rejects.toThrow(lacks);
  await expect(cancelAccount(ines, { id, method: "delete" })).rejects.toThrow(lacks);
  await expect(unlinkIdentity(ines, { accountId: id, sourceId })).rejects.toThrow(lacks);
  expect(await stored(id)).toEqual(before);
  expect(await site.history({ actorName: "ines", kind: "access.denied", rule: lacks })).toHaveLength(3);
});
