import { RefreshCw } from "lucide-react";
import { ActionButton, ConfirmButton } from "@/components/ui/action-button";
import { deleteSourceAction, previewSyncAction } from "@/lib/entry/actions/sources";
import { count, quote } from "@/lib/model/common/names";
import { LARGE_DELETION } from "@/lib/model/jobs/job";
import type { SourceView } from "@/lib/services/sources/list";

export function SourceActions({ source }: { source: SourceView }) {
  const { id, value, accounts } = source;
  const readers = source.profiles.map((profile) => quote(profile.name)).join(", ");
  return (
    <>
      <ConfirmButton
        action={deleteSourceAction}
        input={{ id, background: accounts >= LARGE_DELETION }}
        goTo="/jobs/:id"
        label={source.deleting ? "Finish deleting" : "Delete"}
        title={`Delete the source ${quote(value.name)}?`}
        confirm={accounts > 0 ? `Delete and unlink ${count(accounts, "account")}` : "Delete 1 source"}
        obstacle={readers && `It is read by ${readers}. Delete those profiles first.`}
      >
        <p>
          {accounts > 0
            ? `Its ${count(accounts, "account")} stay, but can no longer sign in through it, and nothing blocks them when they leave.`
            : "No account is linked to it."}
        </p>
        {accounts > 0 && <p className="text-muted">It waits for a release if the guard holds it.</p>}
        <p>To stop using it for a while, turn it off instead.</p>
      </ConfirmButton>
      {source.syncable && (
        <ActionButton
          action={previewSyncAction}
          input={{ id }}
          goTo="/jobs/:id"
          look="primary"
          disabled={!value.enabled}
        >
          <RefreshCw aria-hidden /> Preview sync
        </ActionButton>
      )}
    </>
  );
}
