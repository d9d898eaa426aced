import { providerOf } from "@/lib/connectors/registry";
import { isProblem, Problem } from "@/lib/model/common/errors";
import { nameKey, quote } from "@/lib/model/common/names";
import { accountRef } from "@/lib/model/state/account";
import type { SourceState } from "@/lib/model/state/site";
import { log } from "@/lib/platform/config/log";
import { verifyPassword } from "@/lib/platform/crypto/passwords";
import { connectionTo } from "@/lib/services/core/connection";
import type { Dependencies } from "@/lib/services/core/context";
import { loadSite } from "@/lib/services/core/site";
import { checkDirectoryPassword } from "@/lib/services/write-back/passwords/check-password";
import { admit, NoAccess, type VerifiedPerson } from "./admit";
import { directoriesWithCopy } from "./copied-password";
import { attemptSignIn, SignInFailure, signInLimit } from "./failures";
import { matchPasswordsSetByOthers } from "./known-to";
import { BLOCKED, type Client, openSession } from "./sessions";

/** The person is not told which part was wrong. */
const wrongPassword = (detail: string) => new SignInFailure("forbidden", "Wrong username or password.", detail);

async function findAccount({ db }: Dependencies, login: string) {
  const include = { identities: { select: { sourceId: true, externalId: true, usernameKey: true } } };
  const key = nameKey(login);
  return (
    (await db.account.findUnique({ where: { usernameKey: key }, include })) ??
    (await db.account.findUnique({ where: { emailKey: key }, include }))
  );
}
type Candidate = Awaited<ReturnType<typeof findAccount>>;

/** Checks a local password, then the directories. Gives the id of the new session. */
export async function signInWithPassword(
  dependencies: Dependencies,
  { login, password }: { login: string; password: string },
  client: Client,
): Promise<string> {
  const account = await findAccount(dependencies, login);
  const who = account?.id ?? nameKey(login);
  // The tight limit is per address, so that a stranger cannot lock a person out with ten guesses.
  const limits = [
    signInLimit(`sign-in ${client.address} ${who}`, 10),
    signInLimit(`sign-in from ${client.address}`, 200),
    signInLimit(`sign-in as ${who}`, 100),
  ];
  const signIn = async () => {
    if (password === "") throw wrongPassword("The password was empty.");
    return (await verifyPassword(account?.passwordHash, password)) && account
      ? afterLocalMatch(dependencies, account, password, client)
      : admit(dependencies, await askDirectories(dependencies, account, login, password), client);
  };
  return attemptSignIn(dependencies, { account: account ? accountRef(account) : undefined, client }, signIn, limits);
}

/** The local password matched. A directory that was sent the same password must accept it too, if it can be asked. */
async function afterLocalMatch(
  dependencies: Dependencies,
  account: NonNullable<Candidate>,
  password: string,
  client: Client,
): Promise<string> {
  for (const source of await directoriesWithCopy(dependencies, account.id)) {
    const readAt = new Date();
    const check = await checkDirectoryPassword(dependencies, source, account.id, password);
    if (!check) continue;
    if (check.outcome === "refused") throw wrongPassword(`${quote(source.value.name)}: ${check.cause}`);
    const verified = await verifiedBy(dependencies, source, { ...check, readAt }, password);
    return admit(dependencies, verified, client).catch((error: unknown) => {
      // An account that is allowed a local password needs no profile to let it in.
      if (!(error instanceof NoAccess)) throw error;
      return openLocalSession(dependencies, account, client);
    });
  }
  return openLocalSession(dependencies, account, client);
}

async function verifiedBy(
  { db }: Dependencies,
  { id: sourceId, revision }: SourceState,
  { person, groups, readAt }: Pick<VerifiedPerson, "person" | "groups" | "readAt">,
  password: string,
): Promise<VerifiedPerson> {
  const hashesSetByOthers = await matchPasswordsSetByOthers(db, { sourceId, externalId: person.externalId }, password);
  return { sourceId, revision, person, groups, readAt, hashesSetByOthers };
}

function openLocalSession(
  dependencies: Dependencies,
  account: NonNullable<Candidate>,
  client: Client,
): Promise<string> {
  return openSession(dependencies, account.username, client, async (transaction) => {
    // The password may have been changed, or the account blocked, while the hash was being checked.
    const present = await transaction.db.account.findUnique({ where: { id: account.id } });
    if (present?.passwordHash !== account.passwordHash) return wrongPassword("The password had just been changed.");
    if (present.status !== "active") return new Problem("forbidden", BLOCKED);
    return { account: accountRef(present), method: "password", knownTo: present.passwordKnownTo };
  });
}

async function askDirectories(
  dependencies: Dependencies,
  account: Candidate,
  login: string,
  password: string,
): Promise<VerifiedPerson> {
  let failure: Problem = wrongPassword(account ? "The password was wrong." : "No account has that name.");
  if (account?.isRoot) throw failure;
  const site = await loadSite(dependencies.db);
  const directories = [...site.sources.values()].filter(
    ({ value }) => value.enabled && value.signIn && providerOf(value).checkPassword,
  );
  // One that is being deleted turns newcomers away, so it must not answer for those of another.
  directories.sort((a, b) => Number(a.deleting ?? false) - Number(b.deleting ?? false));
  const linked = directories.filter(({ id }) => account?.identities.some((identity) => identity.sourceId === id));

  // One directory's password is not offered to another once it is known where the person belongs.
  for (const source of linked.length > 0 ? linked : directories) {
    try {
      const readAt = new Date();
      const connection = await connectionTo(dependencies, source, site);
      const ask = async (name: string) => providerOf(source.value).checkPassword?.(connection, name, password);
      const identity = account?.identities.find(({ sourceId }) => sourceId === source.id);
      // Someone who was given a separate account signs in by its username, which their directory does not know.
      const isNamedApart =
        identity && nameKey(login) === account?.usernameKey && identity.usernameKey !== account.usernameKey;
      const own = isNamedApart ? await ask(identity.usernameKey) : undefined;
      const isTheirs =
        own?.outcome === "refused" || (own?.outcome === "proven" && own.person.externalId === identity?.externalId);
      const check = isTheirs ? own : await ask(login);
      if (check?.outcome === "proven") return await verifiedBy(dependencies, source, { ...check, readAt }, password);
      if (check?.outcome === "refused") failure = wrongPassword(`${quote(source.value.name)}: ${check.cause}`);
    } catch (error) {
      if (!isProblem(error)) throw error;
      log.warn({ source: source.value.name, cause: error.message }, "A directory could not check a password");
      if (linked.length === 0 && account?.passwordHash) continue;
      const message = "The directory cannot be reached, so your password was not checked. Try again shortly.";
      failure = new SignInFailure("unreachable", message, `${message} ${quote(source.value.name)}: ${error.message}`);
    }
  }
  throw failure;
}
