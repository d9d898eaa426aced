"use client";

import { parseAsString, useQueryStates } from "nuqs";
import { createContext, type ReactNode, type TransitionStartFunction, useContext, useTransition } from "react";

const Loading = createContext<{ loading: boolean; startTransition?: TransitionStartFunction }>({ loading: false });

/** Holds a list and the controls that change its address, so that the list can show it is loading. */
export function QueryScope({ children }: { children: ReactNode }) {
  const [loading, startTransition] = useTransition();
  return <Loading value={{ loading, startTransition }}>{children}</Loading>;
}

export function WhileLoading({ children }: { children: ReactNode }) {
  const { loading } = useContext(Loading);
  return (
    <div aria-busy={loading} className="transition-opacity delay-150 aria-busy:opacity-50">
      {children}
    </div>
  );
}

/** Reads and sets these keys of the address. Any change but a turn of the page goes back to the first page. */
export function useQueryKeys(keys: readonly string[]) {
  const { startTransition } = useContext(Loading);
  const parsers = Object.fromEntries([...keys, "page"].map((key) => [key, parseAsString]));
  const [values, setValues] = useQueryStates(parsers, { shallow: false, startTransition });
  const set = (changed: Record<string, string | null>, history: "push" | "replace" = "push") =>
    void setValues({ page: null, ...changed }, { history, scroll: "page" in changed });
  return [values, set] as const;
}
