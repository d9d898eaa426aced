"use server";

import { idInput } from "@/lib/model/account";
import { saveSourceInput } from "@/lib/model/source";
import { startJob } from "@/lib/services/jobs/control";
import { deleteSource, MANAGING_SOURCES, saveSource, testSource } from "@/lib/services/sources/edit";
import { action } from "./action";

export const saveSourceAction = action(MANAGING_SOURCES, saveSourceInput, saveSource);
export const testSourceAction = action(MANAGING_SOURCES, saveSourceInput, testSource);
export const deleteSourceAction = action(MANAGING_SOURCES, idInput, deleteSource);
export const previewSyncAction = action(MANAGING_SOURCES, idInput, (context, { id }) =>
  startJob(context, "sync", { sourceId: id }),
);
