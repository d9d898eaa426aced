import type { SourceGroup } from "@/lib/model/sources/people";
import type { PacedLoop } from "./paced-loop";

export interface GroupMembers extends SourceGroup {
  /** Positions in the list of people. One may come twice. */
  people: number[];
  subgroups: GroupMembers[];
}

/** The group and all those inside it, each once, so cycles end by themselves. */
async function withSubgroups(group: GroupMembers, forEach: PacedLoop): Promise<GroupMembers[]> {
  const reached = [group];
  const seen = new Set(reached);
  await forEach(reached, ({ subgroups }) => {
    for (const subgroup of subgroups) {
      if (!seen.has(subgroup)) reached.push(subgroup);
      seen.add(subgroup);
    }
  });
  return reached;
}

/**
 * Sets each group's `memberCount`, and gives the function that lists a person's groups in the order given.
 * It works in flat lists of numbers, which keeps ten million memberships small and quick to walk.
 */
export async function listMemberships(
  groups: GroupMembers[],
  people: number,
  leftOut: Iterable<number>,
  forEach: PacedLoop,
): Promise<(person: number) => string[]> {
  const lastGroup = new Int32Array(people);
  async function forEachMembership(visit: (person: number, group: number) => void): Promise<void> {
    lastGroup.fill(-1);
    // A mark past the last group makes the loop below skip them.
    for (const person of leftOut) lastGroup[person] = groups.length;
    for (const [position, group] of groups.entries()) {
      let count = 0;
      for (const reached of await withSubgroups(group, forEach)) {
        if (reached.people.length === 0) continue;
        await forEach(reached.people, (person) => {
          if ((lastGroup[person] as number) >= position) return;
          lastGroup[person] = position;
          count++;
          visit(person, position);
        });
      }
      group.memberCount = count;
    }
  }

  // Each person gets a stretch of one long list. `next` holds its size, then its start, and at last its end.
  const next = new Uint32Array(people);
  await forEachMembership((person) => (next[person] as number)++);
  let total = 0;
  for (let person = 0; person < next.length; person++) {
    const size = next[person] as number;
    next[person] = total;
    total += size;
  }
  const held = new Uint32Array(total);
  await forEachMembership((person, group) => {
    held[(next[person] as number)++] = group;
  });

  const dns = groups.map(({ dn }) => dn);
  return groupLister(dns, held, next);
}

/** Made apart, because a closure in `listMemberships` would keep every group's list of people in memory. */
function groupLister(dns: string[], held: Uint32Array, ends: Uint32Array): (person: number) => string[] {
  return (person) => {
    const start = ends[person - 1] ?? 0;
    const own = new Array<string>((ends[person] as number) - start);
    for (let at = 0; at < own.length; at++) own[at] = dns[held[start + at] as number] as string;
    return own;
  };
}
