import clsx from "clsx";

export function ProgressBar({ label, done, total }: { label: string; done: number; total: number | null }) {
  const share = total === null ? null : Math.min(100, Math.floor((done / Math.max(total, 1)) * 100));
  return (
    <div
      role="progressbar"
      aria-label={label}
      aria-valuemin={0}
      aria-valuemax={100}
      aria-valuenow={share ?? undefined}
      className="h-2 overflow-hidden rounded-full bg-line"
    >
      <div
        className={clsx(
          "h-full rounded-full bg-solid",
          share === null ? "opacity-50 motion-safe:animate-pulse" : "transition-[width] duration-500 ease-linear",
        )}
        style={{ width: `${share ?? 100}%` }}
      />
    </div>
  );
}
