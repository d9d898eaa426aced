import { hash, randomBytes, timingSafeEqual } from "node:crypto";
import { v7 } from "uuid";

/** Ids in time order keep index writes at the end of the index. */
export const newId = (): string => v7();

export const newToken = (): string => randomBytes(32).toString("base64url");

export const digest = (text: string): string => hash("sha256", text, "base64url");

export const sameToken = (left: string, right: string): boolean =>
  timingSafeEqual(Buffer.from(digest(left)), Buffer.from(digest(right)));
