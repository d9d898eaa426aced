import { listedGroups } from "../directory";

/** The names by which rows reach groups. They are learnt only from what is applied. */
export class GroupNames {
  groups = new Map();

  /** What a complete read would teach. */
  newsIn(directory) {
    const listed = listedGroups(directory);
    return {
      seen: listed.filter(([id, { name }]) => this.groups.get(id)?.name !== name),
      gone: [...this.groups]
        .filter(([id, { name }]) => name && !listed.some(([other]) => other === id))
        .map(([id]) => id),
    };
  }

  learn({ seen, gone = [] }) {
    for (const id of gone) if (this.groups.has(id)) this.groups.get(id).name = null;
    for (const [id, { name }] of seen) {
      const old = this.groups.get(id);
      this.groups.set(id, { name, former: [...(old?.former ?? []), ...(old?.name ? [old.name] : [])] });
    }
    const inUse = [...this.groups.values()].map(({ name }) => name);
    for (const [id, group] of this.groups) {
      group.former = group.former.filter((name) => !inUse.includes(name));
      if (!group.name && group.former.length === 0) this.groups.delete(id);
    }
  }

  /** A sign-in tells the present names of one person's groups, and adds no group. */
  learnFromSignIn(groups) {
    this.learn({ seen: groups.filter(([id]) => this.groups.has(id)) });
  }

  forget(present, former) {
    const group = [...this.groups.values()].find(
      ({ name, former: names }) => name === present && names.includes(former),
    );
    group.former = group.former.filter((name) => name !== former);
  }

  /** Every name by which an `equals` row matches the group that is called this. */
  namesOf(present) {
    const bearers = [...this.groups.values()].filter(({ name }) => name === present);
    return bearers.length === 1 ? [present, ...bearers[0].former] : [present];
  }
}
