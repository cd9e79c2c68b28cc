import { argumentOf, consumerOf, isFunction, lastName, type Node } from "../syntax/nodes.ts";
import { framesOf } from "./frames.ts";
import type { Step } from "./steps.ts";

export function isFailureHandler(node: Node): boolean {
  if (node.type === "CatchClause") return true;
  const call = consumerOf(node);
  if (!isFunction(node) || call?.type !== "CallExpression") return false;
  const method = lastName(call.callee);
  return method === "catch" || (method === "then" && argumentOf(call, 1) === node);
}

/** Whether a step runs in a `catch` block or a rejection handler, or in a function that one of them calls. */
export function handlesFailure(step: Step): boolean {
  let position: Node | undefined = step.node;
  for (const frame of framesOf(step)) {
    for (let node: Node | undefined = position; node; node = node.parent) {
      if (isFailureHandler(node)) return true;
      if (node === frame.routine) break;
    }
    position = frame.site ?? frame.routine.parent;
  }
  return false;
}
