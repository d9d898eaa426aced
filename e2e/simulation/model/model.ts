import { firstDirectory } from "../directory";
import { GroupNames } from "./group-names";

/** What the checks know without asking Roleward. */
export class Model {
  directory = firstDirectory();
  groupNames = new GroupNames();
  /** By profile id: who published its live version, what they could assign then, and which grants it had. */
  publications = new Map();
  /** Who approved which version, by `profileId number`. */
  approvals = new Map();
  /** By the number of the step that began each. */
  jobs = new Map();
  /** By account id: its local password, and the ids of the others who know it. */
  passwords = new Map();
  /** The same for each sign-in, by the number of its step. */
  sessions = new Map();
  /** What runs and sign-ins that nobody reviewed have taken, and when. */
  removals = [];
  /** By id, the roles, profiles and sources whose deletion has applied something, and has been neither finished nor given up. */
  partlyDeleted = new Map();
  /** Accounts, grants and roles as the history's entries alone describe them. */
  replayed = { seq: 0, accounts: new Map(), grants: new Map(), roles: new Map() };
  /** For each step: its time, and since when each holding had lasted. */
  moments = [];
  /** When each holding last ended. */
  endings = new Map();
}
