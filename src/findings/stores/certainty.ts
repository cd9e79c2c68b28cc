// Whether a race on a store that nothing guards is one for `recommended`.
import {
  isLifecycleName,
  isMigrationName,
  isOneOffName,
  isProjectFileText,
  isSetMethod,
} from "../../models/conventions.ts";
import { isInLargeApplication } from "../../project/applications.ts";
import type { File } from "../../project/file.ts";
import { apiOf } from "../../project/makers.ts";
import { ingredientsOf } from "../../project/origins.ts";
import { methodNameOf } from "../../project/store-calls.ts";
import {
  consumerOf,
  isCall,
  literalOf,
  nameOfRoutine,
  type Node,
  receiverOf,
  type Routine,
} from "../../syntax/nodes.ts";
import { framesOf } from "../../tasks/frames.ts";
import type { Frame } from "../../tasks/steps.ts";
import { isOneOffFile } from "./callers.ts";
import { isMadeUp } from "./changes.ts";
import { isSlight } from "./harm.ts";
import { hasOccasion } from "./occasions.ts";
import { keyOf, type Pair } from "./pair.ts";

const STARTS_ANEW = /^(event|timer|unknown)$/;

/** The listener in `chrome.runtime.onInstalled.addListener(…)`, whose event comes once. */
function isStartListener(file: File, routine: Routine): boolean {
  const call = consumerOf(routine);
  const event = isCall(call) ? receiverOf(call) : undefined;
  return event !== undefined && apiOf(file, event)?.happensOnce === true;
}

/** Whether the module or object names the entry itself, and no caller does. */
function hasFixedKey({ trace, step, earlier, read, write }: Pair): boolean {
  const { file } = trace;
  const [key] = write.keys;
  if (!key || step.place.key?.origin === "constant") return key !== undefined;
  const running = [earlier, step].flatMap(framesOf).map(({ routine }) => routine);
  // A helper's parameter stands for what its caller passes.
  return ingredientsOf(file, keyOf({ earlier, step, read, write })).every((node) => {
    const binding = file.variables.bindingOf(node);
    const isGiven = binding?.variable.defs[0]?.type === "Parameter" && running.includes(binding.home);
    return !isGiven && node.type !== "AwaitExpression";
  });
}

/** Whether a file is the program's own state. Tools rewrite the files that they are pointed at, one run at a time. */
function isStateFile(pair: Pair): boolean {
  const { trace, write } = pair;
  if (write.value !== undefined && isMadeUp(trace.file, write.value)) return true;
  const isOfProject = (node: Node): boolean => isProjectFileText(String(literalOf(node)));
  return hasFixedKey(pair) && !ingredientsOf(trace.file, keyOf(pair)).some(isOfProject);
}

export function isSure(pair: Pair): boolean {
  const { trace, step, write } = pair;
  const name = nameOfRoutine(trace.entry);
  // No client for requests has a `set`, so with a `get` of the same key that is a store whatever its name.
  const isStore =
    write.type.knownBy !== "methods" || (write.noun === "" && isSetMethod(methodNameOf(trace.file, write.call)));
  if (!isStore || pair.isDoubtful || trace.overlap === "possible") return false;
  const runsOnce = ({ routine }: Frame): boolean =>
    isStartListener(trace.file, routine) || isMigrationName(nameOfRoutine(routine));
  if (isOneOffFile(trace.file) || isLifecycleName(name) || isOneOffName(name) || framesOf(step).some(runsOnce))
    return false;
  // The runs of a fan-out usually have a key each.
  if (trace.overlap === "fan-out" && write.keys.length > 0 && !hasFixedKey(pair)) return false;
  // What was read at once, and is used by a later event, has been kept on purpose, as the state of a page is.
  if (pair.read.isImmediate && !write.type.isFileSystem && pair.gaps.every(({ via }) => STARTS_ANEW.test(via)))
    return false;
  if (write.type.isFileSystem && !isStateFile(pair)) return false;
  return !isSlight(pair) && (!isInLargeApplication(trace.file) || hasOccasion(pair));
}
