// What the project shows of how the code around a read and a write comes to run.
import { isMigrationFolderName, isScriptFolderName, isSeedName, isTestFileName } from "../../models/conventions.ts";
import { isSynchronousIterator } from "../../models/iterators.ts";
import type { File } from "../../project/file.ts";
import { usesOf } from "../../project/uses.ts";
import { consumerOf, isCall, lastName, type Node, type Routine } from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";
import { declaredHandler } from "../requests/handlers.ts";

const MAX_CALLERS = 8;

/** A seed, a migration, a script or a test. */
export function isOneOffFile({ project: { neighbours }, module }: File): boolean {
  const [name = "", folder] = (neighbours.pathOf(module) ?? "").split(/[\\/]/).reverse();
  return (
    isSeedName(name) || isScriptFolderName(folder) || isTestFileName(name) || neighbours.isBelow(isMigrationFolderName)
  );
}

/** Whether code runs for all the items of a list at once. */
function fansOut(node: Node): boolean {
  return [node, ...functionsAround(node)]
    .map(consumerOf)
    .some((call) => isCall(call) && isSynchronousIterator(lastName(call.callee) ?? ""));
}

/**
 * Whether the project shows what calls a function, and nothing there starts several calls at the same moment. Two of
 * them then seldom meet within the time of one query.
 */
export function isCalledSingly(file: File, routine: Routine, site: Node): boolean {
  const { neighbours } = file.project;
  if (routine.type === "Program" || neighbours.pathOf(file.module) === undefined || fansOut(site)) return false;
  if (declaredHandler(file, routine)) return true;
  let count = 0;
  for (const use of usesOf(file, routine)) {
    // A function that has been handed to unknown code is in use too, unless that code is in another repository.
    if (!use) return count > 0 || !neighbours.isPublic(file.module);
    if (fansOut(use)) return false;
    if (++count === MAX_CALLERS) break;
  }
  return count > 0;
}
