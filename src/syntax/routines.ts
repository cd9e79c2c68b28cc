import type { TSESTree } from "@typescript-eslint/utils";
import { groupBy, memoized } from "./lookups.ts";
import { consumerOf, enclosingRoutine, type FunctionNode, isFunction, type Node, unwrap } from "./nodes.ts";
import { ownNodes } from "./traverse.ts";

/** The nodes of a list, under the routine that each stands in. */
export const byRoutine = memoized((nodes: readonly Node[]) => groupBy(nodes, enclosingRoutine));

/** Innermost first. */
export function functionsAround(node: Node): FunctionNode[] {
  const functions: FunctionNode[] = [];
  for (let fn = enclosingRoutine(node); isFunction(fn); fn = enclosingRoutine(fn)) functions.push(fn);
  return functions;
}

/** The expressions that a function returns. */
export const resultsOf = memoized(({ body }: FunctionNode): readonly Node[] =>
  body.type === "BlockStatement"
    ? ownNodes([body]).flatMap((node) =>
        node.type === "ReturnStatement" && node.argument ? [unwrap(node.argument)] : [],
      )
    : [unwrap(body)],
);

export type ClassMember = TSESTree.MethodDefinition | TSESTree.PropertyDefinition;

/** The member of a class that a function is, whether it is written as a method or as a field. */
export function methodOf(routine: Node): ClassMember | undefined {
  const holder = consumerOf(routine);
  return holder?.type === "MethodDefinition" || holder?.type === "PropertyDefinition" ? holder : undefined;
}

export function isMethod(routine: Node): boolean {
  return methodOf(routine) !== undefined;
}

/** Without the `this` that TypeScript lets a function declare. */
export function parametersOf({ params }: FunctionNode): readonly Node[] {
  return params[0]?.type === "Identifier" && params[0].name === "this" ? params.slice(1) : params;
}

export function isPrivateMember({ accessibility, key }: ClassMember): boolean {
  return accessibility === "private" || key.type === "PrivateIdentifier";
}

export function startOf({ range }: Node): number {
  return range[0];
}

/** A lasting list of nodes, in source order. */
export const inOrder = memoized((nodes: readonly Node[]) => nodes.toSorted((a, b) => startOf(a) - startOf(b)));
