import { fieldValues } from "@/lib/model/account";
import type { Attributes } from "@/lib/model/directory";
import { Problem } from "@/lib/model/errors";
import type { Described } from "@/lib/rules/mapping/proposals";
import { flattenAttributes } from "@/lib/rules/template";

export interface Pasted extends Described {
  username: string | null;
}

const USERNAME_KEYS = ["username", "preferred_username", "user", "uid", "samaccountname", "sub"];

/** A person from an object of attributes. In a directory's terms, `dn` is their entry and `memberOf` their groups. */
export function readPasted(text: string): Pasted {
  const attributes = readAttributes(text.trim());
  const first = (keys: string[]) => keys.flatMap((key) => fieldValues(attributes, key))[0];
  const groups = ["memberof", "groups"].flatMap((key) => fieldValues(attributes, key));
  return { username: first(USERNAME_KEYS) ?? null, name: first(["dn"]) ?? "", groups, attributes };
}

function readAttributes(text: string): Attributes {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new Problem("invalid", `This is not JSON: ${(error as Error).message}.`);
  }
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return flattenAttributes(value);
  throw new Problem("invalid", 'Give an object of attributes, such as {"roles": ["staff"]}.');
}
