import type { Provider } from "@/lib/connectors/provider";
import { openFeed } from "./follow/open-feed";
import { readDirectory } from "./full-read/read-directory";
import { authenticate } from "./read/authenticate";
import { probeDirectory } from "./read/probe";
import type { LdapSettings } from "./settings";
import { KIND_NAMES } from "./settings";
import { renameSecretField, targetOf } from "./target";

export const ldapProvider: Provider<LdapSettings> = {
  async probe(connection) {
    const { url, kind, people, groups, findings, warnings } = await probeDirectory(targetOf(connection)).catch(
      renameSecretField,
    );
    return {
      message: `Connected to ${url} (${kind === "openldap" ? "LDAP" : KIND_NAMES[kind]}).`,
      people: people.map(({ name, username, email, groups }) => ({ name, username, email, groups })),
      groups: groups.map((group) => group.dn),
      findings,
      warnings,
    };
  },

  readAll(connection, onProgress) {
    const { attributes } = connection;
    return readDirectory(targetOf(connection), { attributes, onProgress }).catch(renameSecretField);
  },

  openFeed(connection, cursor) {
    const { attributes, pollMs } = connection;
    return openFeed(targetOf(connection), cursor, { attributes, pollMs }).catch(renameSecretField);
  },

  checkPassword(connection, login, password) {
    const { attributes } = connection;
    return authenticate(targetOf(connection), login, password, { attributes }).catch(renameSecretField);
  },
};
