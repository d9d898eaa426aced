import type { Entry } from "../protocol/entry";
import type { DirectoryKind } from "../settings";

const DAY = 86_400_000;
export const ACCOUNT_DISABLED_FLAG = 0x2;
/** Active Directory counts in steps of 100 ns from 1601. */
const MILLISECONDS_TO_1970 = 11_644_473_600_000;
/** OpenLDAP's and FreeIPA's. */
const END_TIMES = ["pwdendtime", "krbprincipalexpiration"];

/** Several are operational, so a server sends them only when asked by name. */
export const lockAttributes = (kind: DirectoryKind): string[] =>
  kind === "active-directory"
    ? ["useraccountcontrol", "accountexpires"]
    : ["pwdaccountlockedtime", "nsaccountlock", "shadowexpire", ...END_TIMES];

/** The generalized time (RFC 4517, 3.3.13) that the attribute holds, to the second. */
export function timeOf(entry: Entry, attribute: string): number | null {
  const [text] = entry.texts(attribute);
  const parts = text && /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)?(\d\d)?(?:[.,]\d+)?(Z|[+-]\d\d)(\d\d)?$/.exec(text);
  if (!parts) return null;
  const [, year, month, day, hour, minute = "00", second = "00", zone, zoneMinutes = "00"] = parts;
  const offset = zone === "Z" ? zone : `${zone}:${zoneMinutes}`;
  const time = Date.parse(`${year}-${month}-${day}T${hour}:${minute}:${second}${offset}`);
  return Number.isNaN(time) ? null : time;
}

export const hasPassed = (entry: Entry, attribute: string, now: number): boolean =>
  (timeOf(entry, attribute) ?? Number.POSITIVE_INFINITY) <= now;

/** Any other time in this attribute is a lock-out after wrong passwords, which a stranger can cause. */
export const isLockedForGood = (entry: Entry): boolean =>
  /^000001010000(00)?Z$/.test(entry.texts("pwdaccountlockedtime")[0] ?? "");

/** 389's lock. */
export const hasAccountLock = (entry: Entry): boolean =>
  entry.texts("nsaccountlock")[0]?.trim().toLowerCase() === "true";

/** Whether an administrator has locked the entry, or its end date has come. */
export function isDisabled(entry: Entry, kind: DirectoryKind, now: number): boolean {
  const number = (name: string) => Number(entry.texts(name)[0] ?? 0);
  // For both end dates, zero and below mean never.
  if (kind === "active-directory") {
    const expires = number("accountexpires");
    return (
      (number("useraccountcontrol") & ACCOUNT_DISABLED_FLAG) !== 0 ||
      (expires > 0 && expires / 10_000 - MILLISECONDS_TO_1970 <= now)
    );
  }
  const lastDay = number("shadowexpire");
  return (
    isLockedForGood(entry) ||
    hasAccountLock(entry) ||
    (lastDay > 0 && lastDay * DAY <= now) ||
    END_TIMES.some((attribute) => hasPassed(entry, attribute, now))
  );
}
