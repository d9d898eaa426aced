import { SettingsForm } from "@/components/settings/settings-form";
import { Page } from "@/components/ui/layout";
import { consolePage } from "@/lib/auth/page";
import { getSettings } from "@/lib/services/protection/matrices";

export const metadata = { title: "Settings" };

export default consolePage(["view-console"], async ({ context, permissions }) => {
  const { profileFields, requireReview, guard, applications } = await getSettings(context);
  const settings = { profileFields, requireReview, guard, applications };
  return (
    <Page title="Settings" narrow>
      <SettingsForm key={JSON.stringify(settings)} settings={settings} permissions={[...permissions]} />
    </Page>
  );
});
