import type { Filter } from "ldapts";
import type { PasswordCheck } from "@/lib/connectors/provider";
import { isProblem } from "@/lib/model/common/errors";
import { kindDefaults } from "@/lib/model/ldap/server-defaults";
import { isEmptyPassword, type LdapTarget, withConnection } from "../protocol/connect";
import { LdapConnection } from "../protocol/connection";
import type { Entry } from "../protocol/entry";
import { accountStateOf, bindProblem, isTransientError, RESULT, resultCodeOf } from "../protocol/failures";
import { anyOf, equals } from "../protocol/filters";
import { PasswordPolicyControl } from "../protocol/password-policy";
import { narrowed, type Search, searchSome } from "../protocol/search";
import type { LdapSettings } from "../settings";
import { hasPassed, isDisabled } from "./disabled";
import { groupsOfPerson } from "./groups-of-person";
import { isBadEntry, PeopleReader } from "./people";
import { findByWindowsName } from "./windows-names";

/** Servers drop the connection on an oversized request, which would read as an outage. */
const MAX_LENGTH = 1024;

const KERBEROS_EXPIRY = "krbpasswordexpiration";

const refused = (cause: string): PasswordCheck => ({ outcome: "refused", cause });

/** Null when the password is right. It has its own connection, so that groups are still read as the service. */
async function whyBindFails(
  settings: LdapSettings,
  url: string,
  entry: Entry,
  password: string,
): Promise<string | null> {
  const { dn } = entry;
  const policy = new PasswordPolicyControl();
  const connection = await LdapConnection.open({ ...settings, url });
  try {
    await connection.client.bind(dn, password, settings.kind === "active-directory" ? [] : [policy]);
    // FreeIPA accepts a temporary or expired password in a bind, so that it can be changed.
    if (hasPassed(entry, KERBEROS_EXPIRY, Date.now())) return "The account has an expired or temporary password.";
    return policy.state ? `The account ${policy.state}.` : null;
  } catch (error) {
    const problem = bindProblem(error, url, dn);
    if (isTransientError(error) || problem.field === "startTls") throw problem;
    const state =
      accountStateOf(error) ??
      (isDisabled(entry, settings.kind, Date.now()) ? "is disabled in the directory" : policy.state);
    if (state) return `The account ${state}.`;
    const code = resultCodeOf(error);
    // OpenLDAP reports a lock-out only if it is set to.
    if (entry.texts("pwdaccountlockedtime").length > 0)
      return "The account is locked out in the directory, or the password is wrong.";
    if (code === RESULT.invalidCredentials) return "The password is wrong.";
    return `The directory refused the account (LDAP result ${code}).`;
  } finally {
    connection.close();
  }
}

/** An id that people can edit can be copied, and the copy would sign in to the other person's account. */
async function sharesItsId(connection: LdapConnection, settings: LdapSettings, search: Search, entry: Entry) {
  const attribute = settings.users.idAttribute.toLowerCase();
  if (attribute === kindDefaults[settings.kind].users.idAttribute.toLowerCase()) return false;
  const sameId = entry.bytes(attribute).map((id) => equals(attribute, id));
  const holders = await searchSome(connection, narrowed(search, sameId), 2);
  return holders.some(({ dn }) => dn !== entry.dn);
}

/** Checks a username or e-mail and its password. An outage throws; it is never taken for a refusal. */
export async function authenticate(
  target: LdapTarget,
  login: string,
  password: string,
  options: { attributes: string[] },
): Promise<PasswordCheck> {
  if (isEmptyPassword(password)) return refused("The password is empty.");
  if (password.length > MAX_LENGTH) return refused("The password is too long.");
  const name = login.trim();
  if (name === "" || name.length > MAX_LENGTH || /\p{Cc}/u.test(name)) return { outcome: "not-found" };
  const { settings } = target;
  const { usernameAttribute, emailAttribute, idAttribute } = settings.users;
  return withConnection(target, async (connection) => {
    const reader = await PeopleReader.open(connection, settings, options.attributes);
    const expiry = settings.kind === "active-directory" ? [] : [KERBEROS_EXPIRY];
    const search = { ...reader.search, attributes: [...reader.search.attributes, ...expiry] };
    const find = (condition: Filter) => searchSome(connection, narrowed(search, [condition]), 2);
    let found = await find(anyOf([equals(usernameAttribute, name), equals(emailAttribute, name)]));
    if (found.length === 0 && settings.kind === "active-directory")
      found = await findByWindowsName(connection, name, find);
    const [entry, another] = found;
    if (!entry) return { outcome: "not-found" };
    if (another) return refused("More than one directory entry has this username or e-mail.");
    const cause = await whyBindFails(settings, connection.url, entry, password);
    if (cause) return refused(cause);
    const person = reader.read(entry);
    if (isBadEntry(person)) return refused(`The directory entry cannot be used. ${person.cause}`);
    if (await sharesItsId(connection, settings, search, entry)) {
      return refused(`The directory entry cannot be used. Another entry has the same ${idAttribute}.`);
    }
    // A failure reads as an outage, in which a local copy of the password serves. That must not let this person in.
    const groups = await groupsOfPerson(connection, settings, entry, person).catch((error: unknown) =>
      person.disabled && isProblem(error) ? undefined : Promise.reject(error),
    );
    if (!groups) return refused("The account is disabled in the directory.");
    return { outcome: "proven", person: { ...person, groups: groups.map(({ dn }) => dn) }, groups };
  });
}
