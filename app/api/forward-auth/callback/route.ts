export { callback as GET } from "@/lib/auth/forward-auth";
