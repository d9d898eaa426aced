import fc from "fast-check";
import { deleteProfile, keepProfile } from "@/lib/services/profiles/edit";
import { deleteRole, keepRole } from "@/lib/services/roles/edit";
import { deleteSource, keepSource } from "@/lib/services/sources/edit";
import { HALF_WAY } from "../site";
import { named } from "../tables";
import { ACCOUNT_COMMANDS } from "./accounts";
import { contextOf, index, oneOf, pick, staff } from "./choices";
import { JOB_COMMANDS, jobArgs, jobsIn, RUNNING, startingJob, syncing } from "./jobs";

const SERVICES = {
  role: { remove: deleteRole, keep: keepRole },
  profile: { remove: deleteProfile, keep: keepProfile },
  source: { remove: deleteSource, keep: keepSource },
};

const diesAt = fc.oneof(jobArgs().diesAt, fc.constant(HALF_WAY));
const idOf = async (site, type, name) => ({ id: (await site.db[type].findFirstOrThrow({ where: { name } })).id });

async function deleting(simulation, type, name, { by, diesAt }) {
  const { id } = named(simulation.state.tables[type], name) ?? {};
  // A second request would only join the job that is running.
  if (!id || (await jobsIn(simulation, ...RUNNING)).some(({ deletes }) => deletes?.id === id)) return;
  await startingJob(simulation, {
    ...{ by, diesAt, mode: "apply", authority: "person", text: `deletes the ${type} ${name}` },
    ...{ kind: `${type}-delete`, deletes: { type, id, name } },
    start: async (site, context) =>
      SERVICES[type].remove(context, { ...(await idOf(site, type, name)), background: true }),
  });
}

const keeping = (simulation, { type, id, name }, by) =>
  simulation.step({
    ...{ by, authority: "person", text: `${by} keeps the ${type} ${name}` },
    act: async (site) => SERVICES[type].keep(await contextOf(site, by), await idOf(site, type, name)),
    note: ({ refused }) => refused || simulation.model.partlyDeleted.delete(id),
  });

export const DELETION_COMMANDS = {
  deleteProfile: {
    weight: 1,
    args: { by: staff("rita", "remy", "ada"), profile: oneOf("main", "side", "side"), diesAt },
    run: (simulation, { profile, ...args }) => deleting(simulation, "profile", profile, args),
  },
  deleteRole: {
    weight: 1,
    args: { by: staff("admin", "ada"), role: oneOf("reader", "reader", "curator"), diesAt },
    run: (simulation, { role, ...args }) => deleting(simulation, "role", role, args),
  },
  // The run has only this source, so its deletion is always stopped half-way and then given up.
  halfDeleteSource: {
    weight: 0,
    args: { people: fc.array(index, { minLength: 2, maxLength: 4 }) },
    async run(simulation, { people }) {
      const { identity, profile, source } = simulation.state.tables;
      if (identity.length < 3 || profile.length > 0) return;
      const newest = { by: "admin", job: 0, diesAt: HALF_WAY };
      const isNewest = async (...states) => (await jobsIn(simulation, ...states))[0]?.kind === "source-delete";
      await deleting(simulation, "source", "campus", newest);
      if (await isNewest("ready", "held")) await JOB_COMMANDS.confirm.run(simulation, newest);
      for (const person of people) await ACCOUNT_COMMANDS.signIn.run(simulation, { person });
      if (await isNewest("ready", "held", ...RUNNING)) await JOB_COMMANDS.discard.run(simulation, newest);
      await syncing(simulation, { by: "admin", mode: "apply", diesAt: 0 });
      await keeping(simulation, { ...source[0], type: "source" }, "admin");
    },
  },
  keep: {
    weight: 2,
    args: { by: staff("admin", "ada", "rita"), thing: index },
    run(simulation, { by, thing }) {
      const chosen = pick([...simulation.model.partlyDeleted.values()], thing);
      return chosen && keeping(simulation, chosen, by);
    },
  },
};
