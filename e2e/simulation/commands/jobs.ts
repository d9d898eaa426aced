import fc from "fast-check";
import { startJob } from "@/lib/services/core/jobs/start";
import { lapseGrants } from "@/lib/services/housekeeping";
import { approveJob, confirmJob, repeatJob, stopJob, undoJobById } from "@/lib/services/jobs/control";
import { HALF_WAY } from "../site";
import { accountNamed } from "../tables";
import { contextOf, index, oneIn, oneOf, pick, staff } from "./choices";

const MODES = {
  apply: { confirmed: true },
  preview: {},
  "dry run": { dryRun: true },
  "apply and undo": { confirmed: true },
  "apply with --release": { confirmed: true, released: true },
};

/** How a job is run. `diesAt` counts the transactions of its worker. */
export const jobArgs = (...modes) => ({
  mode: oneOf("apply", "apply", "apply", "preview", "preview", "dry run", "apply and undo", ...modes),
  diesAt: fc.oneof({ weight: 7, arbitrary: fc.constant(0) }, fc.integer({ min: 1, max: 8 })),
});

const deathInWords = (diesAt) => `, the worker dies ${diesAt === HALF_WAY ? "half-way" : `at transaction ${diesAt}`}`;

const stepOf = (job, by) => ({
  job,
  by,
  authority: job.authority,
  password: job.password,
  setsEndDate: job.kind === "undo",
});

/** `start(site, context, options)` gives the id of a new job, which a worker then takes as far as it can. */
export async function startingJob(simulation, { text, by, mode, diesAt, start, restores, ...kind }) {
  const dies = diesAt > 0 && mode !== "dry run";
  const job = {
    ...kind,
    by,
    people: new Set([by]),
    released: MODES[mode].released,
    occupiesSource: dies,
  };
  const step = await simulation.step({
    ...stepOf(job, by),
    text: `${by} ${text} (${mode}${dies ? deathInWords(diesAt) : ""})`,
    restores,
    releases: job.released,
    async act(site, number) {
      site.jobs.set(number, await start(site, await contextOf(site, by), { ...MODES[mode], inline: true }));
      await site.work(site.jobs.get(number), dies ? diesAt : 0);
    },
    async note({ number }) {
      const id = simulation.site.jobs.get(number);
      if (id && job.released) await acceptHolds(simulation.site, job, id);
    },
  });
  if (mode === "apply and undo" && job.state === "done")
    await undoing(simulation, job, { by: "admin", mode: "apply", diesAt: 0, restores: step.before });
}

async function acceptHolds({ db }, job, id) {
  const { holds = [] } = (await db.job.findUniqueOrThrow({ where: { id } })).summary ?? {};
  if (holds.length > 0) job.accepted = holds;
}

const undoing = (simulation, job, args) =>
  startingJob(simulation, {
    ...args,
    text: `undoes the job of step ${job.number}`,
    kind: "undo",
    undoes: job,
    authority: job.authority === "person" ? "person" : "undo",
    start: (site, context, options) => undoJobById(context, idOf(site, job), options),
  });

export const syncing = (simulation, args) =>
  startingJob(simulation, {
    ...args,
    text: "syncs",
    kind: "sync",
    authority: "source",
    start: async (site, context, options) =>
      startJob(context, "sync", { sourceId: await site.sourceId("campus") }, options),
  });

/** The model's jobs that are now in one of these states, newest first. A newer run may have discarded one meanwhile. */
export async function jobsIn({ model, site }, ...states) {
  const rows = await site.db.job.findMany({ where: { state: { in: states } }, select: { id: true } });
  return [...model.jobs.values()].filter(({ number }) => rows.some(({ id }) => id === site.jobs.get(number))).reverse();
}

export const RUNNING = ["queued", "planning", "applying"];

/** Lets a worker take on a job that a sign-in started, or that a dead worker left. */
export async function working(simulation, job) {
  // Long enough for a heartbeat to count as stopped.
  simulation.now += 15_000;
  await simulation.step({
    ...stepOf(job, job.by),
    text: `a worker takes on the job of step ${job.number}`,
    act: (site) => site.work(site.jobs.get(job.number)),
    note: () =>
      job.state === "planning" &&
      job.released &&
      acceptHolds(simulation.site, job, simulation.site.jobs.get(job.number)),
  });
}

const idOf = (site, job) => ({ id: site.jobs.get(job.number) });

export const JOB_COMMANDS = {
  sync: { weight: 16, args: { by: staff("admin", "ada"), ...jobArgs("apply with --release") }, run: syncing },
  linkConflicts: {
    weight: 1,
    args: jobArgs(),
    run: (simulation, args) =>
      simulation.state.tables.conflict.length > 0 &&
      startingJob(simulation, {
        ...{ ...args, text: "links the conflicts", by: "admin", kind: "link-conflicts", authority: "person" },
        start: async (site, context, options) =>
          startJob(context, "link-conflicts", { sourceId: await site.sourceId("campus") }, options),
      }),
  },
  confirm: {
    weight: 12,
    args: { by: staff("admin", "ada", "ada", "rita", "remy"), job: index, diesAt: jobArgs().diesAt },
    async run(simulation, { by, diesAt, ...args }) {
      const job = pick(await jobsIn(simulation, "ready", "held"), args.job);
      if (!job) return;
      const release = job.state === "held";
      const password = job.password && {
        ...job.password,
        knownTo: [...job.password.knownTo, accountNamed(simulation.state, by)?.id],
      };
      await simulation.step({
        ...stepOf({ ...job, password }, by),
        job,
        text: `${by} ${release ? "releases" : "confirms"} the job of step ${job.number}${diesAt ? deathInWords(diesAt) : ""}`,
        releases: release,
        async act(site) {
          await confirmJob(await contextOf(site, by), { ...idOf(site, job), release }, true);
          await site.work(idOf(site, job).id, diesAt);
        },
        note({ refused }) {
          if (refused) return;
          job.people.add(by);
          job.occupiesSource ||= diesAt > 0;
          Object.assign(job, { by, password, reviewed: true, accepted: release ? job.summary.holds : undefined });
        },
      });
    },
  },
  approveJob: {
    weight: 3,
    args: { by: staff("rita", "remy", "ada"), job: index },
    async run(simulation, { by, ...args }) {
      const job = pick(
        (await jobsIn(simulation, "ready", "held")).filter(({ kind }) => kind === "profile-delete"),
        args.job,
      );
      if (!job) return;
      await simulation.step({
        ...{ job, by, text: `${by} approves the job of step ${job.number}` },
        act: async (site) => approveJob(await contextOf(site, by), idOf(site, job)),
        note: ({ refused }) => refused || job.people.add(by),
      });
    },
  },
  discard: {
    weight: 2,
    args: { by: staff("admin", "ada"), job: index },
    async run(simulation, { by, ...args }) {
      const job = pick(await jobsIn(simulation, "ready", "held", ...RUNNING), args.job);
      const act = async (site) => stopJob(await contextOf(site, by), idOf(site, job));
      if (job) await simulation.step({ job, by, act, text: `${by} stops the job of step ${job.number}` });
    },
  },
  undo: {
    weight: 4,
    args: { by: staff("admin", "ada", "rita"), job: fc.nat(3), ...jobArgs() },
    async run(simulation, args) {
      const applied = (await jobsIn(simulation, "done", "failed", "cancelled")).filter(
        ({ summary }) => summary?.applied > 0,
      );
      if (applied.length > 0) await undoing(simulation, pick(applied, args.job), args);
    },
  },
  repeat: {
    weight: 1,
    args: { by: staff("admin", "ada"), job: index, failuresOnly: oneIn(2) },
    async run(simulation, { by, failuresOnly, ...args }) {
      const job = pick(
        (await jobsIn(simulation, "done")).filter(
          ({ kind, hasApplied }) => hasApplied && (kind === "import" || kind === "bulk"),
        ),
        args.job,
      );
      if (!job) return;
      const { kind, authority, password } = job;
      await startingJob(simulation, {
        ...{ by, kind, authority, password, mode: "preview", diesAt: 0, text: `repeats the job of step ${job.number}` },
        start: (site, context) => repeatJob(context, { ...idOf(site, job), failuresOnly }),
      });
    },
  },
  takeOver: {
    weight: 14,
    args: {},
    async run(simulation) {
      for (const job of await jobsIn(simulation, ...RUNNING)) await working(simulation, job);
    },
  },
  wait: {
    weight: 5,
    args: { hours: oneOf(1, 13, 30), sweeps: oneIn(2) },
    async run(simulation, { hours, sweeps }) {
      simulation.now += hours * 3_600_000;
      const text = `${hours} hours pass${sweeps ? ", and lapsed grants are swept" : ""}`;
      await simulation.step({ text, act: (site) => sweeps && lapseGrants(site.root) });
    },
  },
};
