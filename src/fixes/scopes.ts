import type { File } from "../file.ts";
import { contains, type Node, type SourceCode, type Variable } from "../syntax/nodes.ts";
import { descendants } from "../syntax/traverse.ts";

/** The variable that a name would mean at a node. */
export function resolveAt(source: SourceCode, node: Node, name: string): Variable | undefined {
  for (let scope: ReturnType<SourceCode["getScope"]> | null = source.getScope(node); scope; scope = scope.upper) {
    const variable = scope.set.get(name);
    if (variable) return variable;
  }
  return undefined;
}

/** The variables of this file that some code mentions or declares. */
export function variablesIn(file: File, nodes: readonly Node[]): Variable[] {
  const all = nodes.flatMap((node) => descendants(file.source, node));
  return [...new Set(all.flatMap((node) => file.variables.bindingOf(node)?.variable ?? []))];
}

export function isWithin(nodes: readonly Node[], node: Node): boolean {
  return nodes.some((outer) => contains(outer, node));
}

export function isDeclaredIn(nodes: readonly Node[], variable: Variable): boolean {
  return variable.identifiers.some((identifier) => isWithin(nodes, identifier));
}

/** The variables that some code declares and other code uses. */
export function escapingVariables(file: File, nodes: readonly Node[]): Variable[] {
  return variablesIn(file, nodes).filter(
    (variable) =>
      isDeclaredIn(nodes, variable) && variable.references.some(({ identifier }) => !isWithin(nodes, identifier)),
  );
}

export function isReassigned(variable: Variable): boolean {
  return variable.references.some((reference) => reference.isWrite() && !reference.init);
}

/** Whether every variable in an expression is set, and is the same variable, at the start of `target`. */
export function isAvailableAt(file: File, expression: Node, target: Node): boolean {
  return variablesIn(file, [expression]).every((variable) => {
    if (isDeclaredIn([expression], variable)) return true;
    const isSameRun = variable.scope.variableScope === file.source.getScope(target).variableScope;
    const isDeclaredLater =
      isSameRun && variable.defs.some(({ type, node }) => type === "Variable" && node.range[1] > target.range[0]);
    return !isDeclaredLater && resolveAt(file.source, target, variable.name) === variable;
  });
}
