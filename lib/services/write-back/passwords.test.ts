import { expect, test } from "vitest";
import { campusProfile } from "@/e2e/fixtures/campus";
import { writableCampus } from "@/e2e/fixtures/write-back";
import { personDn } from "@/e2e/servers/openldap";
import { importOptionsSchema } from "@/lib/model/import";
import { prepareImport } from "../import/start";
import { cancelAccount } from "../users/edit";
import { makePasswordLink, recoverAccess, redeemPasswordLink } from "../users/password-link";

const tokenOf = ({ path }) => new URL(path, "http://localhost").searchParams.get("token");

async function importing(campus, csv, options = {}) {
  const { request, attachments } = await prepareImport(
    campus.root,
    Buffer.from(csv),
    importOptionsSchema.parse({ fileName: "people.csv" }),
  );
  return campus.run("import", request, { attachments, ...options });
}

test("every way of setting a password reaches the directory, and none is kept", async () => {
  const campus = await writableCampus({});
  await campus.addUser("cleo", [], { password: "first pässword" });
  expect(await campus.binds(personDn("cleo"), "first pässword")).toBe(true);

  await campus.edit("ana", { password: "by an administrator" });
  expect(await campus.binds(personDn("ana"), "password-ana")).toBe(false);
  await campus.edit("ana", { password: "by herself", currentPassword: "by an administrator" }, await campus.as("ana"));
  expect(await campus.binds(personDn("ana"), "by herself")).toBe(true);
  expect((await campus.db.account.findFirst({ where: { username: "ana" } })).passwordHash).toBeNull();

  const link = await makePasswordLink(campus.root, await campus.account("ben"));
  await redeemPasswordLink(campus.root, { token: tokenOf(link), password: "through a link" });
  expect(await campus.binds(personDn("ben"), "through a link")).toBe(true);

  const job = await importing(campus, "username,password\ndara,from a file\ncleo,also from a file\n");
  expect(job.summary).toMatchObject({ refused: 0, counts: { "directory.password": 2, "directory.create": 1 } });
  expect(await campus.binds(personDn("dara"), "from a file")).toBe(true);
  expect(await campus.binds(personDn("cleo"), "also from a file")).toBe(true);
  await campus.settle();

  const kept = await campus.db
    .$queryRaw`SELECT o::text FROM outbox_entry o UNION ALL SELECT e::text FROM audit_entry e`;
  expect(JSON.stringify(kept)).not.toMatch(/pässword|herself|a file|through a link/);
  expect((await campus.db.jobAttachment.findMany()).map(({ name }) => name).sort()).toEqual([
    "password-hashes",
    "rows",
  ]);
});

test.each(["ssha", "ssha256", "ssha512", "argon2"])(
  "a password is stored as %s when that is chosen",
  async (passwordMethod) => {
    const server = { extraConfig: ["moduleload pw-sha2.so", "moduleload argon2.so"] };
    const campus = await writableCampus({ writeBack: { users: true, passwordMethod }, server });
    await campus.edit("ana", { password: "hashed hère" });
    expect((await campus.find("uid", "ana")).userPassword).toContain(`{${passwordMethod.toUpperCase()}}`);
    expect(await campus.binds(personDn("ana"), "hashed hère")).toBe(true);
  },
);

test("with the directory down a password change fails whole, and says why", async () => {
  const campus = await writableCampus({});
  const previewed = await importing(campus, "username,password\nben,previewed in time\n", { confirmed: false });
  await campus.directory.stop();
  const failure = { field: "password", message: expect.stringMatching(/never kept for later.*refused the connection/) };
  await expect(campus.edit("ana", { email: "new@example.test", password: "cannot be sent" })).rejects.toMatchObject(
    failure,
  );
  await expect(campus.addUser("cleo", [], { password: "cannot be sent" })).rejects.toMatchObject(failure);
  expect(await campus.problems(await importing(campus, "username,password\ndara,cannot be sent\n"))).toEqual([
    failure.message,
  ]);
  expect([(await campus.account("ana")).email, await campus.account("cleo"), await campus.account("dara")]).toEqual([
    "ana@example.test",
    undefined,
    undefined,
  ]);

  expect(await campus.problems(await campus.confirm(previewed))).toEqual([failure.message]);
  expect(await campus.outbox()).toMatchObject([{ state: "refused", retryable: false, cause: failure.message }]);

  await redeemPasswordLink(campus.root, {
    token: tokenOf(await recoverAccess(campus.root, "ana")),
    password: "from the shell",
  });
  expect(await campus.signIn("ana", "from the shell")).toBeTruthy();
  await campus.directory.restart();
  await campus.send();
  expect(await campus.binds(personDn("ben"), "password-ben")).toBe(true);
});

test("a help desk reaches neither someone just promoted in the directory, nor a former administrator's groups", async () => {
  const campus = await writableCampus({
    writeBack: { users: true, deleteBlocked: true },
    people: ["ana", "ben", "former"],
    groups: { admins: ["ana", "former"] },
    roles: [{ name: "desk", permissions: ["administer-users"] }],
    profiles: [campusProfile({ rows: [{ equals: "admins", role: "administrator" }] })],
  });
  const desk = await campus.addUser("desk", ["desk"]);
  await campus.edit("ben", { password: "within reach" }, desk);
  await campus.ldap.members("admins", ["ana", "ben", "former"]);
  await expect(campus.edit("ben", { password: "out of reach" }, desk)).rejects.toThrow("which “desk” lacks");
  expect(await campus.binds(personDn("ben"), "within reach")).toBe(true);

  await campus.ldap.remove("former");
  await campus.sync();
  await cancelAccount(desk, { id: (await campus.account("former")).id, method: "block" });
  await expect(campus.edit("former", { status: "active" }, desk)).rejects.toThrow("counts as assigning its roles");
  await campus.settle();
  expect(await campus.find("uid", "former")).toBeUndefined();
});
