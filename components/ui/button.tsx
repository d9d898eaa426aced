import clsx from "clsx";
import { LoaderCircle } from "lucide-react";
import type { ComponentProps } from "react";
import { Link } from "./link";

const LOOKS = {
  plain: "border border-edge/50 bg-surface shadow-xs hover:bg-sunken",
  primary: "bg-solid text-on-solid shadow-xs hover:brightness-110",
  danger: "bg-solid-danger text-on-solid shadow-xs hover:brightness-110",
  caution: "border border-edge/50 bg-surface text-bad shadow-xs hover:bg-bad-soft",
  quiet: "text-muted hover:bg-sunken hover:text-ink",
};
export type Look = keyof typeof LOOKS;

export const buttonClass = (look: Look = "plain", className?: string) =>
  clsx(
    "inline-flex min-h-8 shrink-0 items-center justify-center gap-1.5 rounded-md font-medium whitespace-nowrap",
    "disabled:cursor-not-allowed disabled:opacity-55 aria-disabled:opacity-55 [&_svg]:size-4 [&_svg]:shrink-0",
    look === "quiet" ? "px-2" : "px-3",
    LOOKS[look],
    className,
  );

export const Spinner = () => <LoaderCircle aria-hidden className="size-4 shrink-0 motion-safe:animate-spin" />;

export function Button({
  look,
  busy,
  className,
  children,
  onClick,
  ...props
}: ComponentProps<"button"> & { look?: Look; busy?: boolean }) {
  // A busy button ignores presses but is not `disabled`, which would drop the keyboard's place on the page.
  return (
    <button
      type="button"
      className={buttonClass(look, className)}
      aria-disabled={busy || undefined}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      {...props}
    >
      {busy && <Spinner />}
      {children}
    </button>
  );
}

export const ButtonLink = ({ look, className, ...props }: ComponentProps<typeof Link> & { look?: Look }) => (
  <Link className={buttonClass(look, className)} {...props} />
);
