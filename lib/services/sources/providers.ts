import { casProvider } from "@/lib/cas/provider";
import { ldapProvider } from "@/lib/ldap/provider";
import type { Provider } from "@/lib/model/provider";
import type { SourceOfType, SourceType, SourceValue } from "@/lib/model/source";
import { oidcProvider } from "@/lib/oidc/provider";

const PROVIDERS: { [Type in SourceType]: Provider<SourceOfType<Type>["settings"]> } = {
  ldap: ldapProvider,
  cas: casProvider,
  oidc: oidcProvider,
};

export const providerOf = (source: Pick<SourceValue, "type">): Provider<SourceValue["settings"]> =>
  PROVIDERS[source.type];
