export { authorize as GET } from "@/lib/auth/forward-auth";
