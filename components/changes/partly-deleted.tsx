import { Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { ConfirmButton } from "@/components/ui/action-button";
import { Badge } from "@/components/ui/badges/badge";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { quote } from "@/lib/model/common/names";
import type { Ref } from "@/lib/model/common/ref";
import type { Action } from "@/lib/model/common/result";
import { isRunning } from "@/lib/model/jobs/job";
import type { JobView } from "@/lib/services/jobs/list";

export const PartlyDeletedBadge = () => (
  <Badge tone="bad">
    <Trash2 aria-hidden /> Partly deleted
  </Badge>
);

interface Props {
  target: Ref;
  job: JobView | null;
  /** Absent for someone who may not delete it. */
  keep: Action<{ id: string }, void> | false;
  /** What becomes of those who have already lost it, if it is kept. */
  ifKept: string;
  /** How it works meanwhile. */
  children: ReactNode;
}

export function PartlyDeleted({ target, job, keep, ifKept, children }: Props) {
  const running = job !== null && isRunning(job.state);
  const title = running ? "It is being deleted." : "Its deletion stopped part of the way.";
  return (
    <Notice tone="warn" title={title}>
      <p>
        {children} {!running && "It stays so until someone finishes deleting it, or keeps it."}
      </p>
      <div className="flex flex-wrap items-center gap-3 pt-1">
        {job && (
          <Link href={`/jobs/${job.id}`} className="link">
            {running ? "Follow its progress" : "See the last attempt"}
          </Link>
        )}
        {keep && !running && (
          <ConfirmButton
            action={keep}
            input={{ id: target.id }}
            done="It is kept."
            look="plain"
            confirmLook="primary"
            label="Keep it"
            title={`Keep ${quote(target.name)}?`}
            confirm="Give up the deletion"
          >
            <p>{ifKept}</p>
          </ConfirmButton>
        )}
      </div>
    </Notice>
  );
}
