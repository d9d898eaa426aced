import type { Column } from "@/components/table/data-table";
import { Time } from "@/components/ui/time";
import type { VersionView } from "@/lib/services/profiles/list";
import { VersionStateBadge } from "./version-state";

export const STATE_AND_AUTHOR: Column<VersionView>[] = [
  { header: "State", cell: (version) => <VersionStateBadge state={version.state} /> },
  {
    header: "Written",
    secondary: true,
    cell: (version) => (
      <span className="text-muted">
        <bdi className="text-ink">{version.authorName}</bdi>, <Time at={version.createdAt} />
      </span>
    ),
  },
];
