import { Attribute, Change, Client } from "ldapts";
import { MANAGER_DN, MANAGER_PASSWORD } from "@/lib/entry/demo/openldap";
import { groupDn, personDn } from "@/lib/entry/demo/openldap-ldif";
import { bareInsertSeconds, ldapsearchSeconds } from "./baselines";
import { type Campus, MAPPED_GROUPS } from "./campus";
import { generateMemberships } from "./generate-directory";
import { inSeconds, insist, percentile, row } from "./measure";

const change = (operation: "add" | "replace", type: string, values: string[]) =>
  new Change({ operation, modification: new Attribute({ type, values }) });

/** Each change of the directory uses a group and addresses of its own. */
let changesMade = 0;

/** Gives one person in `every` a new e-mail address, and puts them in a mapped group. Returns how many. */
export async function changeDirectory({ people, directoryUrl }: Campus, every: number): Promise<number> {
  const round = ++changesMade;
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

const inMegabytes = (megabytes: number) => `${Math.round(megabytes).toLocaleString("en")} MB`;

const reportSize = (work: string, megabytes: number, most: number | undefined) =>
  row(work, inMegabytes(megabytes), most ? { text: inMegabytes(most), met: megabytes <= most } : undefined);

/** Prints the rows for syncing, and gives the seconds of the first sync. */
export async function measureSyncs(campus: Campus): Promise<number> {
  const against = (seconds: number, floor: number) =>
    `${inSeconds(seconds)}, ${(seconds / floor).toFixed(1)} times ${inSeconds(floor)}`;
  const report = (work: string, seconds: number, floor: number, most: number) =>
    row(work, against(seconds, floor), { text: `${most} times \`ldapsearch\``, met: seconds <= most * floor });
  const peaks: number[] = [];
  const rounds = campus.people <= 100_000 ? 3 : 1;

  // A shared machine changes speed by the minute, so `ldapsearch` is timed again before each sync.
  async function measureRounds(work: () => string, most: number, sync: () => ReturnType<Campus["run"]>) {
    const [floors, seconds]: [number[], number[]] = [[], []];
    for (let round = 1; round <= rounds; round++) {
      floors.push(await ldapsearchSeconds(campus));
      const run = await sync();
      seconds.push(run.seconds);
      peaks.push(run.peakMb);
    }
    report(work(), percentile(seconds, 0.5), percentile(floors, 0.5), most);
  }

  const floor = await ldapsearchSeconds(campus);
  const first = await firstSync(campus);
  peaks.push(first.peakMb);
  const amounts = `${first.grants.toLocaleString("en")} grants, ${first.json.applied.toLocaleString("en")} history entries`;
  report(`First sync (${amounts})`, first.seconds, floor, 20);
  const databaseMb = Number(await campus.ask("SELECT pg_database_size(current_database())")) / 2 ** 20;
  reportSize("Database after it", databaseMb, campus.people <= 100_000 ? 480 : undefined);
  row("PostgreSQL alone, storing the same rows", against(await bareInsertSeconds(campus), floor));
  // What autovacuum does within a minute of so large a write, done now so that it is not timed with the next sync.
  await campus.ask("VACUUM ANALYZE");
  await campus.ask("CHECKPOINT");

  let written = 0;
  await measureRounds(
    () => `Sync with nothing changed (${Math.round(written / 1024)} kB written)`,
    4,
    async () => {
      const position = await campus.ask("SELECT pg_current_wal_insert_lsn()");
      const run = await campus.run("sync", "campus");
      written = Math.max(written, Number(await campus.ask(`SELECT pg_current_wal_insert_lsn() - '${position}'`)));
      insist(run.json.changes === 0, "a second sync changes nothing");
      return run;
    },
  );
  await measureRounds(
    () => "Sync with 1% changed",
    5,
    async () => {
      const changed = await changeDirectory(campus, 100);
      const run = await campus.run("sync", "campus");
      insist(run.json.counts["account.email"] === changed, "the changed people are synced");
      return run;
    },
  );

  const mostMb = campus.people <= 100_000 ? 700 : campus.people <= 1_000_000 ? 1000 : undefined;
  reportSize("Peak memory of the syncing process", Math.max(...peaks), mostMb);
  return first.seconds;
}
