// In a large application a race on a store is sure only if the code shows an occasion for it.
import { isInLargeProject, runsOnDevice } from "../../project/applications.ts";
import { destinationOf } from "../../project/destinations.ts";
import { usesOnlyEmbeddedDatabase } from "../../project/queries/engines.ts";
import { workOf } from "../races/repeats.ts";
import { hasNoCallerYet, isFannedOut, isServed, isUnused } from "../starters.ts";
import { addsToOld, isOnDevice, otherWaitsOf } from "./harm.ts";
import type { Pair } from "./pair.ts";

/** Whether the store answers within a millisecond or so. */
function isNear({ trace: { file }, write: { type } }: Pair): boolean {
  // Only a server has conditional commands. Any other store may be backed by anything.
  const isBackedByDevice = !type.conditions && (runsOnDevice(file) || usesOnlyEmbeddedDatabase(file));
  return isOnDevice(type) || type.isFileSystem === true || isBackedByDevice;
}

/** All the tabs and events of a browser reach the storage of an extension. */
function isBrowserStore({ write: { type } }: Pair): boolean {
  return type.writesFields === true;
}

function spansRequest(pair: Pair): boolean {
  return destinationOf(pair.trace.file, otherWaitsOf(pair).map(workOf)) === "remote";
}

export function hasOccasion(pair: Pair): boolean {
  const {
    kind,
    trace: { file, entry },
  } = pair;
  if (hasNoCallerYet(file, entry)) return true;
  if (isNear(pair)) return isBrowserStore(pair);
  if (spansRequest(pair)) return true;
  // What counts or collects is there to be called often, and a mark is there to keep a second call out.
  const expectsOthers = kind === "lostStoreUpdate" ? addsToOld(pair) : kind !== "readThenRemove";
  return isFannedOut(file, entry) || (expectsOthers && isServed(file, entry));
}

/** Whether a team could argue that a race does no harm, which keeps it out of `essential`. */
export function isOpenToDebate(pair: Pair): boolean {
  const { file, entry } = pair.trace;
  const isPlainLoss = pair.kind === "lostStoreUpdate" && addsToOld(pair);
  return isInLargeProject(file) && (!(isPlainLoss || spansRequest(pair)) || isUnused(file, entry));
}
