import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { generateDirectory } from "@/bench/generate-directory";
import { ldapSource, newSite, TEST_SECRET } from "@/e2e/fixtures/site";
import { createInstallation } from "@/e2e/servers/installation";
import { scratchFolder } from "@/e2e/servers/ldap-scratch-folder";
import { startTestDirectory } from "@/e2e/servers/openldap";
import { readEnvironment } from "@/lib/platform/config/environment";
import { startJob } from "@/lib/services/core/jobs/start";
import { reviveEmbeddedDatabase } from "@/lib/store/embedded/join";
import { ABANDONED_AFTER_SECONDS } from "@/lib/store/jobs/lease";
import { openDatabase } from "@/lib/store/open";

let directory;
let installation;
let undisturbed;

async function configured(site) {
  const profiles = [
    {
      name: "roles",
      source: "campus",
      groupNames: "first-value",
      createRoles: true,
      rows: [{ regex: "/^g1\\d\\d$/", fromMatch: true }],
    },
  ];
  await site.configure({ sources: [ldapSource(directory)], profiles });
  return site;
}

const queueSync = async (site) =>
  startJob(site.root, "sync", { sourceId: await site.sourceId("campus") }, { confirmed: true });

/** Who holds what, and every history entry of the job in order, free of ids and times. */
async function outcomeOf(site, jobId) {
  const entries = await site.db.$queryRaw`
    SELECT concat_ws(' ', kind, outcome, actor_name, channel, target_name, role_name, reason) AS line
    FROM audit_entry WHERE job_id = ${jobId}::uuid ORDER BY seq`;
  const { state, summary } = await site.db.job.findUnique({ where: { id: jobId } });
  return {
    state,
    applied: summary.applied,
    skipped: summary.skipped,
    roles: await site.roles(),
    entries: entries.map((entry) => entry.line),
  };
}

function startWorker(site) {
  const env = { ...process.env, DATABASE_URL: site.url, ROLEWARD_SECRET: TEST_SECRET, ROLEWARD_LOG_LEVEL: "silent" };
  const worker = spawn(process.execPath, ["dist/worker.mjs"], { env, stdio: "ignore" });
  const exited = once(worker, "exit");
  const kill = async () => {
    worker.kill("SIGKILL");
    await exited;
  };
  onTestFinished(kill);
  return { kill, exited };
}

async function until(site, jobId, reached) {
  for (; ; await sleep(100)) {
    const job = await site.db.job.findUnique({ where: { id: jobId } }).catch(() => null);
    if (job && (reached(job) || job.finishedAt)) return job;
  }
}

beforeAll(async () => {
  const file = path.join(await scratchFolder("people"), "people.ldif");
  await generateDirectory(file, 10_000);
  directory = await startTestDirectory({ ldif: await readFile(file, "utf8") });
  // Any command builds the worker's bundle.
  installation = await createInstallation();
  await installation.run("--help");
});

afterAll(async () => {
  await directory.stop();
  await installation.stop();
});

async function reference() {
  if (!undisturbed) {
    const site = await configured(await newSite());
    undisturbed = await outcomeOf(site, (await site.sync("campus")).id);
    expect(undisturbed.state).toBe("done");
    expect(Object.keys(undisturbed.roles)).toHaveLength(10_001);
  }
  return undisturbed;
}

test("a job whose worker is killed at random points ends as an undisturbed one does", {
  timeout: 900_000,
}, async () => {
  const expected = await reference();
  const site = await configured(await newSite());
  const jobId = await queueSync(site);
  const cursors = fc.sample(fc.integer({ min: 1, max: 8000 }), { seed: 7, numRuns: 3 }).sort((a, b) => a - b);
  const delays = fc.sample(fc.integer({ min: 0, max: 120 }), { seed: 11, numRuns: 4 });
  const points = [
    (job) => job.progress?.phase === "Planning" && job.progress.done > 0,
    ...cursors.map((cursor) => (job) => job.cursor >= cursor),
  ];

  const statesKilledIn = [];
  for (const [index, point] of points.entries()) {
    const worker = startWorker(site);
    const { lease } = await site.db.job.findUnique({ where: { id: jobId } });
    await until(site, jobId, (job) => job.lease !== lease && (point(job) || (index === 0 && job.state === "applying")));
    await sleep(delays[index]);
    await worker.kill();
    statesKilledIn.push((await site.db.job.findUnique({ where: { id: jobId } })).state);
    // The last kill waits out the real heartbeat. The others are aged, to keep the test short.
    if (index < points.length - 1)
      await site.db.job.update({ where: { id: jobId }, data: { heartbeatAt: new Date(0) } });
  }
  startWorker(site);
  startWorker(site);
  await until(site, jobId, () => false);

  expect(statesKilledIn).toContain("applying");
  expect(await outcomeOf(site, jobId)).toEqual(expected);
  // With the worker's two-second look for abandoned jobs, this is what bounds the time to resume.
  expect(ABANDONED_AFTER_SECONDS).toBeLessThan(25);
});

test("so does one whose database restarts, or whose lease is taken by a second live worker", {
  timeout: 900_000,
}, async () => {
  const expected = await reference();
  const environment = readEnvironment({ ROLEWARD_DATA_DIR: installation.dataDir });
  const database = await openDatabase(environment);
  onTestFinished(database.close);
  const site = await configured(await newSite(database.url));
  const jobId = await queueSync(site);
  // As the supervisor does, a worker that gives up on its queue is started again.
  let supervising = true;
  onTestFinished(() => {
    supervising = false;
  });
  const supervise = () => void startWorker(site).exited.then(() => supervising && supervise());
  supervise();
  supervise();

  await until(site, jobId, (job) => job.cursor >= 1000);
  await site.db.job.update({ where: { id: jobId }, data: { lease: null, heartbeatAt: new Date(0) } });
  await until(site, jobId, (job) => job.cursor >= 3000);
  const [{ pidFile }] = await site.db.$queryRaw`SELECT pg_read_file('postmaster.pid') AS "pidFile"`;
  const postmaster = Number(pidFile.split("\n")[0]);
  // An immediate shutdown: open transactions are lost, and the next start has to recover.
  process.kill(postmaster, "SIGQUIT");
  await expect
    .poll(
      () =>
        readFile(`/proc/${postmaster}/stat`, "utf8").then(
          (stat) => stat.includes(") Z"),
          () => true,
        ),
      { timeout: 60_000 },
    )
    .toBe(true);
  expect(await reviveEmbeddedDatabase(installation.dataDir)).toBe(database.url);

  await until(site, jobId, () => false);
  supervising = false;
  expect(await outcomeOf(site, jobId)).toEqual(expected);
});
