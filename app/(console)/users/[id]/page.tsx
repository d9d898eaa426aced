import { OutboxSection } from "@/components/changes/outbox";
import { UserProtections } from "@/components/protection/user-protections";
import { Tokens } from "@/components/tokens/tokens";
import { Section } from "@/components/ui/layout";
import { AccountForm } from "@/components/users/account-form";
import { CancelAccount } from "@/components/users/cancel-account";
import { Grants } from "@/components/users/grants";
import { Identities } from "@/components/users/identities";
import { PasswordLinkButton } from "@/components/users/password-link";
import { SignIns } from "@/components/users/sign-ins";
import { consolePage } from "@/lib/entry/auth/page";
import { listTokens } from "@/lib/services/sign-in/tokens";
import { getUser } from "@/lib/services/users/detail";
import { getOutbox } from "@/lib/services/write-back/outbox/refusals";

export default consolePage(["view-console"], async ({ context, id, can }) => {
  const user = await getUser(context, id);
  const link = can("administer-users") &&
    !user.own &&
    (user.form.localPassword || user.passwordDirectories.length > 0) && (
      <PasswordLinkButton accountId={id} disabled={user.locks.password !== null} />
    );
  return (
    <div className="grid items-start gap-4 xl:grid-cols-[minmax(0,1fr)_22rem]">
      <div className="min-w-0 space-y-4">
        <OutboxSection
          outbox={await getOutbox(context, { accountId: id })}
          editable={can("administer-users", "administer-sources")}
        />
        <Grants user={user} />
        <Section title="Account" actions={link}>
          <AccountForm key={JSON.stringify(user.form)} user={user} />
        </Section>
      </div>
      <div className="min-w-0 space-y-4">
        <UserProtections user={user} editable={can("administer-protections")} />
        <Identities user={user} />
        <SignIns user={user} />
        <Tokens tokens={await listTokens(context, id)} mayRevoke={user.mayEndSessions} />
        {can("administer-users") && <CancelAccount user={user} />}
      </div>
    </div>
  );
});
