import { Plus, Server } from "lucide-react";
import { JobStateBadge } from "@/components/changes/job-state";
import { PartlyDeletedBadge } from "@/components/changes/partly-deleted";
import { Dash, DataTable, RowTitle } from "@/components/table/data-table";
import { SearchBox } from "@/components/table/filters";
import { Badge } from "@/components/ui/badges/badge";
import { ButtonLink } from "@/components/ui/button";
import { EmptyState, Page } from "@/components/ui/layout";
import { Time } from "@/components/ui/time";
import { consolePage } from "@/lib/entry/auth/page";
import { listQuerySchema } from "@/lib/model/common/listing";
import { count } from "@/lib/model/common/names";
import { listSources } from "@/lib/services/sources/list";

export const metadata = { title: "Sources" };

export default consolePage(["view-console"], async ({ context, search, can }) => {
  const query = listQuerySchema.parse(search);
  const actions = can("administer-sources") && (
    <ButtonLink href="/sources/new" look="primary">
      <Plus aria-hidden /> New source
    </ButtonLink>
  );
  return (
    <Page title="Sources" about="Where people and their groups come from." actions={actions}>
      <DataTable
        label="Sources"
        page={await listSources(context, query)}
        filters={{ q: query.q }}
        rowKey={(source) => source.id}
        toolbar={<SearchBox label="Search sources" />}
        empty={
          <EmptyState icon={Server} title="There are no sources yet" action={actions}>
            Connect a directory to bring in its people. Nothing changes until you have previewed a sync and applied it.
          </EmptyState>
        }
        columns={[
          {
            header: "Source",
            cell: ({ id, value, traits, conflicts, deleting }) => (
              <RowTitle href={`/sources/${id}`} name={value.name} below={traits.address}>
                {deleting && <PartlyDeletedBadge />} {!value.enabled && <Badge>Off</Badge>}{" "}
                {conflicts > 0 && <Badge tone="warn">{count(conflicts, "conflict")}</Badge>}
              </RowTitle>
            ),
          },
          { header: "Type", secondary: true, cell: (source) => source.traits.typeLabel },
          {
            header: "Last sync",
            cell: ({ lastSync }) =>
              lastSync ? (
                <span className="flex flex-wrap items-center gap-x-2 text-muted">
                  <JobStateBadge job={lastSync} /> <Time at={lastSync.createdAt} />
                </span>
              ) : (
                <Dash />
              ),
          },
          { header: "Profiles", secondary: true, end: true, cell: (source) => source.profiles.length },
          { header: "Accounts", end: true, cell: (source) => source.accounts.toLocaleString("en") },
        ]}
      />
    </Page>
  );
});
