import { readEnvironment } from "@/lib/config/environment";
import { loadSecret } from "@/lib/config/secret";
import { passwordError } from "@/lib/model/account";
import { setUpToken } from "@/lib/services/set-up/set-up";
import { note, print } from "../output";
import { type CommandSite, withSite } from "../site";
import { assertPortFree, supervise } from "../supervise";

/** Runs the web server and the worker until they are told to stop. `lines` follow the address. */
export function serve({ environment, databaseUrl }: CommandSite, lines: string[]): Promise<void> {
  const onReady = () => print(`Roleward is ready at ${environment.publicUrl}`, ...lines);
  return supervise({ environment, databaseUrl, secret: loadSecret(environment), onReady });
}

export async function start(): Promise<void> {
  const environment = readEnvironment();
  await assertPortFree(environment);
  const weakness = environment.adminPassword && passwordError(environment.adminPassword);
  if (weakness) note(`ROLEWARD_ADMIN_PASSWORD is weak, so change it after signing in. ${weakness}`);
  await withSite(async (site) => {
    const token = await setUpToken(site.context);
    await serve(
      site,
      token ? [`Create the root account with this one-time link: ${environment.publicUrl}/set-up?token=${token}`] : [],
    );
  }, environment);
}
