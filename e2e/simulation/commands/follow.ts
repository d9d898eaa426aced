import fc from "fast-check";
import { Follower } from "@/lib/services/follow/follower";
import { DIRECTORY_COMMANDS } from "./directory";
import { syncing } from "./jobs";

const { outage: _outage, filter: _filter, ...EDITS } = DIRECTORY_COMMANDS;
const anyEdit = fc.oneof(
  ...Object.entries(EDITS).map(([name, { weight, args }]) => ({
    weight,
    arbitrary: fc.tuple(fc.constant(name), fc.record(args)),
  })),
);

const needsSync = ({ state }) => state.tables.follow_state.some((row) => row.sync_needed_at !== null);

/** The full sync that a follower asks for is run as any other is, so that the model knows of it. */
async function syncForFollower(simulation) {
  await syncing(simulation, { by: "admin", mode: "apply with --release", diesAt: 0 });
  if (!simulation.steps.at(-1).isCompleteSync) return false;
  await simulation.step({ text: "the follower sees that sync", act: (site) => site.following.follower.catchUp() });
  return true;
}

async function beginFollowing(site) {
  const follower = await Follower.open(site.root, await site.sourceId("campus"));
  site.following.follower = follower;
  await follower.take(await follower.feed.next());
}

async function takeChanges({ following: { follower }, server, db }) {
  await follower.take(await server.reportSoFar(follower.feed));
  if (!(await db.followState.findFirstOrThrow()).syncNeededAt) await follower.catchUp();
}

async function stopFollowing({ following, db }) {
  await following.follower?.feed.close();
  await db.followState.deleteMany();
}

export const FOLLOW_COMMANDS = {
  follow: {
    weight: 4,
    args: { edits: fc.array(anyEdit, { minLength: 2, maxLength: 6 }) },
    async run(simulation, { edits }) {
      if (simulation.model.directory.down) return;
      await simulation.step({ text: "a worker begins to follow", act: beginFollowing });
      let isCurrent = await syncForFollower(simulation);
      for (const [name, args] of edits) {
        if (!isCurrent) break;
        await EDITS[name].run(simulation, args);
        await simulation.step({
          text: "the follower takes the changes",
          ...{ act: takeChanges, authority: "source", follows: true, isGuarded: true },
          note: (step) => Object.assign(step, { isCompleteSync: !needsSync(simulation) }),
        });
        if (needsSync(simulation)) isCurrent = await syncForFollower(simulation);
      }
      await simulation.step({ text: "the worker stops following", act: stopFollowing });
    },
  },
};
