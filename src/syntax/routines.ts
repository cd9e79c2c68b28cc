import type { TSESTree } from "@typescript-eslint/utils";
import { groupBy, memoized } from "./lookups.ts";
import { consumerOf, enclosingRoutine, isFunction, unwrap, type FunctionNode, type Node } from "./nodes.ts";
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
