import { groupsOf, listedPeople } from "../directory";
import { named } from "../tables";
import { isPrivileged, isProtected, mayChangeRole } from "./rights";

export const grantKey = ({ role, origin }) => `${role} ${origin}`;

export const isListed = (directory, entry) =>
  listedPeople(directory).some(([id, { locked }]) => id === entry && !locked);

/** The ids of the roles that a definition's rows give a member of these groups. Its only pattern is `^team-(.+)`. */
function rolesGiven({ rows }, groups, state, names) {
  return rows.flatMap(({ match, value, roleId }) => {
    if (match === "equals") return groups.some((name) => names.namesOf(name).includes(value)) ? roleId : [];
    const roles = value === "" ? [] : groups.flatMap((name) => named(state.roles, /^team-(.+)/.exec(name)?.[1]) ?? []);
    return roles.filter((role) => !isPrivileged(role)).map(({ id }) => id);
  });
}

/** Whether a run may take this hand-made grant on the word of the profile's publisher. */
export const publisherMayTake = (state, account, role, publication) =>
  !isProtected(state, account, "roles") ||
  mayChangeRole(state, state.accounts.get(publication.by), account, state.roles.get(role));

/** The keys of the grants that a linked account should have once a complete sync of the directory has been applied. */
export function grantsAfterSync(account, state, { directory, groupNames, publications }) {
  const present = isListed(directory, account.entry);
  const keys = new Set(account.grants.filter(({ origin }) => present || origin === "person").map(grantKey));
  const groups = groupsOf(directory, account.entry).map(([, { name }]) => name);
  for (const { id, live, deleting } of present ? state.profiles.values() : []) {
    if (!live?.definition.enabled) continue;
    const { rows, revoke } = live.definition;
    const isNamed = (role) => rows.some((row) => row.roleId === role && row.value !== "");
    const isLeftAlone = (role) => !isNamed(role) && rows.some((row) => row.roleId === role);
    const given = rolesGiven(live.definition, groups, state, groupNames).filter((role) => !isLeftAlone(role));
    for (const role of given)
      if (!deleting && !state.roles.get(role).deleting) keys.add(grantKey({ role, origin: id }));
    for (const grant of revoke === "never" ? [] : account.grants) {
      const { role, origin } = grant;
      if (given.includes(role) || isLeftAlone(role)) continue;
      const isManaged =
        isNamed(role) || (rows.some(({ target }) => target === "from-match") && !isPrivileged(state.roles.get(role)));
      const takesHandMade =
        revoke === "exclusive" && isManaged && publisherMayTake(state, account, role, publications.get(id));
      if (origin === id || (origin === "person" && takesHandMade)) keys.delete(grantKey(grant));
    }
  }
  return keys;
}
