"use client";

import { Plus, Trash2 } from "lucide-react";
import { useFieldArray } from "react-hook-form";
import { Button } from "@/components/ui/button";
import { SelectField, TextField } from "@/components/ui/fields";
import { Section } from "@/components/ui/layout";
import { Link } from "@/components/ui/link";
import type { ProfileField } from "@/lib/model/settings";

export function AttributeMap({ profileFields }: { profileFields: ProfileField[] }) {
  const { fields, append, remove } = useFieldArray({ name: "value.attributeMap" });
  const options = Object.fromEntries(profileFields.map(({ key, label }) => [key, label]));
  return (
    <Section
      title="Attribute map"
      about="Profile fields that this source fills. They are locked on its people's accounts."
    >
      {fields.map((entry, index) => (
        <fieldset
          key={entry.id}
          aria-label={`Mapping ${index + 1}`}
          className="grid grid-cols-[1fr_1fr_auto] items-start gap-3"
        >
          <TextField name={`value.attributeMap.${index}.attribute`} label="Attribute" mono placeholder="displayName" />
          <SelectField name={`value.attributeMap.${index}.field`} label="Profile field" options={options} />
          <Button
            look="quiet"
            className="mt-6"
            aria-label={`Remove mapping ${index + 1}`}
            onClick={() => remove(index)}
          >
            <Trash2 />
          </Button>
        </fieldset>
      ))}
      {profileFields.length > 0 ? (
        <Button onClick={() => append({ attribute: "", field: profileFields[0]?.key, direction: "inbound" })}>
          <Plus aria-hidden /> Map an attribute
        </Button>
      ) : (
        <p className="text-muted">
          This site has no profile fields yet. They are defined under{" "}
          <Link href="/settings" className="link">
            Settings
          </Link>
          .
        </p>
      )}
    </Section>
  );
}
