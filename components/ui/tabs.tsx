"use client";

import clsx from "clsx";
import { usePathname } from "next/navigation";
import { Link } from "./link";

export interface Tab {
  href: string;
  label: string;
  count?: number;
}

/** Each tab is its own address, so it can be linked to and reloaded. */
export function Tabs({ label, tabs }: { label: string; tabs: (Tab | false | null)[] }) {
  const path = usePathname();
  const shown = tabs.filter((tab): tab is Tab => Boolean(tab));
  if (shown.length < 2) return null;
  return (
    <nav aria-label={label} className="flex gap-5 overflow-x-auto border-b">
      {shown.map(({ href, label, count }) => (
        <Link
          key={href}
          href={href}
          aria-current={path === href ? "page" : undefined}
          className={clsx(
            "border-b-2 py-2 font-medium whitespace-nowrap -outline-offset-2",
            path === href ? "border-accent" : "border-[transparent] text-muted hover:text-ink",
          )}
        >
          {label}
          {count ? (
            <span className="ms-1.5 rounded-full bg-warn-soft px-1.5 text-xs text-warn">
              {count.toLocaleString("en")}
            </span>
          ) : null}
        </Link>
      ))}
    </nav>
  );
}
