import { setTimeout as sleep } from "node:timers/promises";
import { Attribute, Change, Client } from "ldapts";
import { MANAGER_DN, MANAGER_PASSWORD } from "@/lib/entry/demo/openldap";
import { groupDn, personDn } from "@/lib/entry/demo/openldap-ldif";
import type { Campus } from "./campus";
import { inSeconds, insist, percentile, row, timed } from "./measure";

const LONGEST_WAIT_MS = 120_000;

async function until(campus: Campus, query: string, what: string): Promise<void> {
  for (const began = performance.now(); !(await campus.ask(query)); await sleep(20))
    insist(performance.now() - began < LONGEST_WAIT_MS, what);
}

/** The seconds from each change of a membership until the role has changed. The largest group has every other one. */
async function changeMemberships(campus: Campus, changes: number, pauseMs: () => number): Promise<number[]> {
  const client = new Client({ url: campus.directoryUrl });
  await client.bind(MANAGER_DN, MANAGER_PASSWORD);
  const seconds: number[] = [];
  for (let number = 0; number < changes; number++) {
    await sleep(pauseMs());
    const [uid, group] = [`u${number * 37 + 5}`, number % 2 === 0 ? 0 : number];
    const holds = `EXISTS (SELECT FROM role_grant g JOIN account a ON a.id = g.account_id JOIN role r ON r.id = g.role_id
      WHERE a.username_key = '${uid}' AND r.name_key = 'role${group}')`;
    const held = await campus.ask(`SELECT ${holds}`);
    const modification = new Attribute({ type: "member", values: [personDn(uid)] });
    const change = async () => {
      await client.modify(groupDn(`g${group}`), new Change({ operation: held ? "delete" : "add", modification }));
      await until(campus, `SELECT ${holds} <> ${held}`, "the role follows the group");
    };
    seconds.push((await timed(change)).seconds);
  }
  await client.unbind();
  return seconds;
}

/** Needs the server running. */
export async function measureFollowing(campus: Campus): Promise<void> {
  const follow = async (follow: boolean) => {
    const config = { version: 1, sources: [{ name: "campus", follow }] };
    await campus.run("config", "apply", await campus.write("follow.yml", JSON.stringify(config)));
  };
  async function measure(method: string, most: number, changes: number, pauseMs: () => number) {
    const isCurrent = `SELECT method = '${method}' AND has_synced AND behind_since IS NULL FROM follow_state`;
    await until(campus, isCurrent, `the source is followed by ${method}`);
    const jobs = await campus.ask("SELECT count(*) FROM job");
    const seconds = await changeMemberships(campus, changes, pauseMs);
    insist(jobs === (await campus.ask("SELECT count(*) FROM job")), "single changes start no job");
    const p95 = percentile(seconds, 0.95);
    const figure = `${inSeconds(p95)}; median ${inSeconds(percentile(seconds, 0.5))}`;
    row(`One membership change until the role changes, p95: ${method}`, figure, {
      text: `${most} s`,
      met: p95 <= most,
    });
  }

  await follow(true);
  await measure("Content sync", 2, 40, () => 200);
  await campus.restartDirectory({ contentSync: false });
  // Each change comes just after the poll that found the one before, which is the worst moment for it.
  await measure("Polling on modifyTimestamp", 20, 6, () => 0);
  await follow(false);
}
