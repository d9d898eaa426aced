import { RefreshWhileWaiting } from "@/components/changes/refresh-while-waiting";
import { Badge, type BadgeTone } from "@/components/ui/badges/badge";
import { ButtonLink } from "@/components/ui/button";
import { Nothing, Section } from "@/components/ui/layout";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { Time } from "@/components/ui/time";
import { count } from "@/lib/model/common/names";
import type { FollowStatus } from "@/lib/services/sources/follow-status";
import type { SourceView } from "@/lib/services/sources/list";

const STATES: Record<FollowStatus["state"], { label: string; tone: BadgeTone; advice?: string }> = {
  current: { label: "Up to date", tone: "good" },
  starting: {
    label: "Starting",
    tone: "accent",
    advice: "Changes are applied one by one once a full sync with these settings has been applied.",
  },
  behind: {
    label: "Behind",
    tone: "warn",
    advice: "Some people's changes wait until Roleward's own writes to their entries are sent.",
  },
  "needs-sync": {
    label: "Needs a full sync",
    tone: "warn",
    advice: "Some changes wait for a full sync. Others, such as a leaver, are still applied as they happen.",
  },
  failing: {
    label: "Failing",
    tone: "bad",
    advice: "Nothing is applied until this is mended. It is tried again and again.",
  },
  "no-worker": { label: "No worker", tone: "bad", advice: "No worker is running, so nothing is applied." },
};

function duration(seconds: number): string {
  if (seconds < 120) return count(seconds, "second");
  return seconds < 7200 ? count(Math.round(seconds / 60), "minute") : count(Math.round(seconds / 3600), "hour");
}

export function FollowingSection({ source, editable }: { source: SourceView; editable: boolean }) {
  const { id, value, following, lastSync, schedule } = source;
  if (!following) {
    const turnOn = editable && !value.follow && (
      <ButtonLink href={`/sources/${id}/settings`}>Open the settings</ButtonLink>
    );
    return (
      <Section title="Following" actions={turnOn} flush>
        <Nothing>
          {value.follow
            ? "The source is turned off, so it is not followed."
            : "Off. Someone who leaves the directory keeps their roles until the next sync."}
        </Nothing>
      </Section>
    );
  }

  const { state, cause, method, blindSpots, lagSeconds, lastChangeAt, lastChangeSeconds } = following;
  const { label, tone, advice } = STATES[state];
  const heldRun = lastSync?.state === "held" && state !== "current" && lastSync;
  return (
    <Section title="Following" actions={<Badge tone={tone}>{label}</Badge>}>
      {(state === "starting" || state === "needs-sync") && !heldRun && <RefreshWhileWaiting />}
      {advice && (
        <Notice tone={tone === "neutral" ? undefined : tone} title={advice}>
          {cause && <p>{cause}</p>}
          {heldRun && (
            <Link href={`/jobs/${heldRun.id}`} className="font-medium underline">
              The guard is holding that sync. Review it.
            </Link>
          )}
        </Notice>
      )}
      <dl className="grid gap-4 sm:grid-cols-3 [&_dt]:text-xs [&_dt]:text-muted">
        <div>
          <dt>Method</dt>
          <dd>{method ?? "Not known yet"}</dd>
        </div>
        <div>
          <dt>Lag</dt>
          <dd>
            {lagSeconds === null ? "Not known yet" : lagSeconds === 0 ? "Nothing is waiting" : duration(lagSeconds)}
          </dd>
        </div>
        <div>
          <dt>Last change</dt>
          <dd>
            {lastChangeAt ? (
              <>
                <Time at={lastChangeAt} />, applied in {lastChangeSeconds?.toFixed(1)} s
              </>
            ) : (
              "None yet"
            )}
          </dd>
        </div>
        {blindSpots.length > 0 && (
          <div className="sm:col-span-3">
            <dt>What it cannot see</dt>
            <dd>
              <ul className="list-disc pl-5">
                {blindSpots.map((each) => (
                  <li key={each}>{each}</li>
                ))}
              </ul>
              <p className="mt-1 text-muted">
                {schedule?.paused
                  ? "Only a full sync finds these, and the schedule is paused."
                  : schedule
                    ? "The scheduled full sync finds these."
                    : `A full sync every ${duration(following.fullSyncMinutes * 60)} finds these. A schedule replaces it.`}
              </p>
            </dd>
          </div>
        )}
      </dl>
    </Section>
  );
}
