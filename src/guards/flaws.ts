import type { File } from "../project/file.ts";
import type { Owner } from "../project/owners.ts";
import type { Place } from "../project/place.ts";
import { callOf, consumerOf, enclosingRoutine, nameOfRoutine, type Node } from "../syntax/nodes.ts";
import type { Acquisition, Lock, Step } from "../tasks/steps.ts";
import type { Trace } from "../tasks/trace.ts";
import { abandonerOf } from "./waiting.ts";

/** Whether the file shows that a class can have two instances at once. */
function hasManyInstances(file: File, { node }: Owner): boolean {
  if (node.type !== "ClassDeclaration") return false;
  const mentions = node.id ? file.variables.referencesTo(node.id) : [];
  const made = mentions.flatMap((mention) => callOf(mention) ?? []);
  const isSingleton = (call: Node): boolean =>
    enclosingRoutine(call).type === "Program" ||
    consumerOf(call)?.type === "AssignmentExpression" ||
    consumerOf(call)?.type === "PropertyDefinition";
  if (made.length > 0) return made.length > 1 || !made.every(isSingleton);
  // A framework makes a decorated class once.
  return (
    !node.decorators?.length &&
    (node.parent.type.startsWith("Export") ||
      mentions.some((mention) => /^(Export|Property$|Assignment)/.test(consumerOf(mention)?.type ?? "")))
  );
}

/** Whether each instance has its own copy of a lock, while all of them share the place. */
function isTooNarrow(file: File, { place: lock, use }: Acquisition, { root, keys }: Place): boolean {
  const owner = lock?.root.kind === "object" && lock.root.owner.isInstance ? lock.root.owner : undefined;
  const made = use.type.maker.call;
  const holder = made && consumerOf(made);
  const isOwn = lock?.parent
    ? holder?.type === "PropertyDefinition" ||
      (holder?.type === "AssignmentExpression" && nameOfRoutine(enclosingRoutine(holder)) === "constructor")
    : true;
  const isStatic =
    root.kind === "variable" ? root.binding.home.type === "Program" : root.kind === "object" && !root.owner.isInstance;
  // Under a key of its own, an instance has an entry to itself.
  const isCommon = keys.every(({ origin }) => origin === "constant" || origin === "given");
  return owner !== undefined && isOwn && isStatic && isCommon && hasManyInstances(file, owner);
}

/** Why a lock that is held at an act keeps no second caller from the place. Nothing if it does. */
export function flawOf(
  trace: Trace,
  { taken }: Lock,
  act: Step,
  place: Place,
): "instanceLock" | "sectionNotAwaited" | undefined {
  if (!taken) return undefined;
  if (isTooNarrow(trace.file, taken, place)) return "instanceLock";
  return abandonerOf(trace, act, taken) ? "sectionNotAwaited" : undefined;
}
