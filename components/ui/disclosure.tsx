"use client";

import { type ReactNode, useEffect, useRef, useState } from "react";

interface Props {
  className?: string;
  /** A `<summary>`. */
  summary: ReactNode;
  content(): ReactNode;
}

/** A `<details>` whose content is made when it is first opened. In a long list, most never are. */
export function Disclosure({ className, summary, content }: Props) {
  const element = useRef<HTMLDetailsElement>(null);
  const [opened, setOpened] = useState(false);
  // It may have been opened before the page's scripts arrived.
  useEffect(() => {
    if (element.current?.open) setOpened(true);
  }, []);
  return (
    <details ref={element} className={className} onToggle={() => setOpened(true)} suppressHydrationWarning>
      {summary}
      {opened && content()}
    </details>
  );
}
