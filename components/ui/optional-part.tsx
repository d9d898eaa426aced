"use client";

import { type ReactNode, useId } from "react";
import { useController } from "react-hook-form";

interface Props {
  name: string;
  label: string;
  help: string;
  /** What the value starts as when the box is ticked. */
  blank: object;
  children: ReactNode;
}

/** A tick box for a part of the form's value that may be absent, with that part's fields below it. */
export function OptionalPart({ name, label, help, blank, children }: Props) {
  const id = useId();
  const { field } = useController({ name });
  return (
    <>
      <div className="flex gap-2.5">
        <input
          id={id}
          type="checkbox"
          className="mt-0.5 size-4 shrink-0"
          aria-describedby={`${id}-help`}
          checked={Boolean(field.value)}
          onChange={(event) => field.onChange(event.target.checked ? structuredClone(blank) : null)}
        />
        <div className="min-w-0">
          <label htmlFor={id} className="block min-h-5 font-medium">
            {label}
          </label>
          <p id={`${id}-help`} className="text-xs text-muted">
            {help}
          </p>
        </div>
      </div>
      {field.value && children}
    </>
  );
}
