import type { GroupWrite } from "@/lib/model/changes/write-back-change";
import { refOf } from "@/lib/model/common/ref";
import { sameDn } from "@/lib/model/ldap/dn-names";
import { roleValue } from "@/lib/model/site/role";
import { renamingOfGroup } from "@/lib/rules/write-back/derive";
import type { Context } from "@/lib/services/core/context";
import { transact } from "@/lib/services/core/transact";
import type { Transaction } from "@/lib/services/core/transaction";
import { noteRenamedGroups } from "@/lib/services/mapping/group-names";
import { inGroupNamed } from "@/lib/store/load/members";
import { sql } from "@/lib/store/postgres/sql";
import type { Destination, OutboxEntry } from "./deliver";
import { deliver } from "./deliver";

/** Makes one write about a group, and settles its row. */
export async function deliverGroup(context: Context, destination: Destination, row: OutboxEntry, write: GroupWrite) {
  const { source } = destination;
  const dn = row.groupName ?? "";
  const { renamedGroup: renamed } = await deliver(destination, row);

  await transact(context, "signed-in", async (transaction) => {
    const { db } = transaction;
    await db.outboxEntry.updateMany({
      where: { id: row.id },
      data: { state: "sent", sentAt: new Date(), error: null },
    });
    if (write.kind === "directory.group-create") return;
    // Its members' records name the group, so they are read again.
    const named = sql`lower(text) IN (lower(${dn}), lower(${renamed?.formerDn ?? dn}))`;
    await db.$executeRaw`
      INSERT INTO outbox_entry (source_id, account_id, kind, entry_id, operation, state)
      SELECT i.source_id, i.account_id, o.kind, i.external_id, o.operation, 'written' FROM identity i, outbox_entry o
      WHERE o.id = ${row.id} AND ${inGroupNamed(source.id, named)}`;
    if (renamed) await followGroup(transaction, destination, write, dn, renamed);
  });
}

async function followGroup(
  transaction: Transaction,
  { source }: Destination,
  write: GroupWrite,
  old: string,
  { dn, externalId }: { dn: string; externalId: string | undefined },
): Promise<void> {
  const { db, site } = transaction;
  if (externalId) await noteRenamedGroups(transaction, source.id, [{ externalId, dn }]);
  await db.outboxEntry.updateMany({
    where: { sourceId: source.id, groupName: old, state: "waiting" },
    data: { groupName: dn },
  });
  const role = site.roles.get(write.target.id);
  if (!role?.mirror || !sameDn(role.mirror.group, old)) return;
  const [target, before] = [refOf(role), roleValue(role)];
  const after = { ...before, mirror: { ...role.mirror, group: dn } };
  await transaction.commit([{ kind: "role.update", target, before, after, reason: "Its group was renamed." }]);
  // The role may have been renamed again while this waited.
  if (role.name !== write.target.name) await transaction.commit([renamingOfGroup(source, target, dn)]);
}
