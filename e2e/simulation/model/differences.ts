import { grantKey } from "./mapping";
import { rolesHeld } from "./rights";

/** Each grant that a step gave, took or re-dated, as `{ account, role, origin, old, now }`. */
export function changedGrants({ before, after }) {
  return [...new Set([...before.accounts.keys(), ...after.accounts.keys()])].flatMap((account) => {
    const [old, now] = [before, after].map(
      (state) => new Map(state.accounts.get(account)?.grants.map((grant) => [grantKey(grant), grant])),
    );
    return [...new Map([...old, ...now])]
      .filter(([key]) => old.get(key)?.ends !== now.get(key)?.ends)
      .map(([key, { role, origin }]) => ({ account, role, origin, old: old.get(key), now: now.get(key) }));
  });
}

/** For messages. */
export function inWords({ before, after }, { account, role, old, now }) {
  const { username } = after.accounts.get(account) ?? before.accounts.get(account);
  const { name } = before.roles.get(role) ?? after.roles.get(role);
  return `${username} ${!old ? "gained" : now ? "has a new end date for" : "lost"} ${name}`;
}

/** Who holds what, as `accountId roleId`, sorted. */
export const holdings = (state) =>
  [...state.accounts.values()]
    .flatMap((account) => rolesHeld(state, account).map((role) => `${account.id} ${role.id}`))
    .sort();
