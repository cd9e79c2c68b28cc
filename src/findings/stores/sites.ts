import type { Node } from "../../syntax/nodes.ts";
import { isCall, lastName } from "../../syntax/nodes.ts";
import { framesOf } from "../../tasks/frames.ts";
import type { Frame, Step } from "../../tasks/steps.ts";

/** The calls that lead to one step and not to the other, from the inside out. */
export function helpersOf(step: Step, other: Step): Frame[] {
  const shared = framesOf(other);
  return framesOf(step).filter((frame) => frame.site && !shared.includes(frame));
}

/** A getter, or a setter that is only handed the new value, is innocent, so the report points at its call. */
export function siteOf(step: Step, other: Step): Node {
  return helpersOf(step, other).at(-1)?.site ?? step.node;
}

/** An argument of a step's call that is a helper's parameter, as the outermost of its own callers writes it. */
export function asCallerWrites(argument: Node, step: Step, other: Step): Node {
  for (const { routine, site } of helpersOf(step, other)) {
    if (argument.type !== "Identifier" || routine.type === "Program" || !isCall(site)) break;
    const { name } = argument;
    argument = site.arguments[routine.params.findIndex((param) => lastName(param) === name)] ?? argument;
  }
  return argument;
}
