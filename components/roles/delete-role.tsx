import { ConfirmButton } from "@/components/ui/action-button";
import { deleteRoleAction } from "@/lib/entry/actions/roles";
import { PROTECTION_NOUNS } from "@/lib/model/access/protections";
import { count, quote } from "@/lib/model/common/names";
import { LARGE_DELETION } from "@/lib/model/jobs/job";
import type { RoleDetail } from "@/lib/services/roles/list";

export function DeleteRole({ role }: { role: RoleDetail }) {
  const dependants = [
    role.handMadeGrants > 0 && `${count(role.handMadeGrants, "grant")} made by hand.`,
    ...role.profileGrants.map(
      ({ name, grants }) =>
        `${count(grants, "grant")} from the profile ${quote(name)}, which may create the role again.`,
    ),
    role.protections.length > 0 &&
      `Its holders' protection from ${role.protections.map((each) => PROTECTION_NOUNS[each]).join(", ")}.`,
    role.groupDeletedWith !== null && `The directory group ${quote(role.groupDeletedWith)}.`,
  ].filter((line) => line !== false);
  const naming = role.namedBy.map((profile) => quote(profile.name)).join(", ");
  const background = role.profileGrants.reduce((sum, each) => sum + each.grants, role.handMadeGrants) >= LARGE_DELETION;
  return (
    <ConfirmButton
      action={deleteRoleAction}
      input={{ id: role.id, background }}
      done={background ? undefined : "The role is deleted."}
      goTo={background ? "/jobs/:id" : "/roles"}
      label={role.deleting ? "Finish deleting" : "Delete"}
      title={`Delete the role ${quote(role.name)}?`}
      confirm={role.holders > 0 ? `Delete and take it from ${count(role.holders, "holder")}` : "Delete 1 role"}
      obstacle={naming && `Rows of ${naming} name this role. Remove those rows first.`}
    >
      <p>
        {dependants.length > 0
          ? "These go with it, and cannot be brought back:"
          : "Nobody holds it, and nothing is protected through it."}
      </p>
      <ul className="list-disc space-y-1 ps-5">
        {dependants.map((line) => (
          <li key={line}>{line}</li>
        ))}
      </ul>
    </ConfirmButton>
  );
}
