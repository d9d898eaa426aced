import type { Choice } from "@/components/ui/fields";

export const CANCEL_CHOICES: Choice[] = [
  {
    value: "block",
    label: "Block and keep",
    help: "Nobody can sign in to it. Its roles and identities stay, and it can be unblocked.",
  },
  {
    value: "delete",
    label: "Delete",
    help: "Removes it with its roles, identities and password. This cannot be undone. Its history stays.",
  },
];
