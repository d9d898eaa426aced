"use server";

import { idInput } from "@/lib/model/account";
import { createTokenInput } from "@/lib/model/token";
import { createToken, revokeToken } from "@/lib/services/tokens/tokens";
import { action } from "./action";

export const createTokenAction = action(["view-console"], createTokenInput, createToken);
// Anyone may revoke their own. For another person's, the rule engine asks for administer-users.
export const revokeTokenAction = action("signed-in", idInput, revokeToken);
