// What the project shows of how the code around a read and a write comes to run.
import { fateOf } from "../../guards/waiting.ts";
import {
  isBackgroundFolderName,
  isBackgroundName,
  isCommandLineFolderName,
  isGestureName,
  isListeningName,
  isMigrationFolderName,
  isPageLoadName,
  isPlatformListenerName,
  isScriptFolderName,
  isSeedName,
  isTestFileName,
} from "../../models/conventions.ts";
import { isSynchronousIterator } from "../../models/iterators.ts";
import type { File } from "../../project/file.ts";
import { apiOf } from "../../project/makers.ts";
import { usesOf } from "../../project/uses.ts";
import {
  callOf,
  consumerOf,
  enclosingRoutine,
  headOf,
  isCall,
  keyName,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  type Routine,
} from "../../syntax/nodes.ts";
import { functionsAround, methodOf } from "../../syntax/routines.ts";
import { isComponentPath, textOf } from "../../syntax/sources.ts";
import { declaredHandler } from "../requests/handlers.ts";

const MAX_CALLERS = 8;
const MAX_LEVELS = 3;
const MAX_FUNCTIONS = 8;

/** A seed, a migration, a script or a test. */
export function isOneOffFile({ project: { neighbours }, module }: File): boolean {
  const [name = "", folder] = neighbours.namesUpFrom(module);
  return (
    isSeedName(name) ||
    isScriptFolderName(folder) ||
    isTestFileName(name) ||
    neighbours.isBelow(isMigrationFolderName) ||
    neighbours.isBelow(isCommandLineFolderName)
  );
}

/** The words under which the functions around a node are put to use: their names, decorators, and the calls that they are given to. */
export function labelsOf(node: Node): (string | undefined)[] {
  return functionsAround(node).flatMap((fn) => {
    const taker = consumerOf(fn);
    const event = isCall(taker) ? literalOf(taker.arguments[0]) : undefined;
    return [
      nameOfRoutine(fn),
      ...(methodOf(fn)?.decorators ?? []).map(({ expression }) => lastName(headOf(expression))),
      isCall(taker) ? lastName(taker.callee) : undefined,
      typeof event === "string" ? event : undefined,
    ];
  });
}

/** Whether a function is put where a click, a tap or the sending of a form calls it. */
function isForGesture(use: Node): boolean {
  const user = consumerOf(use);
  if (isCall(user))
    return (
      !callOf(use) && isListeningName(lastName(user.callee)) && isGestureName(String(literalOf(user.arguments[0])))
    );
  if (user?.type === "Property") return isGestureName(keyName(user.key, user.computed));
  const attribute = user?.type === "JSXExpressionContainer" ? user.parent : undefined;
  return attribute?.type === "JSXAttribute" && isGestureName(textOf(attribute.name));
}

/** Whether code runs for all the items of a list at once. */
function fansOut(node: Node): boolean {
  const around = [node, ...functionsAround(node)];
  // Each item may get a button of its own, and those are still pressed one by one.
  const gesture = around.findIndex(isForGesture);
  return (gesture < 0 ? around : around.slice(0, gesture))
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
    if (!use) {
      if (!neighbours.isPublic(file.module)) return true;
      break;
    }
    if (fansOut(use)) return false;
    if (++count === MAX_CALLERS) break;
  }
  // A method of an object that is looked up or injected is called by its name.
  const name = nameOfRoutine(routine);
  return (
    count > 0 ||
    (name !== undefined && consumerOf(routine)?.type === "MethodDefinition" && !neighbours.filesWithWord(name, 1))
  );
}

function isInComponent(file: File, node: Node): boolean {
  const path = file.project.neighbours.pathOf(file.at(node).module);
  return isComponentPath(path) || path?.endsWith("sx") === true;
}

/** Whether code starts a function and goes on. A component does so only as fast as its user clicks. */
function leavesRunning(file: File, use: Node): boolean {
  const call = callOf(use);
  return call !== undefined && fateOf(call) !== "awaited" && fateOf(call) !== "returned" && !isInComponent(file, use);
}

/** The browser sends its events in bursts, as when a window with many tabs is restored. */
function isEventOfPlatform(file: File, use: Node): boolean {
  const call = consumerOf(use);
  return (
    isCall(call) &&
    !callOf(use) &&
    (isPlatformListenerName(lastName(call.callee)) || apiOf(file, headOf(call)) !== undefined)
  );
}

/** Whether some way to a function starts several calls within a millisecond, or the project cannot rule that out. */
export function mayComeInBursts(file: File, routine: Routine, level = 0): boolean {
  if (routine.type === "Program" || isForGesture(routine)) return false;
  if (fansOut(routine) || declaredHandler(file.at(routine), routine)) return true;
  // Where the trail is lost within a component, its user is the likely caller.
  const isOpen = level === 0 || !isInComponent(file, routine);
  if (level > MAX_LEVELS) return isOpen;
  const whole = file.project.whole.linted;
  let count = 0;
  for (const use of usesOf(file.at(routine), routine)) {
    if (!use || ++count > MAX_CALLERS) return isOpen;
    if (isForGesture(use)) continue;
    if (leavesRunning(file, use) || isEventOfPlatform(whole, use)) return true;
    // How often a listener runs owes nothing to the code that adds it.
    const taker = consumerOf(use);
    const isListener = isCall(taker) && !callOf(use) && isListeningName(lastName(taker.callee));
    if (fansOut(use) || (!isListener && mayComeInBursts(file, enclosingRoutine(use), level + 1))) return true;
  }
  return count === 0 && level === 0;
}

/** A job, a webhook or the loading of a page, going by where the code stands. */
function isRunByMachine(file: File, node: Node): boolean {
  const [name = "", ...folders] = file.project.neighbours.namesUpFrom(file.at(node).module);
  const labels = labelsOf(node);
  const isPageLoad =
    labels.some(isPageLoadName) && functionsAround(node).some((fn) => declaredHandler(file.at(node), fn));
  return [name, ...labels].some(isBackgroundName) || folders.slice(0, 3).some(isBackgroundFolderName) || isPageLoad;
}

/** Whether something other than a form leads to a node. A form mostly lets its user wait for the answer. */
export function isReachedWithoutForm(file: File, site: Node): boolean {
  const seen = new Set<Routine>();
  let nodes = [site];
  for (let level = 0; ; level++) {
    if (nodes.some((node) => fansOut(node) || isRunByMachine(file, node) || (level > 0 && isDropped(node))))
      return true;
    if (level === MAX_LEVELS) return false;
    const next: Node[] = [];
    for (const routine of nodes.map(enclosingRoutine)) {
      if (routine.type === "Program" || seen.has(routine) || seen.add(routine).size > MAX_FUNCTIONS) continue;
      let count = 0;
      for (const use of usesOf(file.at(routine), routine)) {
        if (!use || ++count > MAX_CALLERS) break;
        next.push(use);
      }
    }
    nodes = next;
  }
}

function isDropped(use: Node): boolean {
  const call = callOf(use);
  return call !== undefined && fateOf(call) === "dropped" && enclosingRoutine(call).type !== "Program";
}
