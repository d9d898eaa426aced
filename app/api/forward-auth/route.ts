export { check as GET } from "@/lib/auth/forward-auth";
