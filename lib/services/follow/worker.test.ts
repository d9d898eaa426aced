import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { crowd, newCampus } from "@/e2e/fixtures/campus";
import { TEST_SECRET } from "@/e2e/fixtures/site";
import { listConcerns } from "../overview/concerns";
import { getSource } from "../sources/list";

const eventually = (read) => expect.poll(read, { timeout: 90_000, interval: 100 });

test("one real worker follows, writes nothing while it is quiet, outlasts an outage, and another takes over", {
  timeout: 300_000,
}, async () => {
  const campus = await newCampus({ people: crowd(5), groups: { editors: ["p0"] }, source: { follow: true } });
  const status = async () => (await getSource(campus.root, await campus.sourceId("campus"))).following;
  function startWorker() {
    const env = {
      ...process.env,
      DATABASE_URL: campus.url,
      ROLEWARD_SECRET: TEST_SECRET,
      ROLEWARD_LOG_LEVEL: "silent",
    };
    const worker = spawn(process.execPath, ["dist/worker.mjs"], { env, stdio: "ignore" });
    const exited = once(worker, "exit");
    const end = (signal) => [worker.kill(signal), exited][1];
    onTestFinished(() => end("SIGKILL"));
    return end;
  }
  expect(await status()).toMatchObject({ state: "no-worker" });

  const endFirst = startWorker();
  await eventually(status).toMatchObject({ state: "current", lagSeconds: 0 });
  const endSecond = startWorker();
  await campus.ldap.members("editors", ["p0", "p1"]);
  await eventually(() => campus.holders("editor")).toEqual(["p0", "p1"]);

  // Three heartbeats of the workers pass, and with them the follower's work between reports.
  const written = () => campus.db.$queryRaw`SELECT xmin::text, (SELECT max(seq) FROM audit_entry) FROM follow_state`;
  const heartbeats = new Set();
  const before = await written();
  await eventually(
    async () => heartbeats.add(String((await campus.db.statusNote.findFirst()).at)).size,
  ).toBeGreaterThan(3);
  expect(await written()).toEqual(before);

  await endFirst("SIGKILL");
  await campus.ldap.remove("p1");
  await eventually(() => campus.holders("editor")).toEqual(["p0"]);
  expect(await campus.db.job.count()).toBe(1);

  await campus.directory.stop();
  await eventually(status).toMatchObject({ state: "failing", cause: expect.stringContaining(campus.directory.url) });
  expect(await listConcerns(campus.root)).toContainEqual(
    expect.objectContaining({ title: "“campus” cannot be followed" }),
  );
  expect(await campus.db.account.count({ where: { status: "blocked" } })).toBe(1);
  await campus.directory.restart();
  await (await campus.directory.admin()).del(`uid=p2,${campus.directory.settings.users.baseDn}`);
  await eventually(async () => (await campus.account("p2")).status).toBe("blocked");
  await eventually(status).toMatchObject({ state: "current" });
  expect(await endSecond("SIGTERM")).toEqual([0, null]);
});
