import { redirect } from "next/navigation";
import { Door } from "@/components/sign-in/door";
import { SignInForm } from "@/components/sign-in/sign-in-form";
import { Notice } from "@/components/ui/notice";
import { type PageProps, searchOf } from "@/lib/auth/page";
import { runtime } from "@/lib/auth/runtime";
import { currentVisit } from "@/lib/auth/viewer";
import { localPath } from "@/lib/model/result";
import { setUpToken } from "@/lib/services/set-up/set-up";

export const metadata = { title: "Sign in" };

export default async function SignInPage(props: PageProps) {
  const next = localPath((await searchOf(props)).next);
  if (await currentVisit()) redirect(next);
  return (
    <Door title="Sign in">
      {(await setUpToken(runtime().dependencies)) && (
        <Notice>This site is not set up yet. Open the set-up link that the server printed when it started.</Notice>
      )}
      <SignInForm next={next} />
    </Door>
  );
}
