import { Plus, RefreshCw } from "lucide-react";
import { JobsTable } from "@/components/jobs/jobs-table";
import { ScheduleSection } from "@/components/jobs/schedule";
import { RowTitle } from "@/components/table/data-table";
import { ButtonLink } from "@/components/ui/button";
import { EmptyState, Nothing, Section, Stat, Stats } from "@/components/ui/layout";
import { consolePage } from "@/lib/auth/page";
import { listQuerySchema } from "@/lib/model/listing";
import { listJobs } from "@/lib/services/jobs/list";
import { getSource } from "@/lib/services/sources/list";

export default consolePage(["view-console"], async ({ context, id, search, can }) => {
  const [source, jobs] = await Promise.all([
    getSource(context, id),
    listJobs(context, { ...listQuerySchema.parse(search), source: id }),
  ]);
  const newProfile = can("edit-mappings") && (
    <ButtonLink href={`/profiles/new?source=${id}`}>
      <Plus aria-hidden /> New profile
    </ButtonLink>
  );
  return (
    <>
      <Stats>
        <Stat label="Linked accounts" href={`/users?source=${id}`}>
          {source.accounts}
        </Stat>
        {source.syncable && <Stat label="Groups seen">{source.groups}</Stat>}
        <Stat label="Conflicts" href={`/sources/${id}/conflicts`}>
          {source.conflicts}
        </Stat>
      </Stats>
      {source.syncable && <ScheduleSection source={source} editable={can("administer-sources")} />}
      <Section title="Mapping profiles" flush actions={newProfile}>
        {source.profiles.length === 0 && (
          <Nothing>No profile reads this source, so its people get accounts but no roles.</Nothing>
        )}
        <ul className="divide-y">
          {source.profiles.map((profile) => (
            <li key={profile.id} className="px-4 py-2">
              <RowTitle href={`/profiles/${profile.id}`} name={profile.name} />
            </li>
          ))}
        </ul>
      </Section>
      {(source.syncable || jobs.total > 0) && (
        <JobsTable
          page={jobs}
          empty={
            <EmptyState icon={RefreshCw} title="It has not been synced yet">
              Preview a sync to see what would change. Nothing is applied until you say so.
            </EmptyState>
          }
        />
      )}
    </>
  );
});
