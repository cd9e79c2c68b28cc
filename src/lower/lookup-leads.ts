// The calls into other files whose results are treated as state. Only those files can tell whether they are.
import { type CallNode, isCall, lastName, type Node, rootOf, unwrap } from "../syntax/nodes.ts";
import type { ImportFinder } from "./import-finder.ts";
import type { Outline } from "./outline.ts";
import { isLookedAtBefore, objectChangedBy } from "./own-objects.ts";
import { declarerOf } from "./stored-names.ts";
import type { Summary } from "./survey.ts";
import { isLate } from "./timing.ts";
import type { Binding } from "./variables.ts";

/** A call into another file that may be a part of a race. */
export interface Lead {
  readonly summary: Summary;
  readonly call: CallNode;
  /** The imports to follow if the callee turns out to change or to give state: its own, and those of the looks. */
  readonly imports: readonly Binding[];
}

/** The call whose result an object is a part of, directly or through a variable. */
function callBehind(summary: Summary, object: Node): CallNode | undefined {
  const root = rootOf(object);
  const scope = root.type === "Identifier" ? declarerOf(summary, root.name) : undefined;
  const value = scope?.parent ? scope.locals.get(lastName(root) ?? "") : root;
  const call = value?.type === "AwaitExpression" ? unwrap(value.argument) : value;
  return isCall(call) && call.type === "CallExpression" ? call : undefined;
}

export function findLookups(imports: ImportFinder, outline: Outline): Lead[] {
  return outline.writes.flatMap((write) => {
    const { summary, act } = write;
    const object = isLate([summary, act]) && objectChangedBy(write);
    const call = object && callBehind(summary, object);
    const callee = call && isLookedAtBefore(outline, summary, write) && imports.behind(call.callee);
    return callee ? [{ summary, call, imports: [callee] }] : [];
  });
}
