import type { Db } from "@/lib/db/client";
import { jsonValue } from "@/lib/db/sql";
import type { Ref } from "@/lib/model/change";
import { storable } from "@/lib/model/names";
import type { Transaction } from "../commit/transaction";

interface About {
  target: Ref;
  source: Ref;
}

/** Keeps something at an account until a person dismisses it. It is never sent. */
export async function pinToAccount(db: Db, kind: string, { target, source }: About, text: string): Promise<void> {
  const operation = jsonValue({ kind, target, source, before: null, after: null });
  const place = { sourceId: source.id, accountId: target.id };
  await db.outboxEntry.create({ data: { ...place, kind, operation, state: "refused", error: storable(text) } });
}

/** For a write that went through, but did less than a person would expect. */
export async function warnAtAccount(
  transaction: Transaction,
  { target, source }: About,
  reason: string,
): Promise<void> {
  const kind = "write-back.warning";
  await pinToAccount(transaction.db, kind, { target, source }, reason);
  await transaction.record([{ change: { kind, target, source, before: null, after: null, reason } }]);
}
