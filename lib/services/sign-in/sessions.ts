import { newId } from "@/lib/crypto/tokens";
import type { Actor } from "@/lib/model/actor";
import type { ChangeOf, Ref } from "@/lib/model/change";
import type { Permission } from "@/lib/model/permissions";
import { accountRef } from "@/lib/model/world";
import { transact } from "../commit/transact";
import { found } from "../commit/transaction";
import type { Context, Dependencies } from "../context";
import { permissionsFor } from "../permission";

export const SESSION_SECONDS = 12 * 3600;

/** Where a sign-in comes from. */
export interface Client {
  address: string;
  userAgent: string;
}

export function openSession(
  target: Ref,
  method: string,
  client: Client,
  hidden: Omit<ChangeOf<"session.open">["hidden"], "id"> = {},
): ChangeOf<"session.open"> {
  const expiresAt = new Date(Date.now() + SESSION_SECONDS * 1000).toISOString();
  const after = { method, address: client.address.slice(0, 64), userAgent: client.userAgent.slice(0, 300), expiresAt };
  return { kind: "session.open", target, before: null, after, hidden: { id: newId(), ...hidden } };
}

export interface Viewer {
  actor: Extract<Actor, { type: "account" }>;
  permissions: Set<Permission>;
}

/** Looked up on every request, which is how a block, a lost role or a revoked session takes effect at once. */
export async function resolveSession({ db }: Pick<Dependencies, "db">, sessionId: string): Promise<Viewer | null> {
  const [row] = await db.$queryRaw<{ id: string; name: string; withheld: string[] }[]>`
    SELECT a.id::text, a.username AS name, s.withheld FROM session s JOIN account a ON a.id = s.account_id
    WHERE s.id = ${sessionId}::uuid AND s.expires_at > now() AND a.status = 'active'`;
  if (!row) return null;
  const actor = { type: "account", channel: "console", sessionId, ...row } as const;
  return { actor, permissions: await permissionsFor({ db, actor }) };
}

/** Ends one's own sign-in, or another person's as their administrator. */
export function closeSession(context: Context, { id }: { id: string }): Promise<void> {
  return transact(context, "signed-in", async (transaction) => {
    const session = found(
      await transaction.db.session.findUnique({ where: { id }, include: { account: true } }),
      "sign-in",
    );
    const own = context.actor.type === "account" && context.actor.sessionId === id;
    const reason = own ? "Signed out." : "Ended from the console.";
    await transaction.commit([
      { kind: "session.close", target: accountRef(session.account), before: null, after: null, hidden: { id }, reason },
    ]);
  });
}
