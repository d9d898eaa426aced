import { type BerWriter, Control } from "ldapts";
import { BerCursor, type BerElement, MalformedMessage, TAG } from "../protocol/ber";

// The controls and messages of RFC 4533, section 2, which ldapts does not have.

export const SYNC_REQUEST = "1.3.6.1.4.1.4203.1.9.1.1";
const SYNC_STATE = "1.3.6.1.4.1.4203.1.9.1.2";
const SYNC_DONE = "1.3.6.1.4.1.4203.1.9.1.3";
const SYNC_INFO = "1.3.6.1.4.1.4203.1.9.1.4";

const MODE = { refreshOnly: 1, refreshAndPersist: 3 };
const STATE = { present: 0, delete: 3 };
const INFO = { newCookie: 0x80, refreshDelete: 0xa1, refreshPresent: 0xa2, idSet: 0xa3 };

export class SyncRequestControl extends Control {
  private readonly mode: keyof typeof MODE;
  private readonly cookie: Buffer | undefined;

  constructor(mode: keyof typeof MODE, cookie?: Buffer) {
    super(SYNC_REQUEST, { critical: true });
    this.mode = mode;
    this.cookie = cookie;
  }

  protected override writeControl(writer: BerWriter): void {
    writer.startSequence(TAG.octets);
    writer.startSequence();
    writer.writeEnumeration(MODE[this.mode]);
    if (this.cookie?.length) writer.writeBuffer(this.cookie, TAG.octets);
    writer.endSequence();
    writer.endSequence();
  }
}

export interface SyncMessage {
  cookie?: Buffer | undefined;
  /** The UUIDs, in hex, of entries that were deleted. */
  deleted?: string[];
  /** It belongs to a present phase, in which the server names what is still there instead of what was deleted. */
  isPresent?: boolean;
  /** The server has sent all that changed before the search began. */
  endsRefresh?: boolean;
}

const inside = (element: BerElement | undefined) => (element ? new BerCursor(element.content).elements() : []);
const withTag = (elements: BerElement[], tag: number) => elements.find((element) => element.tag === tag);

/** The fields of the control's value, if the message has that control. */
function controlFields(controls: BerElement | undefined, type: string): BerElement[] | undefined {
  const control = inside(controls)
    .map(inside)
    .find(([name]) => name?.content.toString() === type);
  return control && inside(inside(control.at(-1))[0]);
}

function readState(fields: BerElement[] | undefined): SyncMessage {
  const [state, uuid, cookie] = fields ?? [];
  if (!state || !uuid) throw new MalformedMessage();
  return {
    cookie: cookie?.content,
    deleted: state.content[0] === STATE.delete ? [uuid.content.toString("hex")] : [],
    isPresent: state.content[0] === STATE.present,
  };
}

function readInfo([name, value]: BerElement[]): SyncMessage {
  const [info] = inside(value);
  if (name?.content.toString() !== SYNC_INFO || !info) throw new MalformedMessage();
  if (info.tag === INFO.newCookie) return { cookie: info.content };
  const fields = inside(info);
  const cookie = withTag(fields, TAG.octets)?.content;
  const flag = withTag(fields, TAG.boolean)?.content[0];
  if (info.tag === INFO.refreshDelete || info.tag === INFO.refreshPresent)
    return { cookie, isPresent: info.tag === INFO.refreshPresent, endsRefresh: flag !== 0 };
  if (info.tag !== INFO.idSet) throw new MalformedMessage();
  if (!flag) return { cookie, isPresent: true };
  return { cookie, deleted: inside(withTag(fields, TAG.set)).map(({ content }) => content.toString("hex")) };
}

/** Reads any message of a sync search, from its operation and its controls. */
export function readSyncMessage([operation, controls]: BerElement[]): SyncMessage {
  switch (operation?.tag) {
    case TAG.searchEntry:
      return readState(controlFields(controls, SYNC_STATE));
    case TAG.intermediate:
      return readInfo(inside(operation));
    case TAG.searchDone:
      return { cookie: withTag(controlFields(controls, SYNC_DONE) ?? [], TAG.octets)?.content };
    default:
      return {};
  }
}
