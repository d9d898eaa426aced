import { handleApi } from "@/lib/api/handle";
import { runtime } from "@/lib/auth/runtime";

const handle = (request: Request) => handleApi(runtime().dependencies, runtime().environment.publicUrl, request);

export { handle as DELETE, handle as GET, handle as PATCH, handle as POST, handle as PUT };
