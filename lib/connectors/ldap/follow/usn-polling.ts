import { Control } from "ldapts";
import { isProblem } from "@/lib/model/common/errors";
import type { Entry } from "../protocol/entry";
import { atLeast, equals } from "../protocol/filters";
import { readEntry, readIfAllowed, type Search, searchAt, searchPages } from "../protocol/search";
import { changedEntry, repeat, UNKNOWN_DELETION, type Watch, type WatchContext, WatchRefused } from "./watch";

const PAUSE_MS = 5000;
const SHOW_DELETED = new (class extends Control {})("1.2.840.113556.1.4.417");

const highestUsn = (root: Entry | undefined) => Number(root?.texts("highestcommittedusn")[0]);

export const offersUsns = ({ root }: WatchContext) => Number.isSafeInteger(highestUsn(root));

/** By default only administrators may. A top that is not the whole domain has no such container below it. */
async function seesTombstones({ connection }: WatchContext, search: Search): Promise<boolean> {
  const deleted = { ...search, filter: equals("isDeleted", "TRUE") };
  const containers = await Promise.all(
    search.bases.map((top) =>
      searchAt(connection, deleted, `CN=Deleted Objects,${top}`).catch((error: unknown) =>
        isProblem(error) && error.code === "invalid" ? undefined : Promise.reject(error),
      ),
    ),
  );
  return containers.every((container) => container?.texts("isdeleted").length);
}

function note({ settings, unread }: WatchContext, entry: Entry): void {
  const changed = changedEntry(entry, settings);
  if (entry.texts("isdeleted")[0] !== "TRUE") unread.add(changed);
  else if (changed.type === null || entry.texts("objectclass").includes("computer")) return;
  // A tombstone has another name, and has lost most of its attributes.
  else if (changed.externalId === null) unread.missed(UNKNOWN_DELETION);
  else unread.add({ ...changed, name: null });
}

/** Active Directory numbers its changes. Each domain controller has its own numbers, which a restore makes void. */
export async function usnPolling(context: WatchContext): Promise<Watch> {
  const { connection, root, unread } = context;
  const [controller] = root?.texts("dsservicename") ?? [];
  const service = controller ? await readIfAllowed(connection, controller, ["invocationId"]) : undefined;
  const attributes = [...context.search.attributes, "isdeleted"];
  const search = { ...context.search, attributes, controls: [SHOW_DELETED] };
  const seesDeletions = await seesTombstones(context, search);
  let reached = highestUsn(root);

  async function poll(): Promise<void> {
    // Noted first, so that whatever changes during the search is found by the next one.
    const highest = highestUsn(await readEntry(connection, "", ["highestCommittedUSN"]));
    if (highest > reached) {
      const filter = atLeast("uSNChanged", String(reached + 1));
      for await (const page of searchPages(connection, { ...search, filter })) {
        for (const entry of page) note(context, entry);
      }
      reached = highest;
    }
    unread.reach(String(reached));
  }

  return {
    method: "Polling on uSNChanged",
    server: `${controller} ${service?.bytes("invocationid")[0]?.toString("hex")}`,
    seesDeletions,
    blindSpots: seesDeletions
      ? []
      : ["Deletions wait for a full sync, because the bind account may not list the Deleted Objects container."],
    async start(position) {
      if (position !== null) {
        if (!/^\d+$/.test(position) || Number(position) > reached) throw new WatchRefused("it has no such number");
        reached = Number(position);
      }
      await poll();
      repeat(unread, context.pollMs ?? PAUSE_MS, () => context.inTurn(poll));
    },
  };
}
