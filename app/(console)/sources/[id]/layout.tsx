import { PartlyDeleted, PartlyDeletedBadge } from "@/components/changes/partly-deleted";
import { SourceActions } from "@/components/sources/source-actions";
import { Badge } from "@/components/ui/badges/badge";
import { Page } from "@/components/ui/layout";
import { Tabs } from "@/components/ui/tabs";
import { keepSourceAction } from "@/lib/entry/actions/sources";
import { consolePage } from "@/lib/entry/auth/page";
import { findDeletionJob } from "@/lib/services/jobs/deletions";
import { getSource } from "@/lib/services/sources/list";

export const metadata = { title: "Source" };

export default consolePage(["view-console"], async ({ context, id, can, children }) => {
  const source = await getSource(context, id);
  const { name, enabled } = source.value;
  const { typeLabel, address, writeBack } = source.traits;
  const tabs = [
    { href: `/sources/${id}`, label: "Overview" },
    { href: `/sources/${id}/conflicts`, label: "Conflicts", count: source.conflicts },
    { href: `/sources/${id}/settings`, label: "Settings" },
    can("view-history") && { href: `/sources/${id}/history`, label: "History" },
  ];
  return (
    <Page
      title={name}
      badges={
        <>
          {source.deleting && <PartlyDeletedBadge />}
          {!enabled && <Badge>Off</Badge>}
          {writeBack && <Badge tone="accent">Write-back</Badge>}
        </>
      }
      about={`${typeLabel} at ${address}`}
      back={{ href: "/sources", label: "Sources" }}
      actions={can("administer-sources") && <SourceActions source={source} />}
    >
      {source.deleting && (
        <PartlyDeleted
          target={{ id, name }}
          job={await findDeletionJob(context, "source-delete", id)}
          keep={can("administer-sources") && keepSourceAction}
          ifKept="Accounts that the deletion unlinked stay so. They become conflicts at their next sync or sign-in, and can be linked again from there."
        >
          Accounts that are still linked sign in and are synced as before. Nobody else can sign in through this source
          or be linked to it.
        </PartlyDeleted>
      )}
      <Tabs label="Source" tabs={tabs} />
      {children}
    </Page>
  );
});
