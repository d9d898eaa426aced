"use server";

import { z } from "zod";
import { idInput } from "@/lib/model/account";
import { confirmJobInput } from "@/lib/model/job";
import { confirmJob, repeatJob, stopJob } from "@/lib/services/jobs/control";
import { action } from "./action";

// Each kind of job needs its own permission besides, which the services check.
export const confirmJobAction = action(["view-console"], confirmJobInput, confirmJob);
export const stopJobAction = action(["view-console"], idInput, stopJob);
export const repeatJobAction = action(["view-console"], idInput.extend({ failuresOnly: z.boolean() }), repeatJob);
