import { listedGroups } from "../directory";

/** The names by which rows reach groups. They are learnt only from what is applied. */
export class GroupNames {
  groups = new Map();

  /** What a complete read would teach. With `shown`, only as much of it as that earlier read had too. */
  newsIn(directory, shown) {
    const listed = listedGroups(directory);
    const seen = listed
      .map(([id, { name }]) => [id, { name, known: this.groups.get(id)?.name }])
      .filter(([, { name, known }]) => name !== known);
    const gone = [...this.groups]
      .filter(([id, { name }]) => name && !listed.some(([other]) => other === id))
      .map(([id]) => id);
    if (!shown) return { seen, gone };
    const wasShown = ([id, { name }]) => shown.seen.some(([other, group]) => other === id && group.name === name);
    return { seen: seen.filter(wasShown), gone: gone.filter((id) => shown.gone.includes(id)) };
  }

  /** A copy that has learnt all that the directory says now. */
  withAllOf(directory) {
    const copy = Object.assign(new GroupNames(), { groups: structuredClone(this.groups) });
    copy.learn(this.newsIn(directory));
    return copy;
  }

  learn({ seen, gone = [] }) {
    for (const id of gone) if (this.groups.has(id)) this.groups.get(id).name = null;
    for (const [id, { name, known }] of seen) {
      const old = this.groups.get(id);
      // A newer name has been learnt while this news waited.
      if (known && old?.name && old.name !== known) continue;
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
