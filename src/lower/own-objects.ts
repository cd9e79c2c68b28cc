// Which writes go, by the look of their own file, to an object that no other task has.
import { isHostName, isPerCallName } from "../models/conventions.ts";
import { between, NONE } from "../syntax/lookups.ts";
import { contains, isCall, lastName, type Node, rootOf } from "../syntax/nodes.ts";
import { inOrder, startOf } from "../syntax/routines.ts";
import { descendants } from "../syntax/traverse.ts";
import { Outline } from "./outline.ts";
import { reachOf } from "./reach.ts";
import type { Write } from "./stored-names.ts";
import type { Summary } from "./survey.ts";
import { isLate } from "./timing.ts";
import { Variables } from "./variables.ts";

/** Whether a function uses the field that a write changes, ahead of that write. */
export function isLookedAtBefore(outline: Outline, { routine }: Summary, { act, target }: Write): boolean {
  const name = lastName(target) ?? (target.type === "MemberExpression" ? lastName(target.object) : undefined) ?? "";
  const isEarlier = (node: Node): boolean =>
    !contains(target, node) && contains(routine, node) && (node.range[0] < act.range[1] || !contains(routine, act));
  const within = (uses: readonly Node[] = NONE): Node[] => between(inOrder(uses), startOf, ...routine.range);
  return (
    (act.type === "AssignmentExpression" && act.operator !== "=") ||
    within(outline.members.get(name)).some(isEarlier) ||
    within(outline.survey.destructured.get(name)).some(isEarlier)
  );
}

/** Whether a function touches the same field, or writes the same object, ahead of a write and in an earlier turn. */
function isPrepared(outline: Outline, taker: Summary, write: Write): boolean {
  const { summary, act, target } = write;
  if (lastName(target) === undefined || isCall(act)) return true;
  const root = lastName(rootOf(target));
  const isFirstTurn = ([other, changed]: readonly [Node, Node]): boolean =>
    other.range[0] < act.range[0] && lastName(rootOf(changed)) === root && !isLate([summary, other]);
  return isLookedAtBefore(outline, taker, write) || taker.writes.some(isFirstTurn);
}

/** The object that a write changes. Nothing if it assigns a variable, or patches a container. */
export function objectChangedBy({ act, target }: Write): Node | undefined {
  if (isCall(act)) return target === act ? undefined : target;
  return target.type === "MemberExpression" ? target.object : undefined;
}

/** Whether a write can be the act of a sure race. Most writes after a wait only fill in an answer or an argument. */
export function mayBeShared(variables: Variables, outline: Outline, write: Write): boolean {
  const { summary, act, target } = write;
  const object = objectChangedBy(write);
  if (!object) return true;
  const { isShared, isAnswer, takers } = reachOf(variables, outline, object);
  if (isShared) return true;
  // Unless other code empties the same field, and so shows that such objects are shared.
  const isEmptied = (): boolean =>
    (outline.writesByName.get(lastName(target) ?? "") ?? NONE).some(
      (other) => other.summary !== summary && isCall(other.act) && lastName(other.act.callee) === "clear",
    );
  if (isAnswer && isCall(act) && isEmptied()) return true;
  if (takers.size === 0) return false;
  const isPerCall =
    isPerCallName(lastName(rootOf(target))) && !descendants(target).some((part) => isHostName(lastName(part)));
  return (!isPerCall || isCall(act)) && [...takers].some((fn) => isPrepared(outline, outline.summaryOf(fn), write));
}
