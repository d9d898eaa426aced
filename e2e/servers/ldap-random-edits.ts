import fc from "fast-check";
import { Attribute, Change, type Client, ResultCodeError } from "ldapts";
import { expect } from "vitest";
import { addMarker, startFollower } from "./ldap-follower";
import { targetOf } from "./ldap-target";

// Random edits on a real server. After each few, what a feed gave must agree with a new full read.

const UNITS = ["a", "b", "c"];
const [PEOPLE, GROUPS] = [5, 6];
const KINDS = {
  ...{ join: 8, leave: 4, nest: 5, unnest: 2, retitle: 3, lock: 1, primary: 2, choose: 1, rule: 1 },
  ...{ renamePerson: 1, movePerson: 2, togglePerson: 1, renameGroup: 1, moveGroup: 1, toggleGroup: 1, renameUnit: 0.5 },
};
const edit = fc.record({
  kind: fc.oneof(
    ...Object.entries(KINDS).map(([kind, share]) => ({ arbitrary: fc.constant(kind), weight: share * 2 })),
  ),
  person: fc.nat(PEOPLE - 1),
  group: fc.nat(GROUPS - 1),
  other: fc.nat(GROUPS - 1),
  unit: fc.constantFrom(...UNITS),
  flag: fc.boolean(),
});

/** Sources that read the same entries in different ways. */
function variants(unitDn) {
  const [a, b, c] = UNITS.map(unitDn);
  const some = { baseDn: [a, b], filter: "(description=chosen)" };
  return [
    { users: { baseDn: [a, b, c] }, groups: { baseDn: [a, b, c], nested: false } },
    { users: { baseDn: [a, b], filter: "(!(title=clerk))" }, groups: { ...some, nested: true, primaryGroup: true } },
    { users: { baseDn: [a, b, c] }, groups: { baseDn: a, nested: true }, pageSize: 2 },
    { users: { baseDn: [a, c] }, groups: { ...some, nested: true, membership: "member-of" } },
  ];
}

/** Makes a small directory below `top`, and gives the function that applies one edit to it. */
async function arrange(admin: Client, top: string, kind: string) {
  const isAd = kind === "active-directory";
  const types = isAd
    ? ["group"]
    : [
        "groupOfNames",
        "groupOfNames",
        "groupOfUniqueNames",
        "groupOfNames",
        "posixGroup",
        kind === "389-ds" ? "groupOfNames" : "groupOfURLs",
      ];
  // Entries of the unit "a" are in a container of their own, which can be renamed without renaming a base.
  let container = "inner";
  const parentOf = (unit) => (unit === "a" ? `ou=${container},ou=a,${top}` : `ou=${unit},${top}`);
  const dnOf = ({ name, unit, type }) => `${type || isAd ? "cn" : "uid"}=${name},${parentOf(unit)}`;
  const make = (letter, index) => ({ name: `${letter}${index}`, unit: UNITS[index % 3], exists: false, type: "" });
  const people = Array.from({ length: PEOPLE }, (_, index) => make("p", index));
  const groups = Array.from({ length: GROUPS }, (_, index) => ({
    ...make("g", index),
    type: types[index % types.length],
  }));
  const url = (title) => `ldap:///${top}??sub?(title=${title})`;

  function attributesOf({ name, type }) {
    if (isAd) return { objectClass: type || "user", sAMAccountName: name, description: "chosen" };
    const common = { objectClass: [type || "inetOrgPerson", "extensibleObject"], cn: name, gidNumber: "500" };
    if (!type) return { ...common, sn: name, title: "nurse" };
    const members = {
      groupOfNames: { member: "cn=nobody" },
      groupOfUniqueNames: { uniqueMember: "cn=nobody" },
      groupOfURLs: { memberURL: url("dean") },
    };
    return { ...common, description: "chosen", ...members[type] };
  }
  async function toggle(entry) {
    await (entry.exists ? admin.del(dnOf(entry)) : admin.add(dnOf(entry), attributesOf(entry)));
    entry.exists = !entry.exists;
  }
  async function move(entry, changes) {
    if (dnOf({ ...entry, ...changes }) === dnOf(entry)) return;
    await admin.modifyDN(dnOf(entry), dnOf({ ...entry, ...changes }));
    Object.assign(entry, changes);
  }
  const rename = (entry) =>
    move(entry, { name: entry.name.endsWith("x") ? entry.name.slice(0, -1) : `${entry.name}x` });
  const modify = (entry, operation, type, value) =>
    admin.modify(dnOf(entry), new Change({ operation, modification: new Attribute({ type, values: [value] }) }));
  function list(group, operation, member) {
    if (group.type === "groupOfURLs") return;
    if (group.type === "posixGroup") return modify(group, operation, "memberUid", member.name);
    return modify(group, operation, group.type === "groupOfUniqueNames" ? "uniqueMember" : "member", dnOf(member));
  }
  async function setPrimary(person, group, flag) {
    if (!isAd) return modify(person === people[0] ? group : person, "replace", "gidNumber", flag ? "500" : "501");
    const { searchEntries } = await admin.search(dnOf(group), { scope: "base", attributes: ["primaryGroupToken"] });
    await modify(person, "replace", "primaryGroupID", String(searchEntries[0]?.primaryGroupToken));
  }

  for (const dn of [top, ...UNITS.map((unit) => `ou=${unit},${top}`), parentOf("a")])
    await admin.add(dn, { objectClass: "organizationalUnit" });
  for (const entry of [...people, ...groups]) await toggle(entry);

  return async ({ kind, unit, flag, ...picked }) => {
    const [person, group, other] = [people[picked.person], groups[picked.group], groups[picked.other]];
    const edits = {
      join: () => list(group, "add", person)?.catch(edits.leave),
      leave: () => list(group, "delete", person),
      nest: () => list(group, "add", other)?.catch(edits.unnest),
      unnest: () => list(group, "delete", other),
      retitle: () => modify(person, "replace", "title", { a: "nurse", b: "clerk", c: "dean" }[unit]),
      lock: () =>
        isAd
          ? modify(person, "replace", "userAccountControl", flag ? "546" : "544")
          : modify(person, "replace", "shadowExpire", flag ? "1" : "-1"),
      primary: () => setPrimary(person, group, flag),
      choose: () => modify(group, "replace", "description", flag ? "chosen" : "other"),
      rule: () =>
        groups[5].type === "groupOfURLs" && modify(groups[5], "replace", "memberURL", url(flag ? "nurse" : "dean")),
      renamePerson: () => rename(person),
      movePerson: () => move(person, { unit }),
      togglePerson: () => toggle(person),
      renameGroup: () => rename(group),
      moveGroup: () => move(group, { unit }),
      toggleGroup: () => toggle(group),
      async renameUnit() {
        await admin.modifyDN(parentOf("a"), `ou=${container}x,ou=a,${top}`);
        container += "x";
      },
    };
    // Otherwise half of the entries would soon be missing, and most edits refused.
    if (flag) for (const entry of [person, group]) if (!entry.exists) await toggle(entry);
    const existed = [person.exists, group.exists];
    try {
      await edits[kind]();
    } catch (error) {
      // Such as removing someone who is not a member.
      if (error instanceof ResultCodeError) return "refused";
      throw error;
    }
    return (existed[0] && !person.exists) || (existed[1] && !group.exists) ? "delete" : kind;
  };
}

const structureOf = ({ groups }) => groups.map(({ memberCount: _count, ...group }) => group);

/** Gives how many times a feed's reading changed someone and needed no full read. */
export async function checkRandomEdits(
  server,
  admin: Client,
  { suffix, seed, steps, reopens = false },
): Promise<number> {
  const top = `ou=run${seed},${suffix}`;
  const kind = server.settings.kind ?? "openldap";
  const apply = await arrange(admin, top, kind);
  const classes = kind === "openldap" && {
    objectClasses: ["groupOfNames", "groupOfUniqueNames", "posixGroup", "groupOfURLs"],
  };
  const followers = await Promise.all(
    variants((unit) => `ou=${unit},${top}`).map((variant) =>
      startFollower(targetOf(server, { ...variant, groups: { ...variant.groups, ...classes } }), () =>
        addMarker(admin, top),
      ),
    ),
  );
  let followed = 0;
  const batches = fc.sample(fc.array(edit, { minLength: 1, maxLength: 4 }), { seed, numRuns: steps });
  for (const [step, edits] of batches.entries()) {
    const isAway = reopens && step % 3 === 2;
    if (isAway) for (const { feed } of followers) await feed.close();
    const done: string[] = [];
    for (const each of edits) done.push(await apply(each));
    const check = async (follower, variant) => {
      const where = `seed ${seed}, step ${step}, variant ${variant}: ${done} ${JSON.stringify(edits)}`;
      if (isAway) await follower.reopen();
      const before = structureOf(follower.whole);
      const { gap, incomplete, people: read, goneIds } = await follower.catchUp();
      const { people } = follower;
      await follower.readAll();
      if (gap) return expect(done, `${gap} ${where}`).toContain("renameUnit");
      if (done.includes("delete") && !follower.feed.seesDeletions) return;
      // Even a reading that asks for a full read has everyone, in a directory this small.
      expect(people, where).toEqual(follower.people);
      if (incomplete) return expect(structureOf(follower.whole), `${incomplete} ${where}`).not.toEqual(before);
      expect(structureOf(follower.whole), where).toEqual(before);
      if (read.length + goneIds.length > 0) followed++;
    };
    await Promise.all(followers.map(check));
  }
  return followed;
}
