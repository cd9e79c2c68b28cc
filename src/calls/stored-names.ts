import { isShiftingMethod } from "../state/operations.ts";
import { isCall, lastName, receiverOf, unwrap, type Node } from "../syntax/nodes.ts";
import { isSynchronousIterator } from "./iterators.ts";
import type { Summary, Survey } from "./survey.ts";

interface Write {
  readonly summary: Summary;
  readonly act: Node;
  readonly target: Node;
}

const NEW_OBJECTS = new Set<string | undefined>(["ArrayExpression", "ObjectExpression", "NewExpression"]);

/** Whether an expression is a variable of this very call, or a part of an object that it made. */
export function isLocal(summary: Summary, target: Node, act?: Node): boolean {
  let root = unwrap(target);
  const isVariable = root.type === "Identifier" && act !== undefined && !isCall(act);
  if (root.type === "MemberExpression" && act && !isCall(act)) root = unwrap(root.object);
  if (root.type !== "Identifier") return false;
  for (let scope: Summary | undefined = summary; scope?.parent; scope = scope.parent) {
    if (scope.locals.has(root.name)) return isVariable || NEW_OBJECTS.has(scope.locals.get(root.name)?.type);
    const call = scope.routine.parent;
    const runsInPlace =
      isCall(call) && isSynchronousIterator(lastName(call.callee) ?? "") && scope.firstWait === Infinity;
    if (!runsInPlace) return false;
  }
  return false;
}

/** Stands for a collection that came as an argument or from one of our functions, and may be any. */
const ANY = "*";

/** The name under which a collection is stored, looking through local aliases, views and lookups. */
function storedName(summary: Summary, node: Node, hops = 4): string | undefined {
  node = unwrap(node);
  if (node.type === "LogicalExpression" || node.type === "AssignmentExpression")
    return storedName(summary, node.left, hops);
  if (node.type === "MemberExpression") return lastName(node) ?? storedName(summary, node.object, hops);
  if (isCall(node)) {
    const receiver = receiverOf(node);
    if (!receiver || receiver.type === "ThisExpression") return node.type === "CallExpression" ? ANY : undefined;
    return /^(keys|values|entries|get|ensure)$/.test(lastName(node.callee) ?? "")
      ? storedName(summary, receiver, hops)
      : undefined;
  }
  if (node.type !== "Identifier") return undefined;
  let scope: Summary | undefined = summary;
  while (scope && !scope.locals.has(node.name)) scope = scope.parent;
  const initial = scope?.locals.get(node.name);
  if (!scope?.parent || !initial || NEW_OBJECTS.has(initial.type)) return node.name;
  return initial.parent === scope.routine || hops === 0 ? ANY : (storedName(scope, initial, hops - 1) ?? node.name);
}

export interface SuspectLoop {
  readonly summary: Summary;
  /** Its callers choose the collection, or may guard its waits. */
  readonly needsCallers: boolean;
}

/** A loop that waits can be upset by any change. Any other needs an array that shifts, or elements that it calls. */
export function loopsOverChanging({ summaries, passed, callers }: Survey, writes: readonly Write[]): SuspectLoop[] {
  const changed = new Set<string | undefined>();
  const shifted = new Set<string | undefined>();
  for (const { summary, act, target } of writes) {
    const isResized = target.type === "MemberExpression" && !isCall(act) && lastName(target) === "length";
    if (!isResized && !isCall(act)) continue;
    const name = storedName(summary, isResized ? target.object : target);
    const isShift = !isCall(act) || isShiftingMethod(lastName(act.callee) ?? "");
    const isKnown = (isShift ? shifted : changed).has(ANY);
    for (const each of name !== ANY ? [name] : isKnown ? [] : [ANY, ...passed]) {
      changed.add(each);
      if (isShift) shifted.add(each);
    }
  }
  const includes = (names: ReadonlySet<string | undefined>, name: string): boolean =>
    name === ANY ? names.size > 0 : names.has(name);

  return summaries.flatMap((summary) =>
    summary.walked.flatMap(([loop, subject, element]) => {
      const name = changed.size === 0 || isLocal(summary, subject) ? undefined : storedName(summary, subject);
      if (name === undefined) return [];
      const waits =
        summary.firstWait < Infinity && loop.type !== "CallExpression" && summary.firstWait <= loop.range[1];
      const callsElement =
        element?.type === "Identifier" &&
        callers.get(element.name)?.some(([, call]) => isCall(call) && lastName(call.callee) === element.name);
      const isSuspect = includes(waits || callsElement ? changed : shifted, name);
      return isSuspect ? [{ summary, needsCallers: waits || name === ANY }] : [];
    }),
  );
}
