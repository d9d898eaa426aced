import { RoleForm } from "@/components/roles/role-form";
import { Page } from "@/components/ui/layout";
import { consolePage } from "@/lib/auth/page";
import { giveablePermissions } from "@/lib/services/roles/roles";

export const metadata = { title: "New role" };

export default consolePage(["administer-roles"], ({ permissions }) => (
  <Page title="New role" back={{ href: "/roles", label: "Roles" }}>
    <RoleForm base={null} giveable={giveablePermissions(permissions)} />
  </Page>
));
