import { Mark, Sentence } from "@/components/changes/sentence";
import { Nothing, Section } from "@/components/ui/layout";
import type { ShownChange } from "@/lib/model/changes/change";
import { inWords } from "@/lib/model/changes/describe";
import { details } from "@/lib/model/changes/details";
import { count } from "@/lib/model/common/names";
import type { Omission } from "@/lib/model/import/drupal";

const SHOWN = 1000;

export function Changes({ changes, applied }: { changes: ShownChange[]; applied: boolean }) {
  return (
    <Section title={applied ? "Changes made" : "Changes to be made"} flush>
      {changes.length === 0 && <Nothing>These files change nothing here.</Nothing>}
      <ul className="divide-y">
        {changes.slice(0, SHOWN).map((change, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: changes have no ids, and the list is never reordered
          <li key={index} className="flex gap-2 px-4 py-2">
            <Mark tone={inWords(change, "planned").tone} />
            <div className="min-w-0 flex-1">
              <p className="first-letter:uppercase">
                <Sentence change={change} tense={applied ? "done" : "planned"} />
              </p>
              <p className="font-mono text-xs whitespace-pre-line text-muted [overflow-wrap:anywhere] empty:hidden">
                {details(change).join("\n")}
              </p>
            </div>
          </li>
        ))}
      </ul>
      {changes.length > SHOWN && (
        <Nothing>
          And {count(changes.length - SHOWN, "more change")}. <code>roleward import-drupal --dry-run</code> lists them
          all.
        </Nothing>
      )}
    </Section>
  );
}

export function Omissions({ omissions }: { omissions: Omission[] }) {
  return (
    <Section title="Not carried over" flush>
      {omissions.length === 0 && <Nothing>Everything in these files has a place here.</Nothing>}
      <ul className="divide-y [overflow-wrap:anywhere]">
        {omissions.map(({ file, what, why }, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: omissions have no ids, and the list is never reordered
          <li key={index} className="px-4 py-2">
            <p className="font-medium">{what}</p>
            <p>{why}</p>
            <p className="text-xs text-muted">{file}</p>
          </li>
        ))}
      </ul>
    </Section>
  );
}
