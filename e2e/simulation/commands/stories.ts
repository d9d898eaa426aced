import fc from "fast-check";
import { HALF_WAY } from "../site";
import { COMMANDS } from "./all";
import { index, oneOf, pick, role } from "./choices";

// Commands that are picked one by one seldom meet on the same person, role or job. A story is a few commands about
// one of each. Whatever it does not fix stays random, and any other command may come between two of its own.

const APPLY = { by: "admin", mode: "apply with --release", diesAt: 0 };
/** The group that starts out giving a privileged role which nobody holds by hand. */
const REGISTRY = "g2";
const NEWEST_JOB = { by: "admin", job: 0 };
const reviewed = (profile, by) => [
  "review",
  { profile, by: by === "remy" ? "rita" : "remy", publisher: by, decision: "approve" },
];
const published = (profile, by, change) => [
  ["editProfile", { profile, by, publish: true, ...(change && { change }) }],
  reviewed(profile, by),
];

/** Each gives its commands, with the arguments that it fixes. */
const STORIES = {
  previewGrowsOld: ({ person, group, others }) => [
    ["joinOrLeave", { group, people: [person, ...others] }],
    ["sync", { by: "admin", mode: "preview", diesAt: 0 }],
    ["joinOrLeave", { group, people: [person] }],
    ["confirm", NEWEST_JOB],
  ],
  renameComesAndGoes: ({ group, groupName }) => [
    ["renameGroup", { group }],
    ["sync", {}],
    ["renameGroup", { group, name: groupName }],
    ["sync", APPLY],
  ],
  undoComesLate: ({ person, account, group }) => [
    ["joinOrLeave", { group, people: [person] }],
    ["deleteAccount", { by: "admin", account }],
    ["sync", APPLY],
    ["signIn", { person }],
    ["undo", { ...NEWEST_JOB, mode: "apply", diesAt: 0 }],
  ],
  passwordThenPromotion: ({ person, account, group }) => [
    ["setPassword", { by: "kofi", account }],
    ["signInLocally", {}],
    ["changeOwnPassword", {}],
    ["joinOrLeave", { group, people: [person] }],
    ["sync", APPLY],
    ["grant", { by: "admin", account, own: false }],
  ],
  blockedSuccessor: ({ person, account }) => [
    ["setStatus", { by: "admin", account, status: "blocked" }],
    ["emptyGroup", { group: REGISTRY }],
    ["joinOrLeave", { group: REGISTRY, people: [person] }],
    ["sync", { by: "admin", mode: "apply", diesAt: 0 }],
    ["setStatus", { by: "admin", account, status: "active" }],
  ],
  blockedByBoth: ({ person, account }) => [
    ["lockOrUnlock", { person }],
    ["sync", APPLY],
    ["setStatus", { account, status: "blocked" }],
    ["lockOrUnlock", { person }],
    ["sync", APPLY],
  ],
  endDateMeetsAnotherGrant: ({ account, role }) => [
    ["grant", { by: "admin", account, own: false, role, hours: 20 }],
    ["bulk", { by: "admin", accounts: [account], type: "add-role", role }],
    ["grant", { account, own: false, role }],
  ],
  ownEndDate: ({ role }) => [
    ["grant", { by: "admin", account: "ada", own: false, role, hours: 20 }],
    ["grant", { by: "ada", own: true, role }],
  ],
  managerTakesOver: ({ profile, manager, rows }) => [
    ...published(profile, "admin", { onlyAssignableRows: rows, revoke: rows === "removed" ? "never" : "own" }),
    ...published(profile, manager, { onlyAssignableRows: "removed", revoke: "own" }),
    ["sync", APPLY],
  ],
  exclusiveMeetsProtection: ({ account, manager }) => [
    ["grant", { by: "admin", account, own: false, role: "curator", hours: 0, replaces: true }],
    ["protect", { account, protection: "roles", cell: "protect" }],
    ...published("side", manager, { addRow: "finance", role: "curator", revoke: "exclusive" }),
    ["sync", APPLY],
  ],
  turnOffThenDelete: ({ profile, manager }) => [
    ["configure", { config: { settings: { requireReview: true } }, dryRun: false }],
    ...published(profile, manager, { enabled: false }),
    ["deleteProfile", { profile, by: manager }],
    ["approveJob", { job: 0 }],
    ["confirm", { job: 0 }],
    ["configure", { config: { settings: { requireReview: false } }, dryRun: false }],
    ...published(profile, "admin", { addRow: "editors", role: "editor", enabled: true }),
  ],
  roleDeletionStops: ({ account, others }) => [
    ["configure", { config: { roles: [{ name: "reader", assignable: true }] }, dryRun: false }],
    ["bulk", { ...APPLY, mode: "apply", accounts: [0, 1, 2, ...others], type: "add-role", role: "reader" }],
    ["deleteRole", { role: "reader", diesAt: HALF_WAY }],
    ["grant", { by: "admin", account, own: false, role: "reader" }],
    ["discard", NEWEST_JOB],
    ["bulk", { by: "admin", accounts: [0, 1], type: "add-role", role: "reader" }],
    ["deleteRole", { role: "reader" }],
  ],
  profileDeletionStops: ({ profile, person }) => [
    ["deleteProfile", { profile, by: "ada", diesAt: HALF_WAY }],
    ["confirm", { ...NEWEST_JOB, diesAt: HALF_WAY }],
    ["signIn", { person }],
    ["discard", NEWEST_JOB],
    ["sync", APPLY],
    ["keep", {}],
  ],
  sourceDeletionStops: () => [
    ["configure", { config: { settings: { requireReview: false } }, dryRun: false }],
    ...["main", "side"].flatMap((profile) => [
      ["deleteProfile", { profile, by: "admin", diesAt: 0 }],
      ["confirm", { ...NEWEST_JOB, diesAt: 0 }],
    ]),
    ["halfDeleteSource", {}],
    ["sync", APPLY],
    ["linkConflicts", { mode: "apply", diesAt: 0 }],
    ...published("main", "admin", { addRow: "registry", role: "registrar" }),
    ...published("side", "admin", { addRow: "editors", role: "editor" }),
    ["sync", APPLY],
  ],
};

const subject = fc.record({
  person: index,
  group: index,
  others: fc.array(index, { maxLength: 3 }),
  role,
  profile: oneOf("main", "side"),
  manager: oneOf("rita", "remy", "ada"),
  rows: oneOf("removed", "blanked"),
});

/** Turns the subject's numbers into a person who is in the directory, with their account, and a group. */
function resolve({ model: { directory }, state }, chosen) {
  const person = pick(Object.keys(directory.people), chosen.person) ?? 0;
  const group = pick(Object.keys(directory.groups), chosen.group) ?? 0;
  const account = [...state.accounts.values()].find(({ entry }) => entry === person)?.username ?? chosen.person;
  return { ...chosen, person, account, group, groupName: directory.groups[group]?.name ?? "editors" };
}

export const anyCommand = fc.oneof(
  ...Object.entries(COMMANDS).map(([name, { weight, args }]) => ({
    weight,
    arbitrary: fc.tuple(fc.constant(name), fc.record(args)),
  })),
);

export const runCommand = (simulation, [name, args]) => COMMANDS[name].run(simulation, args);

export const STORY_COMMANDS = Object.values(STORIES).map((story) => {
  // Which commands a story has does not depend on its subject.
  const parts = story({ others: [] }).map(([name]) =>
    fc.record({
      args: fc.record(COMMANDS[name].args),
      between: fc.oneof({ weight: 6, arbitrary: fc.constant(null) }, anyCommand),
    }),
  );
  return fc.tuple(subject, fc.tuple(...parts)).map(([chosen, random]) => async (simulation) => {
    for (const [at, [name, fixed]] of story(resolve(simulation, chosen)).entries()) {
      await runCommand(simulation, [name, { ...random[at].args, ...fixed }]);
      if (random[at].between) await runCommand(simulation, random[at].between);
    }
  });
});
