import { groupBy, memoized } from "./lookups.ts";
import { enclosingRoutine, isFunction, type FunctionNode, type Node } from "./nodes.ts";

/** The nodes of a list, under the routine that each stands in. */
export const byRoutine = memoized((nodes: readonly Node[]) => groupBy(nodes, enclosingRoutine));

/** Innermost first. */
export function functionsAround(node: Node): FunctionNode[] {
  const functions: FunctionNode[] = [];
  for (let fn = enclosingRoutine(node); isFunction(fn); fn = enclosingRoutine(fn)) functions.push(fn);
  return functions;
}
