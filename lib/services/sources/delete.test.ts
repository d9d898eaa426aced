import { expect, test } from "vitest";
import { newCampus } from "@/e2e/fixtures/campus";
import { deleteProfile } from "../profiles/edit";
import { deleteSource } from "./edit";

test("a source goes after its profiles, and leaves its accounts behind without their roles", async () => {
  const campus = await newCampus({ people: ["ana", "bo"], groups: { editors: ["ana"] } });
  await campus.sync();
  const source = { id: await campus.sourceId("campus") };
  const profile = { id: (await campus.db.profile.findFirst()).id };

  await campus.configure({ protection: { defaultBypass: [], users: { ana: { edit: "protect" } } } });
  // Refused before any account is looked at.
  await expect(deleteSource(campus.root, source)).rejects.toThrow("The profile “roles” reads this source.");
  await campus.configure({ protection: { users: { ana: { edit: "allow" } } } });

  await deleteProfile(campus.root, profile);
  await deleteSource(campus.root, source);
  expect(await campus.roles()).toMatchObject({ ana: [], bo: [] });
  expect(await campus.db.identity.count()).toBe(0);
  const kinds = ["grant.remove", "profile.delete", "identity.unlink", "source.delete"];
  const entries = await campus.history({ kind: { in: kinds } });
  expect(entries.map(({ kind }) => kind)).toEqual(kinds.toSpliced(2, 0, "identity.unlink"));
});
