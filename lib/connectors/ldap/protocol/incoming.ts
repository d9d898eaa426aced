import { type Client, type MessageParser, SearchRequest } from "ldapts";
import { Problem } from "@/lib/model/common/errors";
import { type BerCursor, type BerElement, MalformedMessage, TAG } from "./ber";
import { Entry } from "./entry";
import { MAX_MESSAGE_MB, MessageSplitter, OversizeMessage } from "./message-splitter";

/** A search whose results gather in `entries`, bypassing ldapts, which makes several objects for every value. */
export class EntrySearch extends SearchRequest {
  readonly entries: Entry[] = [];
}

/** A search whose messages are handed over as they come. It may never end. */
export class StreamedSearch extends SearchRequest {
  /** Gets the message's operation and its controls, and the entry if it is one. What it throws ends the connection. */
  onMessage: (parts: BerElement[], entry?: Entry) => void = () => {};
}

interface ClientInternals {
  messageParser: MessageParser;
  messageDetailsByMessageId: Map<string, { message: object; reject(error: Error): void }>;
}

function unreadable(error: unknown, url: string): Problem {
  const what =
    error instanceof OversizeMessage ? `an entry larger than ${MAX_MESSAGE_MB} MB` : "an answer that is not valid LDAP";
  return new Problem("unreachable", `${url} sent ${what}.`, "url");
}

/**
 * Puts itself between the socket and ldapts's parser. Left alone, that parser skips some messages it cannot read, and
 * the search then succeeds without them. Here such a message fails every open request and ends the connection.
 */
export function readIncoming(client: Client, url: string, hangUp: () => void): void {
  const { messageParser: parser, messageDetailsByMessageId: open } = client as unknown as ClientInternals;
  const parse = parser.read.bind(parser);
  let hasFailed = false;

  function fail(error: unknown): void {
    hasFailed = true;
    for (const request of open.values()) request.reject(unreadable(error, url));
    open.clear();
    hangUp();
  }

  function receive(cursor: BerCursor, start: number, end: number): void {
    cursor.read(start, end);
    cursor.read(cursor.start, end, TAG.integer);
    const id = cursor.bytes.readIntBE(cursor.start, cursor.end - cursor.start);
    const request = open.get(String(id))?.message;
    // Only a notice from the server, which has the number 0, comes unasked.
    if (!request && id !== 0) throw new MalformedMessage();
    const operationAt = cursor.end;
    cursor.read(operationAt, end);
    if (request instanceof StreamedSearch) {
      const { tag } = cursor;
      const entry = tag === TAG.searchEntry ? new Entry(cursor) : undefined;
      request.onMessage(cursor.elements(operationAt, end), entry);
      if (entry || tag === TAG.intermediate) return;
      cursor.read(operationAt, end);
    }
    if (cursor.tag === TAG.searchEntry) {
      if (!(request instanceof SearchRequest)) throw new MalformedMessage();
      const controlsAt = cursor.end;
      const entry = new Entry(cursor);
      // A length that is too great would otherwise hide the next entry here.
      if (controlsAt < end) cursor.read(controlsAt, end, TAG.controls);
      if (controlsAt < end && cursor.end !== end) throw new MalformedMessage();
      if (request instanceof EntrySearch) {
        request.entries.push(entry);
        return;
      }
    } else if (request instanceof SearchRequest && cursor.tag !== TAG.searchReference) {
      // ldapts takes any other kind of answer for the end of the search, and a missing result code for success.
      if (cursor.tag !== TAG.searchDone) throw new MalformedMessage();
      cursor.read(cursor.start, cursor.end, TAG.enumerated);
    }
    // ldapts can loop for ever on an element that claims more bytes than there are.
    cursor.checkNesting(start, end);
    parse(cursor.bytes.subarray(start, end), open as Parameters<typeof parse>[1]);
  }

  const splitter = new MessageSplitter(receive);
  parser.read = (chunk) => {
    try {
      if (!hasFailed) splitter.push(chunk);
    } catch (error) {
      fail(error);
    }
  };
  parser.removeAllListeners("error").on("error", fail);
}
