"use client";

import { createContext, type ReactNode, useContext, useState } from "react";
import { Button } from "@/components/ui/button";

interface Selection {
  /** Kept from page to page. */
  ids: string[];
  /** Everything that matches the filters, on every page. */
  all: boolean;
  total: number;
  pageIds: string[];
  set(ids: string[], all?: boolean): void;
}

const Selected = createContext<Selection | null>(null);

export function useSelection(): Selection & { count: number } {
  const selection = useContext(Selected);
  if (!selection) throw new Error("This table has no selection.");
  return { ...selection, count: selection.all ? selection.total : selection.ids.length };
}

interface ScopeProps {
  pageIds: string[];
  total: number;
  /** The filters as text. When they change the selection is dropped, so it never holds rows that are out of sight. */
  filters: string;
  children: ReactNode;
}

export function SelectionScope({ pageIds, total, filters, children }: ScopeProps) {
  const [state, setState] = useState({ ids: [] as string[], all: false, filters });
  if (state.filters !== filters) setState({ ids: [], all: false, filters });
  const set = (ids: string[], all = false) => setState({ ids, all, filters });
  return <Selected value={{ ids: state.ids, all: state.all, total, pageIds, set }}>{children}</Selected>;
}

/** Ticks one row, or with no `id` the whole page. */
export function SelectBox({ id, label }: { id?: string; label: string }) {
  const { ids, all, pageIds, set } = useSelection();
  const mine = id ? [id] : pageIds;
  const present = all ? pageIds : ids;
  const checked = mine.every((each) => present.includes(each));
  const others = present.filter((each) => !mine.includes(each));
  const partly = (input: HTMLInputElement | null) => {
    if (input) input.indeterminate = !checked && others.length < present.length;
  };
  return (
    <input
      ref={partly}
      type="checkbox"
      aria-label={label}
      className="block size-4"
      checked={checked}
      onChange={() => set(checked ? others : [...others, ...mine])}
    />
  );
}

export function SelectionBar({ children }: { children: ReactNode }) {
  const { count, total, all, set } = useSelection();
  if (count === 0) return null;
  return (
    <section
      aria-label="Selection"
      className="panel sticky bottom-4 z-10 mx-auto flex w-fit max-w-full flex-wrap items-center gap-2 border-edge/50 px-3 py-2 shadow-lg **:-scroll-mb-16"
    >
      <p role="status" className="font-medium tabular-nums">
        {all ? `All ${count.toLocaleString("en")} matching` : `${count.toLocaleString("en")} selected`}
      </p>
      {count < total && (
        <button type="button" className="link min-h-6" onClick={() => set([], true)}>
          Select all {total.toLocaleString("en")} matching
        </button>
      )}
      <span className="mx-1 h-5 border-s max-md:hidden" />
      {children}
      <Button look="quiet" onClick={() => set([])}>
        Clear
      </Button>
    </section>
  );
}
