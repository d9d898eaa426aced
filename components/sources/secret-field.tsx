"use client";

import { TextField } from "@/components/ui/fields";

export const SecretField = ({ label, stored }: { label: string; stored: boolean }) => (
  <TextField
    name="secret"
    label={label}
    type="password"
    autoComplete="new-password"
    help={
      stored
        ? "Stored encrypted. Leave it empty to keep it, unless you change where the source points."
        : "Stored encrypted, and never shown again."
    }
  />
);
