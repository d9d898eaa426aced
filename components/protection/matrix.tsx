"use client";

import clsx from "clsx";
import { Trash2, TriangleAlert, Undo2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { HEADER_CELL, RowTitle, Scroller } from "@/components/table/data-table";
import { Button } from "@/components/ui/button";
import { PROTECTION_LABELS, PROTECTIONS, type Protection } from "@/lib/model/protections";
import { same } from "@/lib/model/same";
import type { Resolution } from "./cells";

export type Cells<Cell extends string> = Partial<Record<Protection, Cell>>;

export const BYPASSED_BY_ALL = "Every administrator bypasses this protection";

export function Matrix({
  label,
  subject,
  bypassedByAll = [],
  children,
}: {
  label: string;
  subject: string;
  bypassedByAll?: Protection[];
  children: ReactNode;
}) {
  return (
    <Scroller label={label}>
      <table aria-label={label} className="w-full">
        <thead className="border-b">
          <tr>
            <th scope="col" className={HEADER_CELL}>
              {subject}
            </th>
            {PROTECTIONS.map((protection) => (
              <th key={protection} scope="col" className={clsx(HEADER_CELL, "w-23 px-1! text-center!")}>
                {PROTECTION_LABELS[protection]}
                {bypassedByAll.includes(protection) && (
                  <span title={BYPASSED_BY_ALL}>
                    <TriangleAlert role="img" aria-label={BYPASSED_BY_ALL} className="ms-1 inline size-3 text-warn" />
                  </span>
                )}
              </th>
            ))}
            <th scope="col" className="w-28">
              <span className="sr-only">Actions</span>
            </th>
          </tr>
        </thead>
        <tbody className="divide-y">{children}</tbody>
      </table>
    </Scroller>
  );
}

interface RowProps<Cell extends string> {
  name: string;
  href: string;
  below?: ReactNode;
  saved: Cells<Cell>;
  editable: boolean;
  pending: boolean;
  cell(protection: Protection, value: Cell | undefined, set: (value: Cell | undefined) => void): ReactNode;
  onSave(cells: Cells<Cell>): void;
  remove?: ReactNode;
}

/** Edits wait for Save, so that a slip of the mouse or an arrow key changes nothing. */
export function MatrixRow<Cell extends string>({
  name,
  href,
  below,
  saved,
  editable,
  pending,
  cell,
  onSave,
  remove,
}: RowProps<Cell>) {
  const [draft, setDraft] = useState({ from: saved, cells: saved });
  if (!same(draft.from, saved)) setDraft({ from: saved, cells: saved });
  const dirty = !same(draft.cells, saved);
  const set = (protection: Protection) => (value: Cell | undefined) => {
    const { [protection]: _old, ...others } = draft.cells;
    setDraft({ from: saved, cells: value ? { ...others, [protection]: value } : others });
  };
  return (
    <tr className={clsx(dirty && "bg-canvas")}>
      <th scope="row" className="py-2 ps-4 pe-2 text-start font-normal">
        <RowTitle href={href} name={name} below={below} />
      </th>
      {PROTECTIONS.map((protection) => (
        <td key={protection} className="px-1 text-center">
          {cell(protection, draft.cells[protection], set(protection))}
        </td>
      ))}
      <td className="pe-2">
        <div className="flex justify-end gap-1">
          {dirty && (
            <>
              <Button look="primary" busy={pending} aria-label={`Save ${name}`} onClick={() => onSave(draft.cells)}>
                Save
              </Button>
              <Button
                look="quiet"
                aria-label={`Undo edits to ${name}`}
                onClick={() => setDraft({ from: saved, cells: saved })}
              >
                <Undo2 />
              </Button>
            </>
          )}
          {!dirty && editable && remove}
        </div>
      </td>
    </tr>
  );
}

export const REMOVE_ICON = <Trash2 />;

interface CellProps<Cell extends string> {
  label: string;
  options: Record<Cell, string>;
  value: Cell | undefined;
  empty: Resolution;
  disabled: boolean;
  onChange(value: Cell | undefined): void;
}

/** Says yes, says no, or says nothing; when it says nothing it shows, in brackets, what that comes to. */
export function ThreeStateCell<Cell extends string>({
  label,
  options,
  value,
  empty,
  disabled,
  onChange,
}: CellProps<Cell>) {
  const look = !value
    ? "border-dashed border-edge/70 text-muted"
    : value === Object.keys(options)[0]
      ? "border-accent bg-accent-soft font-medium text-accent"
      : "border-warn bg-warn-soft font-medium text-warn";
  return (
    <select
      aria-label={label}
      title={value ? undefined : `Not set. ${empty.reason}`}
      disabled={disabled}
      value={value ?? ""}
      onChange={(event) => onChange((event.target.value || undefined) as Cell | undefined)}
      className={clsx(
        "h-7 w-21 rounded-md border px-1 text-xs disabled:appearance-none disabled:text-center [&>option]:bg-surface [&>option]:text-ink",
        look,
      )}
    >
      <option value="">({empty.word})</option>
      {Object.entries<string>(options).map(([key, text]) => (
        <option key={key} value={key}>
          {text}
        </option>
      ))}
    </select>
  );
}
