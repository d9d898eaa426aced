import { Download } from "lucide-react";
import { buttonClass } from "@/components/ui/button";
import { withQuery } from "@/components/ui/link";

const FORMATS = { csv: "CSV", jsonl: "JSON Lines" };

export const ExportLinks = ({
  what,
  query,
}: {
  what: "export" | "report";
  query: Record<string, string | undefined>;
}) => (
  <span className="ms-auto flex gap-2">
    {Object.entries(FORMATS).map(([format, label]) => (
      <a
        key={format}
        href={withQuery(`/api/console/history/${what}`, { ...query, format })}
        download
        aria-label={`Export as ${label}`}
        className={buttonClass()}
      >
        <Download aria-hidden /> {label}
      </a>
    ))}
  </span>
);
