import { Timeline } from "@/components/changes/timeline";
import { HistoryFilters } from "@/components/history/history-filters";
import { SearchBox } from "@/components/table/filters";
import { Page } from "@/components/ui/layout";
import { consolePage } from "@/lib/auth/page";
import { historyFilterSchema, historyQuerySchema } from "@/lib/model/history";
import { listHistory } from "@/lib/services/history/list";

export const metadata = { title: "History" };

export default consolePage(["view-history"], async ({ context, search }) => {
  const filter = historyFilterSchema.parse(search);
  const toolbar = (
    <>
      <SearchBox label="Search target names" />
      <HistoryFilters context={context} filter={filter} />
    </>
  );
  return (
    <Page title="History" about="Every change, refusal and sign-in, newest first.">
      <Timeline
        page={await listHistory(context, historyQuerySchema.parse(search))}
        filters={filter}
        toolbar={toolbar}
      />
    </Page>
  );
});
