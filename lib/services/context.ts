import type { Keys } from "@/lib/crypto/keys";
import type { Database } from "@/lib/db/client";
import type { Actor } from "@/lib/model/actor";

export interface Dependencies extends Pick<Database, "db" | "pool"> {
  keys: Keys;
}

/** The first argument of every service: who is asking, and what to work with. */
export interface Context extends Dependencies {
  actor: Actor;
}
