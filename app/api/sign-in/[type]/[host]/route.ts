import { finishSignOn, takeLogOut } from "@/lib/auth/sign-on";

export const GET = finishSignOn;
export const POST = takeLogOut;
