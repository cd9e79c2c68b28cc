import { firstPassing } from "../syntax/lookups.ts";
import { callOf, consumerOf, type Node, unwrap } from "../syntax/nodes.ts";
import { Delay } from "./delays.ts";
import type { Mention, Summary } from "./survey.ts";

/** Whether a wait can come before a node, and after the position `since`. */
export function isLate([{ waits, deferrals }, node]: Mention, since = 0, least: Delay = Delay.wait): boolean {
  if (waits.length === 0 && deferrals.length === 0) return false;
  const position = positionOf(node);
  const [start] = node.range;
  return (
    (waits[firstPassing(waits, (at) => at > since)] ?? Infinity) < position ||
    deferrals.some(([from, to, delay]) => delay >= least && since < to && from <= start && start < to)
  );
}

/** When a node takes effect. A wait counts where its `await` ends: a call comes just before, an assignment just after. */
function positionOf(node: Node): number {
  const user = node.type === "MemberExpression" ? consumerOf(node) : undefined;
  if (user?.type === "AssignmentExpression" && unwrap(user.left) === node) node = user;
  else if (user) node = callOf(node) ?? node;
  return node.range[1] + (node.type === "AssignmentExpression" ? 0.5 : -0.5);
}

export function mayWait({ waits, deferrals }: Summary, least: Delay = Delay.unknown): boolean {
  return waits.length > 0 || (deferrals.length > 0 && deferrals.some(([, , delay]) => delay >= least));
}
