import type { DirectoryReading, SourcePerson } from "./directory";

export interface Connection<Settings> {
  settings: Settings;
  /** The bind password or client secret; empty when there is none. */
  secret: string;
  /** The attributes that profiles and the attribute map read, in lower case. */
  attributes: string[];
}

export interface ProbeResult {
  message: string;
  people: Pick<SourcePerson, "name" | "username" | "email" | "groups">[];
  groups: string[];
  warnings: string[];
}

export type PasswordCheck =
  { outcome: "proven"; person: SourcePerson } | { outcome: "not-found" } | { outcome: "refused"; cause: string };

/** One kind of source. Every failure is a Problem whose field is a path in the settings, or `secret`. */
export interface Provider<Settings> {
  /** Checks the settings against the real server. */
  probe(connection: Connection<Settings>): Promise<ProbeResult>;
  /** Everyone, or an error: never a part. */
  readAll?(
    connection: Connection<Settings>,
    onProgress: (read: { people: number; groups: number }) => void,
  ): Promise<DirectoryReading>;
  checkPassword?(connection: Connection<Settings>, login: string, password: string): Promise<PasswordCheck>;
}
