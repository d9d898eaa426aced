import { Check, KeyRound, Plus } from "lucide-react";
import { PartlyDeletedBadge } from "@/components/changes/partly-deleted";
import { Dash, DataTable, RowTitle } from "@/components/table/data-table";
import { SearchBox, SelectFilter } from "@/components/table/filters";
import { Badge } from "@/components/ui/badges/badge";
import { ButtonLink } from "@/components/ui/button";
import { EmptyState, Page } from "@/components/ui/layout";
import { consolePage } from "@/lib/entry/auth/page";
import { PROTECTION_LABELS } from "@/lib/model/access/protections";
import { count } from "@/lib/model/common/names";
import { ADMINISTRATOR_ID, roleQuerySchema } from "@/lib/model/site/role";
import { listRoles } from "@/lib/services/roles/list";

export const metadata = { title: "Roles" };

export default consolePage(["view-console"], async ({ context, search, can }) => {
  const query = roleQuerySchema.parse(search);
  const actions = can("administer-roles") && (
    <ButtonLink href="/roles/new" look="primary">
      <Plus aria-hidden /> New role
    </ButtonLink>
  );
  return (
    <Page
      title="Roles"
      about="People with assign-roles may give and take only the roles on the assignable list."
      actions={actions}
    >
      <DataTable
        label="Roles"
        page={await listRoles(context, query)}
        filters={{ q: query.q, show: query.show }}
        rowKey={(role) => role.id}
        empty={<EmptyState icon={KeyRound} title="There are no roles yet" action={actions} />}
        toolbar={
          <>
            <SearchBox label="Search roles" />
            <SelectFilter
              name="show"
              label="Kind"
              options={{ privileged: "Privileged", assignable: "Assignable", protected: "Protected" }}
            />
          </>
        }
        columns={[
          {
            header: "Role",
            sort: { key: "name", initially: "asc" },
            cell: (role) => (
              <RowTitle href={`/roles/${role.id}`} name={role.name} below={role.description}>
                {role.deleting && <PartlyDeletedBadge />}{" "}
                {role.privileged && (
                  <Badge tone="warn">
                    <KeyRound aria-hidden /> Privileged
                  </Badge>
                )}
              </RowTitle>
            ),
          },
          {
            header: "Permissions",
            secondary: true,
            cell: ({ id, permissions }) =>
              permissions.length === 0 ? (
                <Dash />
              ) : (
                <span title={permissions.join(", ")}>
                  {id === ADMINISTRATOR_ID ? "All" : count(permissions.length, "permission")}
                </span>
              ),
          },
          {
            header: "Protects",
            secondary: true,
            cell: (role) => role.protections.map((each) => PROTECTION_LABELS[each]).join(", ") || <Dash />,
          },
          {
            header: "Assignable",
            cell: (role) =>
              role.assignable ? <Check role="img" aria-label="Yes" className="size-4 text-good" /> : <Dash />,
          },
          { header: "Holders", end: true, cell: (role) => role.holders.toLocaleString("en") },
        ]}
      />
    </Page>
  );
});
