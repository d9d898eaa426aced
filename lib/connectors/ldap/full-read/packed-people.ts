import type { Attributes, People, SourcePerson } from "@/lib/model/sources/people";
import { Utf8Index } from "../protocol/utf8-index";
import { TextList } from "./text-list";

/** No attribute value holds a NUL: such a value is dropped as binary. A DN might, so it is packed last. */
const SEPARATOR = "\0";

const copyOf = (text: string) => Buffer.from(text).toString();

/** People kept as bytes. As objects or strings they take far more memory, and the garbage collector has to copy each. */
export class PackedPeople implements People {
  private readonly ids = new Utf8Index();
  private readonly texts = new TextList();
  private readonly taken: boolean[] = [];
  private left = 0;
  /** Known only once the whole directory is read. */
  groupsAt: (position: number) => string[] = () => [];

  /** `names` are all the attributes that a person may have. */
  constructor(
    private readonly names: readonly string[],
    private readonly asked: string[],
  ) {}

  get size(): number {
    return this.left;
  }

  /** How many were ever added, and so the position of the next. */
  get added(): number {
    return this.taken.length;
  }

  /** Of the first who has this id. */
  positionOf(externalId: string): number | undefined {
    return this.ids.numberOf(externalId);
  }

  add({ externalId, name, username, email, disabled, attributes }: SourcePerson): void {
    const parts = [username, email ?? "", disabled ? "disabled" : ""];
    for (const attribute of this.names) {
      const values = Object.hasOwn(attributes, attribute) ? (attributes[attribute] as string[]) : [];
      parts.push(values.length === 1 ? "" : String(values.length));
      for (const value of values) parts.push(value);
    }
    parts.push(name);
    // Each position needs its place in the index, so an id that comes again is made unique.
    if (!this.ids.add(externalId)) this.ids.add(`${externalId}${SEPARATOR}${this.added}`);
    this.texts.push(parts.join(SEPARATOR));
    this.taken.push(false);
    this.left++;
  }

  at(position: number, externalId = this.ids.textOf(position).split(SEPARATOR, 1)[0] as string): SourcePerson {
    const text = this.texts.at(position);
    let start = 0;
    const next = () => {
      const end = text.indexOf(SEPARATOR, start);
      const part = text.slice(start, end);
      start = end + 1;
      return part;
    };
    const username = next();
    const email = next() || null;
    const disabled = next() !== "";
    const attributes: Attributes = {};
    for (const attribute of this.names) {
      // The count is left out where it is one, as it nearly always is.
      const count = next();
      if (count === "0") continue;
      if (count === "") attributes[attribute] = [next()];
      else attributes[attribute] = Array.from({ length: Number(count) }, next);
    }
    const groups = this.groupsAt(position);
    return { externalId, name: text.slice(start), username, email, disabled, groups, attributes, asked: this.asked };
  }

  take(externalId: string): SourcePerson | undefined {
    const position = this.positionOf(externalId);
    return position === undefined || this.taken[position] ? undefined : this.takeAt(position, externalId);
  }

  takeAt(position: number, externalId?: string): SourcePerson {
    this.taken[position] = true;
    this.left--;
    return this.at(position, externalId);
  }

  *[Symbol.iterator](): Generator<SourcePerson> {
    for (let position = 0; position < this.taken.length; position++) {
      if (this.taken[position]) continue;
      const person = this.at(position);
      // A plan remembers every newcomer's names, and a string cut from a longer one keeps all of that in memory.
      person.username = copyOf(person.username);
      person.email &&= copyOf(person.email);
      yield person;
    }
  }
}
