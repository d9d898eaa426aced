import type { ReactNode } from "react";
import { Logo } from "@/components/shell/logo";

export default function AuthLayout({ children }: { children: ReactNode }) {
  return (
    <main className="mx-auto flex min-h-dvh max-w-md flex-col justify-center gap-5 px-4 pt-8 pb-24">
      <div className="self-center">
        <Logo />
      </div>
      {children}
    </main>
  );
}
