import { expect, test } from "vitest";
import { campusProfile, EDITORS_ROW, newCampus } from "@/e2e/fixtures/campus";

async function jossIsWronglyPromoted() {
  const profiles = [campusProfile({ rows: [EDITORS_ROW, { regex: "^leads", role: "administrator" }] })];
  const groups = { editors: ["joss"], leads: ["joss"], leads2: [] };
  const campus = await newCampus({ people: ["joss", "kim"], groups, profiles });
  return { ...campus, job: await campus.sync() };
}

test("an account that must be kept still loses the roles that the job gave it", async () => {
  const campus = await jossIsWronglyPromoted();
  await campus.signIn("joss");
  expect(await campus.problems(await campus.undo(campus.job))).toEqual([
    "joss: “joss” has been used since, so it is kept.",
  ]);
  expect(await campus.roles()).toEqual({ admin: ["administrator"], joss: [] });
});

test("even if it is first used after the undo was previewed", async () => {
  const campus = await jossIsWronglyPromoted();
  const preview = await campus.undo(campus.job, { confirmed: false });
  await campus.signIn("joss");
  await campus.confirm(preview);
  expect(await campus.roles()).toEqual({ admin: ["administrator"], joss: [] });
});

test("or has had a new address, new grounds for a grant and a role by hand since", async () => {
  const campus = await jossIsWronglyPromoted();
  await campus.ldap.set("joss", "mail", "j@example.test");
  await campus.ldap.members("leads", []);
  await campus.ldap.members("leads2", ["joss"]);
  await campus.sync();
  await campus.grant("joss", "auditor");
  await campus.undo(campus.job);
  expect(await campus.roles()).toEqual({ admin: ["administrator"], joss: ["auditor"] });
});

test("one change that has been overtaken does not keep the same person's others", async () => {
  const campus = await jossIsWronglyPromoted();
  await campus.ldap.set("kim", "mail", "first@example.test");
  await campus.ldap.members("leads", ["joss", "kim"]);
  const job = await campus.sync();
  await campus.ldap.set("kim", "mail", "second@example.test");
  await campus.sync();
  expect(await campus.problems(await campus.undo(job))).toEqual([expect.stringMatching(/^kim: The e-mail address/)]);
  expect([(await campus.roles()).kim, (await campus.account("kim")).email]).toEqual([[], "second@example.test"]);
});
