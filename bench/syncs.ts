import { Attribute, Change, Client } from "ldapts";
import { MANAGER_DN, MANAGER_PASSWORD } from "@/lib/demo/openldap";
import { groupDn, personDn } from "@/lib/demo/openldap-ldif";
import { ldapsearchSeconds } from "./baselines";
import { type Campus, MAPPED_GROUPS } from "./campus";
import { generateMemberships } from "./generate-directory";
import { inSeconds, insist, row } from "./measure";

const change = (operation: "add" | "replace", type: string, values: string[]) =>
  new Change({ operation, modification: new Attribute({ type, values }) });

/** Gives one person in `every` a new e-mail address, and puts them in a mapped group. Returns how many. */
export async function changeDirectory({ people, directoryUrl }: Campus, every: number, round: number): Promise<number> {
  const client = new Client({ url: directoryUrl });
  await client.bind(MANAGER_DN, MANAGER_PASSWORD);
  const group = MAPPED_GROUPS - round;
  const joining: string[] = [];
  let [number, changed] = [0, 0];
  for (const groups of generateMemberships(people)) {
    const uid = `u${number}`;
    if (number++ % every !== 0) continue;
    await client.modify(personDn(uid), change("replace", "mail", [`${uid}.${round}@example.test`]));
    if (!groups.includes(group)) joining.push(personDn(uid));
    changed++;
  }
  await client.modify(groupDn(`g${group}`), change("add", "member", joining));
  await client.unbind();
  return changed;
}

export async function firstSync(campus: Campus) {
  const run = await campus.run("sync", "campus");
  let grants = 0;
  for (const groups of generateMemberships(campus.people))
    grants += groups.filter((group) => group < MAPPED_GROUPS).length;
  insist(
    Number(await campus.ask("SELECT count(*) FROM role_grant WHERE origin <> 'person'")) === grants,
    "everyone has their roles",
  );
  return { ...run, grants };
}

/** Prints the rows for syncing, and gives the seconds of the first sync. */
export async function measureSyncs(campus: Campus): Promise<number> {
  const floor = await ldapsearchSeconds(campus);
  row("`ldapsearch`, the whole directory", inSeconds(floor));
  const against = (work: string, seconds: number, most: number) =>
    row(work, `${inSeconds(seconds)}, ${(seconds / floor).toFixed(1)} times`, {
      text: `${most} times \`ldapsearch\``,
      met: seconds <= most * floor,
    });

  const first = await firstSync(campus);
  against(
    `First sync (${first.grants.toLocaleString("en")} grants, ${first.json.applied.toLocaleString("en")} history entries)`,
    first.seconds,
    15,
  );
  // What autovacuum does within a minute of so large a write, done now so that it is not timed with the next sync.
  await campus.ask("VACUUM ANALYZE");

  const position = await campus.ask("SELECT pg_current_wal_insert_lsn()");
  const unchanged = await campus.run("sync", "campus");
  const written = Number(await campus.ask(`SELECT pg_current_wal_insert_lsn() - '${position}'`));
  insist(unchanged.json.changes === 0, "a second sync changes nothing");
  against(`Sync with nothing changed (${Math.round(written / 1024)} kB written)`, unchanged.seconds, 4);

  const changed = await changeDirectory(campus, 100, 1);
  const slight = await campus.run("sync", "campus");
  insist(slight.json.counts["account.email"] === changed, "the changed people are synced");
  against("Sync with 1% changed", slight.seconds, 5);

  const peak = Math.max(first.peakMb, unchanged.peakMb, slight.peakMb);
  row("Peak memory of the syncing process", `${Math.round(peak)} MB`, { text: "700 MB", met: peak <= 700 });
  return first.seconds;
}
