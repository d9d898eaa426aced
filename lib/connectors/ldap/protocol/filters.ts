import {
  AndFilter,
  ApproximateFilter,
  EqualityFilter,
  ExtensibleFilter,
  type Filter,
  GreaterThanEqualsFilter,
  LessThanEqualsFilter,
  NotFilter,
  OrFilter,
  PresenceFilter,
  SubstringFilter,
} from "ldapts";
import { Problem } from "@/lib/model/common/errors";
import { type LdapFilter, parseFilter } from "@/lib/model/ldap/filter";
import type { LdapSettings } from "../settings";

// Filters are built as objects and never as text, so no value can change their meaning.
export const anyEntry = new PresenceFilter({ attribute: "objectClass" });
export const equals = (attribute: string, value: string | Buffer) => new EqualityFilter({ attribute, value });
export const resembles = (attribute: string, value: string) => new ApproximateFilter({ attribute, value });
export const atLeast = (attribute: string, value: string) => new GreaterThanEqualsFilter({ attribute, value });
export const allOf = (...filters: Filter[]) => new AndFilter({ filters });
export const anyOf = (filters: Filter[]) => new OrFilter({ filters });
export const not = (filter: Filter) => new NotFilter({ filter });

const textOf = (bytes: Uint8Array) => Buffer.from(bytes).toString();

/** ldapts has a parser of its own, but it reads each escaped byte as a character, which garbles accents and GUIDs. */
function toLdapts(filter: LdapFilter): Filter {
  switch (filter.kind) {
    case "and":
      return allOf(...filter.parts.map(toLdapts));
    case "or":
      return anyOf(filter.parts.map(toLdapts));
    case "not":
      return not(toLdapts(filter.part));
    case "present":
      return new PresenceFilter({ attribute: filter.attribute });
    case "equal":
      return equals(filter.attribute, Buffer.from(filter.value));
    case "approximate":
      return resembles(filter.attribute, textOf(filter.value));
    case "at-least":
      return atLeast(filter.attribute, textOf(filter.value));
    case "at-most":
      return new LessThanEqualsFilter({ attribute: filter.attribute, value: textOf(filter.value) });
    case "substrings": {
      const pieces = filter.pieces.map(textOf);
      const { attribute } = filter;
      return new SubstringFilter({ attribute, initial: pieces[0], any: pieces.slice(1, -1), final: pieces.at(-1) });
    }
    case "extensible": {
      const { attribute, rule, inDn, value } = filter;
      return new ExtensibleFilter({ matchType: attribute, rule, dnAttributes: inDn, value: textOf(value) });
    }
  }
}

/** Any of the section's object classes, and its extra filter. */
export function sectionFilter(settings: LdapSettings, section: "users" | "groups"): Filter {
  const { objectClasses, filter } = settings[section];
  const classes = anyOf(objectClasses.map((name) => equals("objectClass", name)));
  if (filter === "") return classes;
  const reading = parseFilter(filter);
  if ("filter" in reading) return allOf(classes, toLdapts(reading.filter));
  throw new Problem("invalid", `This is not an LDAP filter: ${reading.mistake}.`, `${section}.filter`);
}
