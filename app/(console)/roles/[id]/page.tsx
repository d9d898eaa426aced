import { RoleForm } from "@/components/roles/role-form";
import { consolePage } from "@/lib/auth/page";
import { roleValue } from "@/lib/model/role";
import { getRole } from "@/lib/services/roles/roles";

export default consolePage(["view-console"], async ({ context, id }) => {
  const role = await getRole(context, id);
  const value = roleValue(role);
  return <RoleForm key={JSON.stringify(value)} base={{ id, value }} giveable={role.giveable} lock={role.lock} />;
});
