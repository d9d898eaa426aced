import { Ban, Check } from "lucide-react";
import { Table } from "@/components/table/data-table";
import { Badge } from "@/components/ui/badge";
import { LockReason } from "@/components/ui/notice";
import { PROTECTION_LABELS, PROTECTIONS } from "@/lib/model/protections";
import { STEP_NUMBERS, type Step } from "@/lib/rules/protection";
import type { Verdicts } from "@/lib/services/protection/matrices";

export const STEP_LABELS: Record<Step, string> = {
  bypass: "Bypass",
  "own-account": "Own account",
  "user-row": "The target's rule",
  role: "The target's roles",
  unprotected: "Nothing applies",
};

export function VerdictsTable({ verdicts }: { verdicts: Verdicts }) {
  return (
    <Table
      label="Verdicts"
      rows={PROTECTIONS.map((name) => ({ name, ...verdicts[name] }))}
      rowKey={(row) => row.name}
      columns={[
        {
          header: "Change",
          cell: (row) => <span className="font-medium whitespace-nowrap">{PROTECTION_LABELS[row.name]}</span>,
        },
        {
          header: "Verdict",
          cell: ({ allowed, permitted }) => (
            <span className="whitespace-nowrap">
              {!allowed && (
                <Badge tone="bad">
                  <Ban aria-hidden /> Protected
                </Badge>
              )}
              {allowed && !permitted && (
                <Badge tone="warn">
                  <Ban aria-hidden /> Not permitted
                </Badge>
              )}
              {allowed && permitted && (
                <Badge tone="good">
                  <Check aria-hidden /> Allowed
                </Badge>
              )}
            </span>
          ),
        },
        {
          header: "Step",
          cell: ({ step }) => (
            <span className="whitespace-nowrap text-muted">
              {STEP_NUMBERS[step]}. {STEP_LABELS[step]}
            </span>
          ),
        },
        {
          header: "Rule",
          cell: (row) => (
            <div className="min-w-56">
              <p>{row.reason}</p>
              {!row.permitted && <LockReason>{row.permissionReason}</LockReason>}
            </div>
          ),
        },
      ]}
    />
  );
}
