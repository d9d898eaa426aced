import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import net from "node:net";
import tls from "node:tls";
import { Client, type SearchRequest, type SearchResponse } from "ldapts";
import { Problem } from "@/lib/model/common/errors";
import { isLdapsUrl, type LdapSettings } from "../settings";
import { connectionProblem, isTransientError, RESULT, resultCodeOf, timedOut } from "./failures";
import { readIncoming } from "./incoming";
import { traceOperations } from "./trace";

export type Endpoint = Pick<
  LdapSettings,
  "url" | "startTls" | "caCertificate" | "connectTimeoutSeconds" | "timeoutSeconds" | "debug"
>;

/** ldapts's public searches hide the paging cookie and the result code, and both decide whether a read is whole. */
interface ClientInternals {
  messageDetailsByMessageId: Map<string, { timeoutTimer: NodeJS.Timeout }>;
  _nextMessageId(): number;
  _send(request: SearchRequest): Promise<SearchResponse>;
}

const NOT_THERE: (number | null)[] = [
  RESULT.noSuchObject,
  RESULT.noSuchAttribute,
  RESULT.undefinedAttributeType,
  RESULT.insufficientAccess,
];

function tlsOptionsFor(host: string, caCertificate: string): tls.ConnectionOptions {
  try {
    // Node skips a damaged authority without a word, which would be reported as an untrusted server.
    if (caCertificate) new X509Certificate(caCertificate);
  } catch {
    throw new Problem("invalid", "The CA certificate is damaged. Paste it again, in PEM form.", "caCertificate");
  }
  const servername = net.isIP(host) ? undefined : host;
  // Otherwise Node would want the root as well as the authority that signed the server's certificate.
  const trust = caCertificate ? { ca: caCertificate, allowPartialTrustChain: true } : {};
  return { host, servername, ...trust, rejectUnauthorized: true };
}

/**
 * One session with one server. Left alone, ldapts reopens a dropped connection with no bind and no StartTLS,
 * and an anonymous search may succeed with fewer entries. Here a dropped connection stays dropped.
 */
export class LdapConnection {
  readonly url: string;
  readonly client: Client;
  private readonly sockets: net.Socket[];

  private constructor({ url, timeoutSeconds, debug }: Endpoint, socket: net.Socket) {
    this.url = url;
    this.sockets = [socket];
    const theOneSocket = () => {
      this.assertOpen();
      return socket;
    };
    const upgrade = (options: tls.ConnectionOptions) => {
      const secured = tls.connect(options);
      this.sockets.push(secured);
      return secured;
    };
    this.client = new Client({
      url,
      timeout: timeoutSeconds * 1000,
      createConnection: theOneSocket,
      createSecureConnection: (isLdapsUrl(url) ? theOneSocket : upgrade) as typeof tls.connect,
    });
    if (debug) traceOperations(this.client, url);
    readIncoming(this.client, url, () => this.destroy());
  }

  /** Connects, secures and runs `bind`, all within the connect time-out, so a hung server soon gives way. */
  static async open(endpoint: Endpoint, bind?: (client: Client) => Promise<void>): Promise<LdapConnection> {
    const { url } = endpoint;
    if (!URL.canParse(url)) throw new Problem("invalid", "This is not an ldap:// or ldaps:// address.", "url");
    const address = new URL(url);
    const secure = isLdapsUrl(url);
    const host = address.hostname.replace(/^\[|\]$/g, "");
    const port = Number(address.port || (secure ? 636 : 389));
    const tlsOptions = secure || endpoint.startTls ? tlsOptionsFor(host, endpoint.caCertificate) : {};
    const socket = secure ? tls.connect({ ...tlsOptions, port }) : net.connect({ host, port });
    // Faults reach the caller through whichever request they interrupt.
    socket.setNoDelay().on("error", () => {});
    const connection = new LdapConnection(endpoint, socket);

    const handshake = async () => {
      await once(socket, secure ? "secureConnect" : "connect");
      if (endpoint.startTls && !secure) await connection.startTls(tlsOptions);
      await bind?.(connection.client);
    };
    let timer: NodeJS.Timeout | undefined;
    const deadline = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(timedOut(url)), endpoint.connectTimeoutSeconds * 1000);
    });
    try {
      await Promise.race([handshake(), deadline]);
      return connection;
    } catch (error) {
      connection.destroy();
      throw connectionProblem(error, url);
    } finally {
      clearTimeout(timer);
    }
  }

  /** Sends one search request. Any result code is returned; only a fault of the connection throws. */
  async send(request: SearchRequest): Promise<SearchResponse> {
    const internals = this.client as unknown as ClientInternals;
    try {
      this.assertOpen();
      request.messageId = internals._nextMessageId();
      return await internals._send(request);
    } catch (error) {
      throw connectionProblem(error, this.url);
    }
  }

  /** Lets a search that was sent stay open for as long as the connection does. */
  liftTimeout(request: SearchRequest): void {
    const open = (this.client as unknown as ClientInternals).messageDetailsByMessageId;
    clearTimeout(open.get(String(request.messageId))?.timeoutTimer);
  }

  /** Has the server compare. An entry or attribute that is missing or hidden holds nothing; any other refusal throws. */
  async holds(dn: string, attribute: string, value: string): Promise<boolean> {
    try {
      this.assertOpen();
      return await this.client.compare(dn, attribute, value);
    } catch (error) {
      if (NOT_THERE.includes(resultCodeOf(error))) return false;
      if (isTransientError(error)) throw connectionProblem(error, this.url);
      throw new Problem(
        "invalid",
        `The directory refused to compare ${attribute} of "${dn}" (LDAP result ${resultCodeOf(error)}).`,
        "bindDn",
      );
    }
  }

  /** Never throws or waits: the work is done, whether or not the unbind succeeds. */
  close(): void {
    if (this.isOpen && this.client.isConnected) this.client.unbind().catch(() => this.destroy());
    else this.destroy();
  }

  // After StartTLS ldapts misses the end of the connection, and would wait out its time-out on a dead socket.
  private get isOpen(): boolean {
    return this.sockets.every((socket) => !socket.destroyed);
  }

  private assertOpen(): void {
    if (!this.isOpen) throw new Error("The connection is closed.");
  }

  private destroy(): void {
    for (const socket of this.sockets.toReversed()) socket.destroy();
  }

  private async startTls(options: tls.ConnectionOptions): Promise<void> {
    try {
      await this.client.startTLS(options);
    } catch (error) {
      if (isTransientError(error)) throw error;
      throw new Problem("invalid", `${this.url} does not offer StartTLS.`, "startTls");
    }
  }
}
