import { unescape as decodePercents } from "node:querystring";
import { standardName } from "@/lib/model/ldap/attribute-names";
import { parseDn } from "@/lib/model/ldap/dn";
import { isUnder, rdnText, sameDn } from "@/lib/model/ldap/dn-names";
import type { LdapConnection } from "../protocol/connection";
import type { Entry } from "../protocol/entry";
import { sectionFilter } from "../protocol/filters";
import type { Search } from "../protocol/search";
import { readIfAllowed } from "../protocol/search";
import type { LdapSettings } from "../settings";
import { basesOf } from "../settings";

/** A page of groups carries all their members, so it is kept far smaller than a page of people. */
const MAX_GROUPS_PER_PAGE = 50;

export function groupSearch(settings: LdapSettings, attributes: string[]): Search {
  const { scope } = settings.groups;
  const hasMembers = attributes.includes("member");
  return {
    section: "groups",
    kind: settings.kind,
    bases: basesOf(settings.groups),
    scope: scope === "subtree" ? "sub" : "one",
    filter: sectionFilter(settings, "groups"),
    // An empty list would ask for every attribute; 1.1 asks for none.
    attributes: attributes.length > 0 ? attributes : ["1.1"],
    pageSize: hasMembers ? Math.min(settings.pageSize, MAX_GROUPS_PER_PAGE) : settings.pageSize,
  };
}

/** 389's are in the order that a source of the kind `openldap` takes them, so that setting its kind keeps each group's id. */
const SERVER_IDS = {
  openldap: ["entryuuid"],
  "389-ds": ["entryuuid", "nsuniqueid"],
  "active-directory": ["objectguid"],
};

/** The server's own id first: what identifies people may be something that groups lack, such as a staff number. */
export const groupIdAttributes = ({ kind, users }: LdapSettings) => [
  ...new Set([...SERVER_IDS[kind], users.idAttribute.toLowerCase()]),
];

/** A dynamic group has a URL in place of members. The server lists them when it is read, but no search finds them. */
export const URL_ATTRIBUTES = ["memberurl", "labeleduri"];

/** The attributes that the filters in a dynamic group's URLs test. */
function attributesInUrls(group: Entry): string[] {
  const filters = URL_ATTRIBUTES.flatMap((name) => group.texts(name))
    .filter((url) => /^ldap[si]?:/i.test(url))
    .map((url) => decodePercents(url.split("?")[3] ?? ""));
  return filters.flatMap((filter) => filter.match(/(?<=^|\()[\w.-]+/g) ?? []).map(standardName);
}

export const memberAttributes = ({ kind }: LdapSettings) =>
  kind === "active-directory" ? ["member"] : ["member", "uniquemember", "memberuid"];

/** A uniqueMember may end in a bit string (`#'0101'B`) that is no part of the DN. */
export const uniqueMemberDns = (group: Entry) =>
  group.texts("uniquemember").map((value) => value.replace(/(?<!\\)#'[01]*'B$/, ""));

/** All that says who is in a group. */
export function groupAttributes(settings: LdapSettings): string[] {
  const attributes = groupIdAttributes(settings);
  if (settings.kind === "active-directory") attributes.push("objectsid");
  else attributes.push(...URL_ATTRIBUTES);
  if (settings.groups.primaryGroup) attributes.push("objectclass", "gidnumber");
  if (settings.groups.membership === "group-entries") attributes.push(...memberAttributes(settings));
  else if (settings.groups.nested) attributes.push("memberof");
  return attributes;
}

export const isPosixGroup = (group: Entry) => group.texts("objectclass").some((name) => /^posixgroup$/i.test(name));

/** The attributes of a person's own entry that can make them a member of this group. */
export const decidingAttributes = (group: Entry, settings: LdapSettings): string[] => [
  ...attributesInUrls(group),
  ...(settings.groups.primaryGroup && isPosixGroup(group) ? ["gidnumber"] : []),
];

/**
 * Every group of the source's classes that nesting may pass through. The bases and the filter choose only which groups
 * are proposed, so this searches each naming context that holds a base, from as high up as the bind account can see.
 */
export async function nestingSearch(
  connection: LdapConnection,
  settings: LdapSettings,
  attributes: string[],
): Promise<Search> {
  const unfiltered = { ...settings, groups: { ...settings.groups, filter: "" } };
  return { ...groupSearch(unfiltered, attributes), bases: await visibleTops(connection, settings), scope: "sub" };
}

/** The highest entry that the bind account can see above each base, within that base's naming context. */
export async function visibleTops(connection: LdapConnection, settings: LdapSettings): Promise<string[]> {
  const contexts = (await readIfAllowed(connection, "", ["namingContexts"]))?.texts("namingcontexts") ?? [];
  const isContext = (dn: string) => contexts.some((each) => sameDn(each, dn));
  const tops: string[] = [];
  for (const base of [...basesOf(settings.groups), ...basesOf(settings.users)]) {
    const rdns = parseDn(base) ?? [];
    const upwards = rdns.map((_, index) => rdns.slice(index).map(rdnText).join(","));
    // A server that hides its naming contexts nearly always has its domain as one.
    const context =
      contexts.length > 0
        ? upwards.findIndex(isContext)
        : rdns.findIndex(([part]) => part?.type.toLowerCase() === "dc");
    const downwards = [base, ...upwards.slice(1, Math.max(context, 0) + 1)].reverse();
    if (downwards.some((dn) => tops.some((top) => sameDn(top, dn)))) continue;
    tops.push((await firstVisible(connection, downwards.slice(0, -1))) ?? base);
  }
  // A search does not always go on into a naming context below its own.
  return tops.filter((top) => isContext(top) || !tops.some((other) => isUnder(top, other)));
}

async function firstVisible(connection: LdapConnection, dns: string[]): Promise<string | undefined> {
  for (const dn of dns) if (await readIfAllowed(connection, dn, ["1.1"])) return dn;
  return undefined;
}
