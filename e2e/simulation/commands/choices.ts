import fc from "fast-check";
import { accountNamed } from "../tables";

// A command holds numbers, and picks with them from what exists when it runs. So any command can follow any other,
// which is what lets a failing sequence be shrunk.

export const index = fc.nat(999);
export const pick = (things, number) => things[(Number(number) || 0) % things.length];
export const oneOf = (...values) => fc.constantFrom(...values);
export const oneIn = (times) => fc.nat(times - 1).map((number) => number === times - 1);

export const role = oneOf("editor", "editor", "curator", "curator", "reader", "cashier", "registrar", "administrator");

/** Mostly someone who has the ordinary permission, so that the finer rules get their turn. */
export const staff = (...likely) =>
  fc.oneof({ weight: 9, arbitrary: oneOf(...likely) }, oneOf("admin", "ada", "kofi", "rita", "remy"));

export const usernames = ({ state }) => [...state.accounts.values()].map(({ username }) => username).sort();

/** The directory's people first and more often, since most of what can go wrong needs a source too. A story gives a name. */
export function someAccount(simulation, number) {
  if (typeof number === "string" && accountNamed(simulation.state, number)) return number;
  const linked = [...simulation.state.accounts.values()]
    .filter(({ entry }) => entry)
    .map(({ username }) => username)
    .sort();
  return pick([...linked, ...linked, ...usernames(simulation)], number);
}

/** A context for the name, which is refused like any other request if that account is gone. */
export const contextOf = async (site, name) =>
  (await site.account(name)) ? site.as(name) : { ...site.root, actor: { type: "anonymous", name, channel: "console" } };
