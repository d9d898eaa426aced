import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";

/** A loopback port that is free right now: the preferred one if it is, else any. */
export async function findFreePort(preferred = 0): Promise<number> {
  const probe = createServer().listen(preferred, "127.0.0.1");
  try {
    await once(probe, "listening");
  } catch (error) {
    if (preferred === 0) throw error;
    return findFreePort();
  }
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}
