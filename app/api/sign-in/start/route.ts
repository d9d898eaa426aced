import { startSignOn } from "@/lib/auth/sign-on";

export const GET = startSignOn;
