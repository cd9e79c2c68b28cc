// Which writes go, by the look of their own function, to an object that no other task has.

import { operationOf } from "../models/collections.ts";
import { isHostName, isLookupMethod, isPerCallName } from "../models/conventions.ts";
import { isSynchronousIterator } from "../models/iterators.ts";
import { apiNamed } from "../models/libraries.ts";
import { NONE } from "../syntax/lookups.ts";
import {
  type CallNode,
  consumerOf,
  contains,
  isCall,
  isWaitedFor,
  lastName,
  type Node,
  rootOf,
} from "../syntax/nodes.ts";
import { descendants } from "../syntax/traverse.ts";
import { Outline } from "./outline.ts";
import { declarerOf, type Write } from "./stored-names.ts";
import type { Summary } from "./survey.ts";
import { isLate } from "./timing.ts";

const MAX_HOPS = 3;

/** A call whose result the file's own code has no hand in: no function of its own, no lookup, no getter of a module. */
function givesAnswer(outline: Outline, call: CallNode): boolean {
  const name = lastName(call.callee) ?? "";
  const isGetter = call.arguments.length === 0 && !isWaitedFor(call);
  const isView = isLookupMethod(name) || isSynchronousIterator(name) || operationOf(undefined, name) !== undefined;
  return !isGetter && !isView && outline.routinesNamed(name).length === 0;
}

/** Whether an expression is a part of what outside code has given to this one call. */
function isInAnswer(outline: Outline, summary: Summary, expression: Node, hops = MAX_HOPS): boolean {
  const root = rootOf(expression);
  if (root.type === "AwaitExpression") return isInAnswer(outline, summary, root.argument, hops);
  if (isCall(root)) return root.type === "CallExpression" && givesAnswer(outline, root);
  const scope = root.type === "Identifier" && hops > 0 ? declarerOf(summary, root.name) : undefined;
  const initial = scope?.parent && scope.locals.get(lastName(root) ?? "");
  if (!scope || !initial || initial.parent === scope.routine) return false;
  // A function that outlives the call may share the call's variables with its other runs.
  return runsInPlace(summary, scope) && isInAnswer(outline, scope, initial, hops - 1);
}

function runsInPlace(summary: Summary, home: Summary): boolean {
  for (let each: Summary | undefined = summary; each && each !== home; each = each.parent) {
    const call = consumerOf(each.routine);
    if (!isCall(call) || (!isWaitedFor(call) && apiNamed(lastName(call.callee)).runs !== "then")) return false;
  }
  return true;
}

/** The function whose parameter a write goes through, if nothing in this file shows what is passed for it. */
function takerOf({ survey }: Outline, { summary, target }: Write): Summary | undefined {
  const root = rootOf(target);
  const scope = root.type === "Identifier" ? declarerOf(summary, root.name) : undefined;
  if (!scope || scope.locals.get(lastName(root) ?? "")?.parent !== scope.routine || !runsInPlace(summary, scope))
    return undefined;
  const call = consumerOf(scope.routine);
  const isPassed = isCall(call)
    ? isWaitedFor(call) ||
      isSynchronousIterator(lastName(call.callee) ?? "") ||
      apiNamed(lastName(call.callee)).runs === "then"
    : survey.callers.has(scope.name ?? "");
  return isPassed ? undefined : scope;
}

/** Whether a function touches the same field, or writes the same object, ahead of a write and in an earlier turn. */
function isPrepared(outline: Outline, taker: Summary, { summary, act, target }: Write): boolean {
  const name = lastName(target);
  const isEarlier = (node: Node): boolean =>
    node !== target && contains(taker.routine, node) && node.range[0] < act.range[1];
  if (name === undefined || isCall(act) || (act.type === "AssignmentExpression" && act.operator !== "=")) return true;
  const root = lastName(rootOf(target));
  const isFirstTurn = ([other, changed]: readonly [Node, Node]): boolean =>
    lastName(rootOf(changed)) === root && isEarlier(changed) && !isLate([summary, other]);
  return (
    (outline.members.get(name) ?? NONE).some(isEarlier) ||
    (outline.survey.destructured.get(name) ?? NONE).some(isEarlier) ||
    taker.writes.some(isFirstTurn)
  );
}

/** Whether a write can be the act of a sure race. Most writes after a wait only fill in an answer or an argument. */
export function mayBeShared(outline: Outline, write: Write): boolean {
  const { summary, act, target } = write;
  if (target === act || (target.type === "Identifier" && !isCall(act))) return true;
  // Unless other code empties the same field, and so shows that such objects are shared.
  const isEmptied = (): boolean =>
    (outline.writesByName.get(lastName(target) ?? "") ?? NONE).some(
      (other) => other.summary !== summary && isCall(other.act) && lastName(other.act.callee) === "clear",
    );
  if (isInAnswer(outline, summary, target)) return isCall(act) && isEmptied();
  const taker = takerOf(outline, write);
  if (!taker) return true;
  const isPerCall =
    isPerCallName(lastName(rootOf(target))) && !descendants(target).some((part) => isHostName(lastName(part)));
  return (!isPerCall || isCall(act)) && isPrepared(outline, taker, write);
}
