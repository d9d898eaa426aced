import type { z } from "zod";
import { Problem } from "@/lib/model/errors";
import { parse } from "@/lib/model/parse";
import { bodyOf } from "./http";

/** A file and its options. Server actions cannot take one this large, so uploads come through routes. */
export async function uploadOf<Schema extends z.ZodType>(request: Request, schema: Schema, limit: number) {
  // A page on another site cannot add a header, so this is what stops forged requests.
  if (!request.headers.has("x-roleward-upload"))
    throw new Problem("forbidden", "Uploads come from the console's own pages.");
  const headers = { "Content-Type": request.headers.get("content-type") ?? "" };
  // The allowance is for the options and the form's own framing.
  const body = new Response(new Uint8Array(await bodyOf(request, limit + 1024 * 1024)), { headers });
  const form = await body.formData().catch(() => null);
  const [file, options] = [form?.get("file"), form?.get("options")];
  if (!(file instanceof Blob) || typeof options !== "string") throw new Problem("invalid", "The upload holds no file.");
  const given = await new Response(options).json().catch(() => null);
  return { bytes: new Uint8Array(await file.arrayBuffer()), options: parse(schema, given) };
}
