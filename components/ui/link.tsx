import NextLink from "next/link";
import type { ComponentProps } from "react";

/** Pages are rendered for each request, so fetching fifty of them ahead for a table would only load the server. */
export const Link = (props: ComponentProps<typeof NextLink>) => <NextLink prefetch={false} {...props} />;

/** An address with some of its query changed. An undefined or empty value is left out. */
export function withQuery(path: string, query: Record<string, string | number | null | undefined>): string {
  const present = Object.entries(query).flatMap(([key, value]) => (value ? [[key, String(value)]] : []));
  return present.length > 0 ? `${path}?${new URLSearchParams(present)}` : path;
}
