import type { BypassRow } from "@/lib/model/access/protections";
import { type ProfileDefinition, profileDefinitionSchema, type VersionState } from "@/lib/model/site/profile";
import { type Settings, SHIPPED_SETTINGS } from "@/lib/model/site/settings";
import type { Schedule } from "@/lib/model/sources/schedule";
import type { SourceValue } from "@/lib/model/sources/source";
import type { ProfileState, ProfileVersionState, RoleState, Site, SourceState } from "@/lib/model/state/site";
import type { ReadDb } from "@/lib/store/postgres/client";

export async function loadSettings(db: ReadDb): Promise<Settings> {
  const rows = await db.setting.findMany({ where: { key: { in: Object.keys(SHIPPED_SETTINGS) } } });
  return { ...SHIPPED_SETTINGS, ...Object.fromEntries(rows.map((row) => [row.key, row.value])) };
}

export async function loadRoles(db: ReadDb): Promise<Map<string, RoleState>> {
  const [row] = await db.$queryRaw<{ roles: RoleState[] | null }[]>`
    SELECT json_strip_nulls(json_agg(r)) AS roles FROM (
      SELECT id, name, description, permissions, marked_privileged AS "markedPrivileged", assignable, protections, mirror,
        nullif(deleting, false) AS deleting
      FROM role ORDER BY name_key) r`;
  return new Map((row?.roles ?? []).map((role) => [role.id, role]));
}

/** Turns a stored source into what the rules need. Only its connector can, so the caller supplies this. */
export type SourceReader = (stored: SourceValue) => Pick<SourceState, "value" | "traits">;

export async function loadSourcesWith(read: SourceReader, db: ReadDb): Promise<Map<string, SourceState>> {
  const rows = await db.source.findMany({ include: { schedule: true }, orderBy: { nameKey: "asc" } });
  return new Map(
    rows.map(({ id, definition, revision, secret, bypass, schedule, deleting }) => [
      id,
      {
        id,
        ...read(definition as SourceValue),
        revision,
        hasSecret: secret !== null,
        schedule: schedule && (schedule.timing as Schedule),
        bypass: bypass as BypassRow,
        deleting,
      },
    ]),
  );
}

interface VersionRow {
  profileId: string;
  number: number;
  state: VersionState;
  authorId: string | null;
  publisherId: string | null;
  definition: unknown;
}

export const storedDefinition = (definition: unknown): ProfileDefinition => profileDefinitionSchema.parse(definition);

async function loadProfiles(db: ReadDb): Promise<Map<string, ProfileState>> {
  const rows = await db.profile.findMany({ orderBy: { nameKey: "asc" } });
  const profiles = new Map<string, ProfileState>(
    rows.map(({ id, name, sourceId, deleting }) => [id, { id, name, sourceId, deleting, live: null, newest: null }]),
  );
  if (profiles.size === 0) return profiles;
  const versions = await db.$queryRaw<VersionRow[]>`
    SELECT profile_id::text AS "profileId", number, state, author_id::text AS "authorId",
      publisher_id::text AS "publisherId", definition
    FROM profile_version WHERE state NOT IN ('superseded', 'retired') ORDER BY number`;
  for (const { profileId, definition, ...rest } of versions) {
    const profile = profiles.get(profileId);
    if (!profile) continue;
    const version: ProfileVersionState = { ...rest, definition: storedDefinition(definition) };
    profile.newest = version;
    if (version.state === "live") profile.live = version;
  }
  return profiles;
}

export async function loadSiteWith(read: SourceReader, db: ReadDb): Promise<Site> {
  return {
    now: new Date().toISOString(),
    settings: await loadSettings(db),
    roles: await loadRoles(db),
    sources: await loadSourcesWith(read, db),
    profiles: await loadProfiles(db),
  };
}
