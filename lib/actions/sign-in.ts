"use server";

import { z } from "zod";
import { clearSessionCookie, signIn } from "@/lib/auth/next-auth";
import { runtime } from "@/lib/auth/runtime";
import { idInput, redeemLinkInput, setUpInput, signInInput } from "@/lib/model/account";
import { completeSetUp } from "@/lib/services/set-up/set-up";
import { closeSession } from "@/lib/services/sign-in/sessions";
import { redeemPasswordLink } from "@/lib/services/users/password-link";
import { action, publicAction } from "./action";

export const signInAction = publicAction(signInInput, (input) => signIn("password", input));
export const setUpAction = publicAction(setUpInput, (input) => completeSetUp(runtime().dependencies, input));
export const redeemLinkAction = publicAction(redeemLinkInput, (input) =>
  redeemPasswordLink(runtime().dependencies, input),
);

export const closeSessionAction = action("signed-in", idInput, closeSession);

export const signOutAction = action("signed-in", z.strictObject({}), async (context) => {
  if (context.actor.type === "account" && context.actor.sessionId)
    await closeSession(context, { id: context.actor.sessionId });
  await clearSessionCookie();
});
