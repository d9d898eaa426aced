import { Circle, CircleCheck } from "lucide-react";
import { Section } from "@/components/ui/layout";
import { Link } from "@/components/ui/link";
import type { FirstSteps } from "@/lib/services/overview/first-steps";

export function Checklist({ steps }: { steps: FirstSteps }) {
  const source = steps.source ? `/sources/${steps.source}` : "/sources";
  const list = [
    {
      done: steps.source !== null,
      href: "/sources",
      title: "Add a source",
      help: "Connect the directory or sign-in service that knows your people.",
    },
    {
      done: steps.profile,
      href: "/profiles",
      title: "Write a mapping profile",
      help: "Say which groups or attributes give which roles.",
    },
    {
      done: steps.synced,
      href: source,
      title: "Preview a sync, then apply it",
      help: "You see every change before it is made.",
    },
    {
      done: steps.protection,
      href: "/protection/roles",
      title: "Protect what matters",
      help: "Keep the help desk away from the accounts and roles it should not change.",
    },
  ];
  return (
    <Section title="Getting started" flush>
      <ol className="divide-y">
        {list.map(({ done, href, title, help }) => (
          <li key={title}>
            <Link href={href} className="flex gap-3 px-4 py-3 -outline-offset-2 hover:bg-canvas">
              {done ? (
                <CircleCheck role="img" aria-label="Done" className="mt-0.5 size-4 shrink-0 text-good" />
              ) : (
                <Circle role="img" aria-label="To do" className="mt-0.5 size-4 shrink-0 text-muted" />
              )}
              <span>
                <span className="block font-medium">{title}</span>
                <span className="text-muted">{help}</span>
              </span>
            </Link>
          </li>
        ))}
      </ol>
    </Section>
  );
}
