import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { deriveKeys } from "@/lib/crypto/keys";
import { checkBackup, restore } from "@/lib/db/backup/restore";
import { migrate } from "@/lib/db/migrate";
import { verifyHistory } from "@/lib/services/history/verify";
import { confirmJob, driveJob, undoJobById } from "@/lib/services/jobs/control";
import { listJobItems } from "@/lib/services/jobs/list";
import { newSite, TEST_SECRET } from "./fixtures/site";
import { createEmptyDatabase } from "./servers/postgres";

const projectRoot = path.resolve(import.meta.dirname, "..");

// Written by the code of that schema, and never to be made anew. It holds a sync of three invented people, a local
// account with a protection, a finished bulk job, and one that waits as a preview.
const BACKUP = path.join(import.meta.dirname, "fixtures/0001_initial.backup");

test("a site with the first schema opens whole, and its jobs can still be read, applied and undone", async () => {
  const { url, drop } = await createEmptyDatabase();
  onTestFinished(drop);
  await restore(url, await checkBackup(BACKUP, deriveKeys(TEST_SECRET), projectRoot));
  expect(await migrate(url, projectRoot)).toContain("0002_job_patterns");

  const site = await newSite(url);
  const before = { admin: ["administrator"], ana: ["board", "editor"], bo: [], cy: ["board"], zoë: ["editor"] };
  expect(await site.roles()).toEqual(before);
  expect((await site.account("cy")).protection).toEqual({ status: "protect" });

  const [sync, finished, waiting] = await site.db.job.findMany({ orderBy: { createdAt: "asc" } });
  const { rows } = await listJobItems(site.root, sync.id, { q: "zoë", page: 1 });
  expect(rows[0].changes.map(({ kind, target }) => `${kind} ${target.name}`)).toEqual([
    "account.create zoë",
    "identity.link zoë",
    "grant.add zoë",
  ]);
  await confirmJob(site.root, { id: waiting.id, release: false }, true);
  await driveJob(site.root, waiting.id);
  await driveJob(site.root, await undoJobById(site.root, { id: finished.id }, { confirmed: true, inline: true }));
  expect(await site.roles()).toEqual({ ...before, ana: ["editor"], bo: ["board"] });
  expect(await verifyHistory(site.root)).toMatchObject({ ok: true });
});
