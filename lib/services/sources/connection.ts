import type { Keys } from "@/lib/crypto/keys";
import { unseal } from "@/lib/crypto/seal";
import type { ReadDb } from "@/lib/db/client";
import { Problem } from "@/lib/model/errors";
import { quote } from "@/lib/model/names";
import type { Connection } from "@/lib/model/provider";
import type { SourceValue } from "@/lib/model/source";
import type { Site, SourceState } from "@/lib/model/world";
import { profilesOf } from "@/lib/rules/judge/sources";
import { templateAttributes } from "@/lib/rules/template";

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
function attributesRead(source: SourceState, site: Site): string[] {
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
): Promise<Connection<SourceValue["settings"]>> {
  const secret = await storedSecret(dependencies, source.id);
  return { settings: source.value.settings, secret, attributes: attributesRead(source, site) };
}
