import { expect, test } from "vitest";
import { newCampus } from "@/e2e/fixtures/campus";
import { ROOT_PASSWORD } from "@/e2e/fixtures/site";

const STAFF = { people: ["ana", "ben"], groups: { editors: ["ana"] } };

test("the first sign-in creates the account, and later ones keep its roles up to date", async () => {
  const campus = await newCampus(STAFF);
  const { actor } = await campus.signIn("ANA@example.test", "password-ana");
  expect(await campus.account("ana")).toMatchObject({ id: actor.id, email: "ana@example.test", localPassword: false });
  expect(await campus.holders("editor")).toEqual(["ana"]);
  expect((await campus.sync({ dryRun: true })).summary.counts).toEqual({ "account.create": 1, "identity.link": 1 });

  await campus.ldap.members("editors", []);
  await campus.ldap.rename("ana", "anna");
  expect((await campus.signIn("anna", "password-ana")).actor.id).toBe(actor.id);
  expect(await campus.roles()).toEqual({ admin: ["administrator"], anna: [] });
});

test("no account is made before the password is proven", async () => {
  const campus = await newCampus(STAFF);
  for (const [login, password] of [
    ["ana", ""],
    ["ana", "wrong"],
    ["a*", "password-ana"],
    ["nobody", "wrong"],
  ]) {
    await expect(campus.signIn(login, password)).rejects.toThrow("Wrong username or password.");
  }
  await campus.configure({ sources: [{ name: "campus", signIn: false }] });
  await expect(campus.signIn("ana")).rejects.toThrow("Wrong username or password.");
  expect(await campus.roles()).toEqual({ admin: ["administrator"] });
});

test("with the directory down, people are told so, root signs in and nobody loses a role", async () => {
  const campus = await newCampus(STAFF);
  await campus.sync();
  await campus.directory.stop();
  await expect(campus.signIn("ana")).rejects.toThrow("cannot be reached");
  expect((await campus.signIn("admin", ROOT_PASSWORD)).permissions).toContain("administer-sources");
  await expect(campus.signIn("admin", "wrong")).rejects.toThrow("Wrong username or password.");
  expect((await campus.sync({ released: true })).state).toBe("failed");
  expect(await campus.holders("editor")).toEqual(["ana"]);
  await campus.directory.restart();
  expect((await campus.signIn("ana")).actor.name).toBe("ana");
});
