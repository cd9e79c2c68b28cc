import { isCursorName, isThreadName } from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import { consumerOf, isCall, isFunction, lastName, type Node } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { buildsOnItself } from "../../tasks/accesses.ts";
import type { ReadStep, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import { indexOf } from "./views.ts";

/** How many steps around a write are searched for the rest of its protocol. */
const NEARBY_STEPS = 200;
const MAX_TERMS = 64;

/** The counter of a `for`, a local that is stepped with `++`, or the index that `forEach` gives. */
function isLoopCounter(file: File, node: Node): boolean {
  const { variable, home } = file.variables.bindingOf(node) ?? {};
  if (!variable || !home) return false;
  const declaration = variable.defs[0]?.node.parent;
  if (declaration?.parent?.type === "ForStatement" && declaration.parent.init === declaration) return true;
  if (home.type === "Program") return false;
  const caller = consumerOf(home);
  if (isCall(caller) && lastName(caller.callee) === "forEach" && home.params[1] === variable.identifiers[0])
    return true;
  return variable.references.some(({ identifier }) => consumerOf(identifier)?.type === "UpdateExpression");
}

/** What an index is worked out from. In `bins[pixels[i]]` the counter only leads to it, and is left out. */
function termsOf(file: File, index: Node): Node[] {
  const isArithmetic = (node: Node): boolean => !isCall(node) && !(node.type === "MemberExpression" && node.computed);
  const terms = new Set(descendants(index, isArithmetic));
  for (const term of terms) {
    const initial = terms.size < MAX_TERMS ? file.variables.bindingOf(term)?.initial : undefined;
    if (initial && !isFunction(initial)) for (const node of descendants(initial, isArithmetic)) terms.add(node);
  }
  return [...terms];
}

function accessesNear({ steps }: Trace, { id }: WriteStep): (ReadStep | WriteStep)[] {
  return steps
    .slice(Math.max(0, id - NEARBY_STEPS), id + NEARBY_STEPS)
    .filter((step) => step.kind === "read" || step.kind === "write");
}

/** Each end of a ring moves its own cursor, and only reads the other. */
function movesCursor(trace: Trace, write: WriteStep): boolean {
  const isCursor = ({ place, subject }: ReadStep | WriteStep): boolean =>
    place.key !== undefined && (isCursorName(place.key.name) || isCursorName(lastName(subject)));
  return (
    isCursor(write) &&
    accessesNear(trace, write).some((step) => step.kind === "read" && step.place !== write.place && isCursor(step))
  );
}

/** The writer of a sequence lock stores twice from one read: before its work, and after it. */
function marksSequence(trace: Trace, write: WriteStep, read: ReadStep): boolean {
  const stores = accessesNear(trace, write).filter(
    (step) => step.kind === "write" && step.place === write.place && step.value.sources.includes(read),
  );
  // Stores on different branches are alternatives.
  return stores.includes(write) && stores.some((step) => step !== write && step.conditions === write.conditions);
}

/** A loop that is left right after the write was a search for a free cell, which other threads make too. */
function endsSearch(write: WriteStep): boolean {
  if (buildsOnItself(write)) return false;
  const statement = consumerOf(write.node);
  const block = statement?.parent;
  const next =
    block?.type === "BlockStatement" ? block.body[block.body.findIndex((each) => each === statement) + 1] : undefined;
  return next?.type === "ReturnStatement" || (next?.type === "BreakStatement" && block?.parent?.type === "IfStatement");
}

/** A cell by the thread's number, or in a range that the thread walks. */
function isInOwnPart(file: File, write: WriteStep): boolean {
  const index = indexOf(write);
  const terms = index ? termsOf(file, index) : [];
  return (
    isThreadName(lastName(write.subject)) ||
    terms.some(
      (node) =>
        isThreadName(lastName(isCall(node) ? node.callee : node)) || (isLoopCounter(file, node) && !endsSearch(write)),
    )
  );
}

/** Threads commonly split memory up, so that only one of them writes each cell. */
export function hasOneWriter(trace: Trace, write: WriteStep, read: ReadStep): boolean {
  return isInOwnPart(trace.file, write) || movesCursor(trace, write) || marksSequence(trace, write, read);
}
