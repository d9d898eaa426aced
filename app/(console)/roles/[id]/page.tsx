import { OutboxSection } from "@/components/changes/outbox";
import { RoleForm } from "@/components/roles/role-form";
import { consolePage } from "@/lib/entry/auth/page";
import { roleValue } from "@/lib/model/site/role";
import { getRole } from "@/lib/services/roles/list";
import { listMirrorSources } from "@/lib/services/write-back/mirrors";
import { getOutbox } from "@/lib/services/write-back/outbox/refusals";

export default consolePage(["view-console"], async ({ context, id, can }) => {
  const role = await getRole(context, id);
  const value = roleValue(role);
  return (
    <>
      <OutboxSection outbox={await getOutbox(context, { roleId: id })} editable={can("administer-sources")} />
      <RoleForm
        directories={await listMirrorSources(context)}
        key={JSON.stringify(value)}
        base={{ id, value }}
        giveable={role.giveable}
        lock={role.lock}
      />
    </>
  );
});
