"use client";

import { Copy } from "lucide-react";
import { toast } from "sonner";
import { Button } from "./button";

export function CopyField({ label, value }: { label: string; value: string }) {
  // Browsers offer the clipboard only over HTTPS or on this machine.
  const copy = () =>
    Promise.resolve()
      .then(() => navigator.clipboard.writeText(value))
      .then(
        () => toast.success("Copied."),
        () => toast.error("The browser would not copy it. Select the text and copy it by hand."),
      );
  return (
    <div className="flex gap-2">
      <input
        readOnly
        aria-label={label}
        value={value}
        onFocus={(event) => event.target.select()}
        className="control font-mono text-xs"
      />
      <Button onClick={copy}>
        <Copy aria-hidden /> Copy
      </Button>
    </div>
  );
}
