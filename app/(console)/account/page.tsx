import { OutboxSection } from "@/components/changes/outbox";
import { OwnIdentities } from "@/components/sign-in/own-identities";
import { NewToken } from "@/components/tokens/new-token";
import { Tokens } from "@/components/tokens/tokens";
import { Page, Section } from "@/components/ui/layout";
import { Notice } from "@/components/ui/notice";
import { AccountForm } from "@/components/users/account-form";
import { CancelAccount } from "@/components/users/cancel-account";
import { Grants } from "@/components/users/grants";
import { SignIns } from "@/components/users/sign-ins";
import { consolePage } from "@/lib/entry/auth/page";
import { readSignOnFailure } from "@/lib/entry/auth/sign-on";
import { getOwnIdentities } from "@/lib/services/sign-in/own-identities";
import { listTokens } from "@/lib/services/sign-in/tokens";
import { getUser } from "@/lib/services/users/detail";
import { getOutbox } from "@/lib/services/write-back/outbox/refusals";

export const metadata = { title: "My account" };

export default consolePage("signed-in", async ({ context, actor, search, can, permissions }) => {
  const user = await getUser(context, actor.id);
  const failure = await readSignOnFailure(search.failure);
  return (
    <Page title="My account" narrow>
      {failure && (
        <Notice tone="bad" title="The identity was not linked.">
          {failure}
        </Notice>
      )}
      <OutboxSection outbox={await getOutbox(context, { accountId: actor.id })} editable={false} />
      <Section title="Account">
        <AccountForm key={JSON.stringify(user.form)} user={user} personal />
      </Section>
      <Grants user={user} personal />
      <OwnIdentities identities={await getOwnIdentities(context)} />
      <SignIns user={user} />
      <Tokens
        tokens={await listTokens(context, actor.id)}
        mayRevoke
        actions={
          can("view-console") && (
            <NewToken permissions={[...permissions]} confirmsWithPassword={user.confirmsWithPassword} />
          )
        }
      />
      <CancelAccount user={user} />
    </Page>
  );
});
