import type { Permission } from "@/lib/model/access/permissions";
import type { ErrorCode } from "@/lib/model/common/errors";
import { quote } from "@/lib/model/common/names";
import type { PersonAuthority } from "@/lib/model/state/authority";

export interface Refusal {
  allowed: false;
  code: Extract<ErrorCode, "forbidden" | "stale" | "conflict" | "invalid">;
  reason: string;
  field?: string | undefined;
}

export interface Consent {
  allowed: true;
  /** The protection rule that let the change through, where one had a say. */
  rule?: string;
  bypassed?: boolean;
}

export type Ruling = Refusal | Consent;

export const ALLOWED: Consent = { allowed: true };

const refusal =
  (code: Refusal["code"]) =>
  (reason: string, field?: string): Refusal => ({ allowed: false, code, reason, field });

export const forbidden = refusal("forbidden");
export const conflict = refusal("conflict");
export const invalid = refusal("invalid");
export const gone = (name: string): Refusal => refusal("stale")(`${quote(name)} no longer exists.`);
export const beingDeleted = (name: string, field?: string): Refusal =>
  conflict(`${quote(name)} is being deleted.`, field);
export const stale = (what: string, field?: string): Refusal =>
  refusal("stale")(`${what} was changed by someone else in the meantime.`, field);

export const forbiddenIf = (reason: string | null | undefined, field?: string): Refusal | null =>
  reason ? forbidden(reason, field) : null;

export const needs = (person: PersonAuthority, permission: Permission): Refusal | null =>
  person.permissions.has(permission) ? null : forbidden(`${quote(person.name)} lacks the permission ${permission}.`);
