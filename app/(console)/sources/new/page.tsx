import { SourceForm } from "@/components/sources/source-form";
import { Page } from "@/components/ui/layout";
import { consolePage } from "@/lib/auth/page";
import { getSettings } from "@/lib/services/protection/matrices";

export const metadata = { title: "New source" };

export default consolePage(["administer-sources"], async ({ context }) => (
  <Page title="New source" back={{ href: "/sources", label: "Sources" }} narrow>
    <SourceForm type="ldap" profileFields={(await getSettings(context)).profileFields} editable />
  </Page>
));
