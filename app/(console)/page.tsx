import { redirect } from "next/navigation";
import { Checklist } from "@/components/overview/checklist";
import { Page } from "@/components/ui/layout";
import { consolePage } from "@/lib/auth/page";
import { firstSteps } from "@/lib/services/overview";

export const metadata = { title: "Overview" };

export default consolePage("signed-in", async ({ context, can }) => {
  if (!can("view-console")) redirect("/account");
  return (
    <Page title="Overview">
      <Checklist steps={await firstSteps(context)} />
    </Page>
  );
});
