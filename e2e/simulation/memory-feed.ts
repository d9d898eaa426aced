import { isDeepStrictEqual } from "node:util";

/**
 * A feed for the directory in memory. `listing()` gives its people and groups as a full read would, each by id.
 * Nothing waits, so `next` gives an empty report where a real feed would give none.
 */
export function memoryFeed(listing) {
  let reported = null;
  const changedIn = (old, now, type) =>
    [...new Set([...old.keys(), ...now.keys()])]
      .filter((id) => !isDeepStrictEqual(old.get(id)?.entry, now.get(id)?.entry))
      .map((externalId) => ({ externalId, name: null, type }));

  async function next() {
    const [old, now] = [reported, listing()];
    reported = now;
    if (!old) return { cursor: "now", entries: [], gap: "There is no cursor." };
    const entries = [...changedIn(old.people, now.people, "person"), ...changedIn(old.groups, now.groups, "group")];
    return { cursor: "now", entries };
  }

  async function read(entries, stored) {
    const { people, groups } = listing();
    const ids = new Set();
    let hasMoved = false;
    for (const { externalId, type } of entries) {
      if (type === "person") ids.add(externalId);
      else if (stored.groups.find((group) => group.externalId === externalId)?.dn !== groups.get(externalId)?.dn) {
        hasMoved = true;
      } else {
        const old = (await stored.membersOf(externalId)).map((member) => member.externalId);
        const now = groups.get(externalId)?.entry.members ?? [];
        for (const id of [...old, ...now]) if (old.includes(id) !== now.includes(id)) ids.add(id);
      }
    }
    const missing = await stored.peopleWithIds([...ids].filter((id) => !people.has(id)));
    return {
      people: [...ids].flatMap((id) => people.get(id)?.person ?? []),
      goneIds: missing.map(({ externalId }) => externalId),
      groups: [...groups].map(([externalId, { dn }]) => ({ externalId, dn })),
      badEntries: [],
      incomplete: hasMoved ? "A group has come, gone or moved." : undefined,
    };
  }
  return { method: "Memory", blindSpots: [], seesDeletions: true, next, read, async close() {} };
}
