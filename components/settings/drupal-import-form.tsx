"use client";

import { useMutation } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { useState } from "react";
import { Button, ButtonLink, Spinner } from "@/components/ui/button";
import { fetchJson } from "@/components/ui/hooks/fetch-json";
import { useHydrated } from "@/components/ui/hooks/use-hydrated";
import { Section } from "@/components/ui/layout";
import { Notice } from "@/components/ui/notice";
import { count } from "@/lib/model/common/names";
import { checkDrupalLimits } from "@/lib/model/import/drupal";
import type { DrupalImport } from "@/lib/services/config/drupal-import";
import { Changes, Omissions } from "./drupal-outcome";

interface Chosen {
  files: File[];
  writeBack: boolean;
}

/** The files stay in the browser and are sent for each step, so the server keeps no password between them. */
async function send({ files, ...options }: Chosen & { previewed?: string }): Promise<DrupalImport> {
  checkDrupalLimits(files.map((file) => file.size));
  const body = new FormData();
  for (const file of files) body.append("file", file);
  body.set("options", JSON.stringify(options));
  return fetchJson("/api/console/drupal", { method: "POST", body, headers: { "X-Roleward-Upload": "1" } });
}

export function DrupalImportForm() {
  const [chosen, setChosen] = useState<Chosen>({ files: [], writeBack: false });
  const preview = useMutation({ mutationFn: send });
  const router = useRouter();
  const apply = useMutation({ mutationFn: send, onSuccess: ({ jobId }) => jobId && router.push(`/jobs/${jobId}`) });
  const applied = apply.isSuccess && !apply.data.jobId;
  const applying = apply.isPending || (apply.isSuccess && !applied);
  const choose = (next: Chosen) => {
    setChosen(next);
    apply.reset();
    if (next.files.length > 0) preview.mutate(next);
    else preview.reset();
  };
  const locked = !useHydrated() || applying;
  const [outcome, error] = [apply.data ?? preview.data, apply.error ?? preview.error];

  return (
    <div className="space-y-4">
      <Section
        title="Files"
        about="Exports of LDAP, Authorization, User Protect, CAS Roles and Simple LDAP, with the role files and a list of users (uid, name). Choose them all at once."
        actions={preview.isPending && <Spinner />}
      >
        <input
          type="file"
          multiple
          aria-label="Files to import"
          disabled={locked}
          className="block w-full file:me-3 file:min-h-8 file:cursor-pointer file:rounded-md file:border file:border-edge/50 file:px-3 file:font-medium"
          onChange={({ target }) => choose({ ...chosen, files: [...(target.files ?? [])] })}
        />
        <label className="flex min-h-6 items-center gap-2">
          <input
            type="checkbox"
            checked={chosen.writeBack}
            disabled={locked}
            onChange={({ target }) => choose({ ...chosen, writeBack: target.checked })}
          />
          Let Roleward write to the directory, if Simple LDAP did
        </label>
      </Section>
      {outcome && (
        <>
          {outcome.warnings.length > 0 && (
            <Notice tone="warn" title="Check these">
              <ul className="list-disc space-y-1 ps-4 [overflow-wrap:anywhere]">
                {[...new Set(outcome.warnings)].map((warning) => (
                  <li key={warning}>{warning}</li>
                ))}
              </ul>
            </Notice>
          )}
          <Changes changes={outcome.changes} applied={applied} />
          <Omissions omissions={outcome.omissions} />
        </>
      )}
      {error && <Notice tone="bad">{error.message}</Notice>}
      {applied && <Notice tone="good">{count(apply.data.changes.length, "change")} applied.</Notice>}
      <div className="flex flex-wrap gap-2">
        {applied && <ButtonLink href="/sources">Go to Sources</ButtonLink>}
        {error && <Button onClick={() => choose(chosen)}>Preview again</Button>}
        {outcome && outcome.changes.length > 0 && !error && !applied && (
          <Button
            look="primary"
            busy={applying}
            onClick={() => apply.mutate({ ...chosen, previewed: outcome.fingerprint })}
          >
            Apply {count(outcome.changes.length, "change")}
          </Button>
        )}
      </div>
    </div>
  );
}
