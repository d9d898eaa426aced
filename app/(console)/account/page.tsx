import { Page, Section } from "@/components/ui/layout";
import { AccountForm } from "@/components/users/account-form";
import { CancelAccount } from "@/components/users/cancel-account";
import { Grants } from "@/components/users/grants";
import { Identities } from "@/components/users/identities";
import { SignIns } from "@/components/users/sign-ins";
import { consolePage } from "@/lib/auth/page";
import { getUser } from "@/lib/services/users/detail";

export const metadata = { title: "My account" };

export default consolePage("signed-in", async ({ context, actor }) => {
  const user = await getUser(context, actor.id);
  return (
    <Page title="My account" narrow>
      <Section title="Account">
        <AccountForm key={JSON.stringify(user.form)} user={user} personal />
      </Section>
      <Grants user={user} personal />
      <Identities user={user} />
      <SignIns user={user} />
      <CancelAccount user={user} />
    </Page>
  );
});
