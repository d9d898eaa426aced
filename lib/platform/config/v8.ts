import { setFlagsFromString } from "node:v8";

/** For a process that may go through every account, as the web server does for a draft's impact. */
export function tuneForScans(): void {
  // The first batches survive a collection, so V8 would put all later ones straight into the old generation.
  setFlagsFromString("--no-allocation-site-pretenuring");
}

/** For a process that may run a large job. */
export function tuneForJobs(): void {
  // With memory to spare, V8 lets garbage reach three times the live data.
  setFlagsFromString("--heap-growing-percent=50");
  tuneForScans();
  // Optimising Prisma's query compiler takes over a second of a core, which no job wins back.
  setFlagsFromString("--no-wasm-tier-up");
  setFlagsFromString("--no-wasm-dynamic-tiering");
}
