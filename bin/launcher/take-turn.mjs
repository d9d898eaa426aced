import { randomInt } from "node:crypto";
import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const heartbeatMs = 2_000;
const silenceMs = 60_000;

/**
 * Runs `work` while no other process does, using no package, since none may be installed yet.
 * Each process posts a claim, and withdraws it if it then sees another. No lock is ever stolen, so none can be
 * stolen twice.
 */
export async function takeTurn(folder, onWait, work) {
  mkdirSync(folder, { recursive: true });
  const claim = path.join(folder, String(process.pid));
  const post = () => writeFileSync(claim, String(Date.now()));
  const hasRival = () => readdirSync(folder).some((name) => Number(name) !== process.pid && isLive(folder, name));

  for (let waits = 0; ; waits++) {
    post();
    if (!hasRival()) break;
    rmSync(claim, { force: true });
    if (waits === 0) onWait();
    await sleep(randomInt(50, 300));
  }
  const heartbeat = setInterval(post, heartbeatMs);
  try {
    return await work();
  } finally {
    clearInterval(heartbeat);
    rmSync(claim, { force: true });
  }
}

function isLive(folder, name) {
  const claim = statSync(path.join(folder, name), { throwIfNoEntry: false });
  // The heartbeat exposes a claim whose pid has since gone to some other process.
  if (!claim || Date.now() - claim.mtimeMs > silenceMs) return false;
  try {
    return process.kill(Number(name), 0);
  } catch (error) {
    return error.code === "EPERM";
  }
}
