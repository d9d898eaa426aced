import { setTimeout as sleep } from "node:timers/promises";
import { Attribute, Change, Client } from "ldapts";
import { AD_BASE_DN, startTestActiveDirectory } from "@/e2e/servers/samba";
import { MANAGER_DN, MANAGER_PASSWORD } from "@/lib/entry/demo/openldap";
import { groupDn, personDn } from "@/lib/entry/demo/openldap-ldif";
import type { Campus } from "./campus";
import { inSeconds, insist, percentile, row, timed } from "./measure";

const LONGEST_WAIT_MS = 120_000;
const WORK = "One membership change until the role changes, p95";

interface Membership {
  username: string;
  role: string;
  personDn: string;
  groupDn: string;
}

async function until(campus: Campus, query: string, what: string): Promise<void> {
  for (const began = performance.now(); !(await campus.ask(query)); await sleep(20))
    insist(performance.now() - began < LONGEST_WAIT_MS, what);
}

const configure = async (campus: Campus, config: object) =>
  campus.run("config", "apply", await campus.write("follow.yml", JSON.stringify({ version: 1, ...config })));

/** Adds or removes each membership in turn. With polling, each thus comes just after a poll, which is the worst moment. */
async function measure(campus: Campus, client: Client, method: string, most: number, memberships: Membership[]) {
  const isCurrent = `SELECT true FROM follow_state WHERE method = '${method}' AND has_synced AND behind_since IS NULL`;
  await until(campus, isCurrent, `the source is followed by ${method}`);
  const jobs = await campus.ask("SELECT count(*) FROM job");
  const seconds: number[] = [];
  for (const { username, role, personDn, groupDn } of memberships) {
    const holds = `EXISTS (SELECT FROM role_grant g JOIN account a ON a.id = g.account_id JOIN role r ON r.id = g.role_id
      WHERE a.username_key = '${username}' AND r.name_key = '${role}' AND origin <> 'person')`;
    const held = await campus.ask(`SELECT ${holds}`);
    const modification = new Attribute({ type: "member", values: [personDn] });
    const change = async () => {
      await client.modify(groupDn, new Change({ operation: held ? "delete" : "add", modification }));
      await until(campus, `SELECT ${holds} <> ${held}`, "the role follows the group");
    };
    seconds.push((await timed(change)).seconds);
  }
  insist(jobs === (await campus.ask("SELECT count(*) FROM job")), "single changes start no job");
  const p95 = percentile(seconds, 0.95);
  const figure = `${inSeconds(p95)}; the median of ${seconds.length} is ${inSeconds(percentile(seconds, 0.5))}`;
  row(`${WORK}: ${method}`, figure, { text: `${most} s`, met: p95 <= most });
}

async function measureOpenLdap(campus: Campus, method: string, most: number, changes: number): Promise<void> {
  const client = new Client({ url: campus.directoryUrl });
  await client.bind(MANAGER_DN, MANAGER_PASSWORD);
  const memberships = Array.from({ length: changes }, (_, number) => {
    // Every other change is to the largest group.
    const [username, group] = [`u${number * 37 + 5}`, number % 2 === 0 ? 0 : number];
    return { username, role: `role${group}`, personDn: personDn(username), groupDn: groupDn(`g${group}`) };
  });
  await measure(campus, client, method, most, memberships).finally(() => client.unbind());
}

/** Needs the server running. */
export async function measureFollowing(campus: Campus): Promise<void> {
  await configure(campus, { sources: [{ name: "campus", follow: true }] });
  await measureOpenLdap(campus, "Content sync", 2, 40);
  await campus.restartDirectory({ contentSync: false });
  await measureOpenLdap(campus, "Polling on modifyTimestamp", 20, 4);
  await configure(campus, { sources: [{ name: "campus", follow: false }] });
}

/** A second source of the same site. Samba adds only about 30 people a second, so it has just these few. */
export async function measureFollowingSamba(campus: Campus): Promise<void> {
  if (process.getuid?.() !== 0) return row(`${WORK}: Samba`, "needs root");
  const domain = await startTestActiveDirectory();
  try {
    const client = await domain.admin();
    const dnOf = (name: string) => `CN=${name},CN=Users,${AD_BASE_DN}`;
    await client.add(dnOf("desk"), { objectClass: "group" });
    const usernames = Array.from({ length: 6 }, (_, number) => `domain${number}`);
    // 544 is an enabled account that needs no password.
    for (const name of usernames)
      await client.add(dnOf(name), { objectClass: "user", sAMAccountName: name, userAccountControl: "544" });
    await configure(campus, {
      roles: [{ name: "desk" }],
      sources: [{ name: "domain", type: "ldap", ...domain.settings, bindPassword: domain.bindPassword, follow: true }],
      profiles: [
        { name: "desk", source: "domain", groupNames: "first-value", rows: [{ equals: "desk", role: "desk" }] },
      ],
    });
    const membership = (username: string) => ({
      username,
      role: "desk",
      personDn: dnOf(username),
      groupDn: dnOf("desk"),
    });
    await measure(campus, client, "Polling on uSNChanged", 20, usernames.map(membership));
  } finally {
    await domain.stop();
  }
}
