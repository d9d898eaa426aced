import { setTimeout as sleep } from "node:timers/promises";
import type { Campus } from "./campus";
import { ConsoleClient } from "./console-client";
import { inMilliseconds, inSeconds, insist, percentile, row, timed } from "./measure";

/** Sign-ins begin at this pace however long earlier ones take, so that a long wait counts for everyone it would delay. */
const PAUSE_MS = 333;

/** Signs people in until the job has applied all of its changes, confirming or releasing it as it asks. */
async function signInsDuring(client: ConsoleClient, campus: Campus, name: string, start: () => Promise<unknown>) {
  const signIns: Promise<{ seconds: number }>[] = [];
  const applying: typeof signIns = [];
  let isApplying = false;
  // On a timer of their own, so that they also meet the transactions that start and release the job.
  const timer = setInterval(() => {
    const login = `u${((signIns.length * 7919) % campus.people) + 1}`;
    const signIn = timed(() => new ConsoleClient(client.url).signIn(login, `password-${login}`));
    // Avoids an unhandled rejection. The error is thrown when they are all awaited.
    signIn.catch(() => {});
    signIns.push(signIn);
    if (isApplying) applying.push(signIn);
  }, PAUSE_MS);
  const { seconds } = await timed(async () => {
    const id = await start();
    const ofJob = (column: string) => campus.ask(`SELECT ${column} FROM job WHERE id = '${id}'`);
    for (let state = ""; state !== "done"; await sleep(100)) {
      state = await ofJob("state");
      insist(state !== "failed", `${name} succeeds (${await ofJob("error")})`);
      isApplying = state === "applying" && (await ofJob("cursor")) > 0;
      if (state === "ready" || state === "held")
        await client.act(`/jobs/${id}`, "confirmJobAction", { id, release: state === "held" });
    }
    insist(await ofJob("summary ->> 'applied' = summary ->> 'changes'"), `${name} applies all its changes`);
  }).finally(() => clearInterval(timer));
  const secondsOf = async (some: typeof signIns) => (await Promise.all(some)).map((each) => each.seconds);
  const [all, writing] = [await secondsOf(signIns), await secondsOf(applying)];
  insist(writing.length > 0, `someone signs in while ${name} is being applied`);
  // Planning takes no lock, so its quick sign-ins must not hide the others.
  const p95 = Math.max(percentile(all, 0.95), percentile(writing, 0.95));
  row(
    `Directory sign-in during ${name} (${inSeconds(seconds)}), p95`,
    `${inMilliseconds(p95)}; the slowest of ${all.length} took ${inMilliseconds(Math.max(...all))}`,
    { text: "400 ms", met: p95 <= 0.4 },
  );
}

/** It deletes the profile, so it comes last. */
export async function measureSignInsDuringJobs(client: ConsoleClient, campus: Campus): Promise<void> {
  const count = async (rows: string) => Number(await campus.ask(`SELECT count(*) FROM ${rows}`));
  const during = (name: string, page: string, action: string, input: object) =>
    signInsDuring(client, campus, name, () => client.act(page, action, input));

  // Earlier work has changed the directory. A sign-in that gained a role would void a deletion that the guard holds.
  await campus.run("config", "apply", await campus.write("role.yml", "version: 1\nroles: [{ name: everyone }]"));
  await campus.run("sync", "campus", "--release");
  const roleId = await campus.ask("SELECT id FROM role WHERE name = 'everyone'");
  const operation = { type: "add-role", roleId };
  await during("a bulk action on everyone", "/users", "bulkAction", { selection: { matching: { q: "" } }, operation });
  insist((await count(`role_grant WHERE role_id = '${roleId}'`)) === (await count("account")), "everyone has the role");

  await during("the deletion of everyone's role", `/roles/${roleId}`, "deleteRoleAction", {
    id: roleId,
    background: true,
  });
  insist((await count(`role WHERE id = '${roleId}'`)) === 0, "the role is deleted");

  const id = await campus.ask("SELECT id FROM profile");
  await during("the deletion of the profile", `/profiles/${id}`, "deleteProfileAction", { id, background: true });
  insist(
    (await count("profile")) + (await count(`role_grant WHERE origin = '${id}'`)) === 0,
    "the profile and its grants are gone",
  );
}
