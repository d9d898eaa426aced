"use client";

import { CheckboxField, ChoicesField, SelectField, TextField } from "@/components/ui/fields";
import { Columns } from "@/components/ui/form";
import { Section } from "@/components/ui/layout";
import { templateError } from "@/lib/rules/template";

const at = (key: string) => `definition.${key}`;

export function ProposalFields({ hasGroups, template }: { hasGroups: boolean; template: string }) {
  return (
    <Columns>
      {hasGroups && template === "" && (
        <div className="space-y-3">
          <SelectField
            name={at("groupNames")}
            label="Groups are named by"
            options={{ "first-value": "Their first value: editors", dn: "Their DN: cn=editors,ou=groups,…" }}
          />
          <CheckboxField name={at("includeOwnOus")} label="Also the units in the person's own DN" />
        </div>
      )}
      <TextField
        name={at("template")}
        label={hasGroups ? "Or a template over attributes" : "Template"}
        mono
        placeholder="[attribute:roles]-[attribute:campus]"
        fault={template.trim() ? templateError(template.trim()) : null}
        help={`Every combination of the attributes' values is tried against the rows.${hasGroups ? " Leave it empty to use groups." : ""}`}
      />
      {(template !== "" || !hasGroups) && (
        <div className="space-y-3">
          <TextField name={at("separator")} label="Split packed values on (optional)" mono placeholder="," />
          <CheckboxField
            name={at("missingIsEmpty")}
            label="This source leaves out empty lists"
            help="A missing attribute then takes roles away. Otherwise it changes nothing."
          />
        </div>
      )}
    </Columns>
  );
}

const REVOKING = [
  { value: "own", label: "Its own grants", help: "Once no row gives them any more." },
  {
    value: "exclusive",
    label: "Also hand-made grants",
    help: "Of the roles its rows name, or with a from-match row, of every unprivileged role.",
  },
  { value: "never", label: "Nothing", help: "Roles stay until the person leaves the source." },
];

const RUNNING = [
  { value: "always", label: "At every sync and sign-in" },
  { value: "on-creation", label: "Once, when the account is created" },
];

export const OptionsFields = () => (
  <Section title="Options">
    <div className="grid gap-6 md:grid-cols-3">
      <ChoicesField name={at("revoke")} label="It takes back" single choices={REVOKING} />
      <ChoicesField name={at("runs")} label="It runs" single choices={RUNNING} />
      <div className="space-y-2">
        <CheckboxField name={at("enabled")} label="Turned on" help="While it is off, its grants stay as they are." />
        <CheckboxField
          name={at("createRoles")}
          label="Create missing roles"
          help="For from-match rows. Otherwise they are skipped."
        />
        <CheckboxField name={at("requireMatchToCreate")} label="Require a match for a new account" />
        <CheckboxField name={at("requireMatchToSignIn")} label="Require a match to sign in" />
      </div>
    </div>
  </Section>
);
