import type { Connection } from "@/lib/connectors/provider";
import { Problem } from "@/lib/model/common/errors";
import { quote } from "@/lib/model/common/names";
import type { SourceSettings } from "@/lib/model/sources/source";
import type { Site, SourceState } from "@/lib/model/state/site";
import { profilesOf } from "@/lib/model/state/site";
import type { Keys } from "@/lib/platform/crypto/keys";
import { unseal } from "@/lib/platform/crypto/seal";
import { templateAttributes } from "@/lib/rules/mapping/template";
import type { ReadDb } from "@/lib/store/postgres/client";

export async function storedSecret({ db, keys }: { db: ReadDb; keys: Keys }, sourceId: string): Promise<string> {
  const row = await db.source.findUnique({ where: { id: sourceId }, select: { name: true, secret: true } });
  if (!row?.secret) return "";
  const secret = unseal(keys.storage, sourceId, row.secret);
  if (secret !== null) return secret;
  throw new Problem(
    "invalid",
    `The stored secret of ${quote(row.name)} cannot be decrypted. Enter it again.`,
    "secret",
  );
}

/** Drafts count too, so that their impact can be shown after the next sync. */
export function attributesRead(source: SourceState, site: Site): string[] {
  const templates = profilesOf(source.id, site).flatMap(({ live, newest }) =>
    [live, newest].flatMap((version) => version?.definition.template || []),
  );
  const mapped = source.value.attributeMap.map((entry) => entry.attribute.toLowerCase());
  return [...new Set([...templates.flatMap(templateAttributes), ...mapped])].sort();
}

export async function connectionTo(
  dependencies: { db: ReadDb; keys: Keys },
  source: SourceState,
  site: Site,
): Promise<Connection<SourceSettings>> {
  const secret = await storedSecret(dependencies, source.id);
  return { settings: source.value.settings, secret, attributes: attributesRead(source, site) };
}
