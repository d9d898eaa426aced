import { expect, test } from "vitest";
import { newCampus } from "@/e2e/fixtures/campus";
import { addRoleUnlessHeld, grantRole, removeEndDate } from "./edit";

const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString();

test("adding a role that is already held changes nothing, unless a date is given or the grant is replaced", async () => {
  const campus = await newCampus({ people: ["dario", "ana"], groups: { editors: ["ana"] } });
  await campus.sync();
  const [june, july] = [inDays(30), inDays(60)];
  await campus.grant("dario", "editor", june);
  const [{ id: accountId }, ana, roleId] = [
    await campus.account("dario"),
    await campus.account("ana"),
    await campus.roleId("editor"),
  ];
  const ends = async () => (await campus.account("dario")).grants.map((grant) => grant.expiresAt);

  const job = await campus.run("bulk", {
    selection: { ids: [accountId, ana.id] },
    operation: { type: "add-role", roleId },
  });
  await addRoleUnlessHeld(campus.root, { accountId, roleId, expiresAt: null });
  expect([job.summary.changes, await ends()]).toEqual([0, [june]]);
  await addRoleUnlessHeld(campus.root, { accountId, roleId, expiresAt: july });
  expect(await ends()).toEqual([july]);
  await grantRole(campus.root, { accountId, roleId, expiresAt: null });
  expect(await ends()).toEqual([undefined]);
  await expect(removeEndDate(campus.root, { accountId: ana.id, roleId })).rejects.toThrow("already been taken away");
});

test("people may shorten their own grant, and only someone else lengthens it", async () => {
  const campus = await newCampus({ people: [] });
  const bruno = await campus.addUser("bruno");
  const [friday, thursday] = [inDays(4), inDays(3)];
  await campus.grant("bruno", "administrator", friday);
  const grant = { accountId: bruno.actor.id, roleId: await campus.roleId("administrator") };
  for (const expiresAt of [null, inDays(5)])
    await expect(grantRole(bruno, { ...grant, expiresAt })).rejects.toThrow("Nobody lengthens their own grant");
  await grantRole(bruno, { ...grant, expiresAt: thursday });
  await campus.grant("bruno", "administrator", friday);
  expect((await campus.account("bruno")).grants).toMatchObject([{ expiresAt: friday }]);
});
