import type { LintedFile } from "../../project/file.ts";
import {
  consumerOf,
  contains,
  isCall,
  isFunction,
  type Node,
  receiverOf,
  rootOf,
  type SourceCode,
  unwrap,
  type Variable,
} from "../../syntax/nodes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { descendants } from "../../syntax/traverse.ts";

/** Compared by declaration, as a class has one variable for its name inside it and another outside. */
export function isVisibleAt(source: SourceCode, node: Node, { name, identifiers }: Variable): boolean {
  return resolveAt(source, node, name)?.identifiers[0] === identifiers[0];
}

/** The variables of this file that some code mentions or declares. */
export function variablesIn(file: LintedFile, nodes: readonly Node[]): Variable[] {
  const all = nodes.flatMap((node) => descendants(node));
  return [...new Set(all.flatMap((node) => file.variables.bindingOf(node)?.variable ?? []))];
}

export function isWithin(nodes: readonly Node[], node: Node): boolean {
  return nodes.some((outer) => contains(outer, node));
}

export function isDeclaredIn(nodes: readonly Node[], variable: Variable): boolean {
  return variable.identifiers.some((identifier) => isWithin(nodes, identifier));
}

/** Whether a run of statements can be given a scope of its own, as nothing else uses what it declares but its `result`. */
export function isSelfContained(file: LintedFile, code: readonly Node[], result?: Variable): boolean {
  const [start, end] = [code[0]?.range[0] ?? 0, code.at(-1)?.range[1] ?? 0];
  const isInside = ({ range }: Node): boolean => start <= range[0] && range[1] <= end;
  const isUsedOutside = ({ identifiers, references }: Variable): boolean =>
    !identifiers.every(isInside) || !references.every(({ identifier }) => isInside(identifier));
  const declared = [...variablesIn(file, code), ...code.flatMap((node) => file.source.getDeclaredVariables(node))];
  return !declared.some(
    (variable) => variable !== result && variable.identifiers.some(isInside) && isUsedOutside(variable),
  );
}

/** A `using` in a new scope would be disposed of sooner. */
export function declaresResource(code: readonly Node[]): boolean {
  return code.some((node) => node.type === "VariableDeclaration" && node.kind.endsWith("using"));
}

export function isReassigned(variable: Variable): boolean {
  return variable.references.some((reference) => reference.isWrite() && !reference.init);
}

/** Whether every variable in an expression is set, and is the same variable, at the start of `target`. */
export function isAvailableAt(file: LintedFile, expression: Node, target: Node): boolean {
  return variablesIn(file, [expression]).every((variable) => {
    if (isDeclaredIn([expression], variable)) return true;
    const isSameRun = variable.scope.variableScope === file.source.getScope(target).variableScope;
    const isDeclaredLater =
      isSameRun && variable.defs.some(({ type, node }) => type === "Variable" && node.range[1] > target.range[0]);
    return !isDeclaredLater && isVisibleAt(file.source, target, variable);
  });
}

export function isSameCode(source: SourceCode, a: Node | undefined, b: Node | undefined): boolean {
  return a !== undefined && b !== undefined && source.getText(unwrap(a)) === source.getText(unwrap(b));
}

function isKey(node: Node): boolean {
  const { parent } = node;
  if (parent?.type === "MemberExpression") return parent.property === node && !parent.computed;
  return parent?.type === "Property" && parent.key === node && parent.value !== node && !parent.computed;
}

/** Where some code repeats an expression, and means the same by it. */
export function mentionsOf(file: LintedFile, code: readonly Node[], expression: Node): Node[] {
  const meaningOf = (node: Node): unknown => {
    const root = rootOf(node);
    return root.type === "ThisExpression" ? file.owners.ofThisAt(root) : file.variables.bindingOf(root);
  };
  const found = code
    .flatMap((root) => descendants(root))
    .filter((node) => node.type === expression.type && !isKey(node) && isSameCode(file.source, node, expression));
  return [...new Set(found)].filter((node) => meaningOf(node) === meaningOf(expression));
}

/** Whether a node could run before a declaration in a block around it has, when naming its variable throws. */
export function mayRunBefore(file: LintedFile, node: Node, declaration: Node, seen = new Set<Node>()): boolean {
  const path = file.source.getAncestors(node).filter((each) => !contains(each, declaration) || each === declaration);
  const outer = path.find((each) => isFunction(each) || each.type === "ClassDeclaration");
  const isLater = node.range[0] >= declaration.range[1];
  if (!outer || (isLater && outer.type !== "FunctionDeclaration")) return !isLater;
  if (seen.has(outer)) return false;
  seen.add(outer);
  const holder = consumerOf(outer);
  const id =
    /Declaration$/.test(outer.type) && "id" in outer ? outer.id : holder?.type === "VariableDeclarator" && holder.id;
  // A callback may be called at once. A method is not, before its object is used.
  if (!id) return !contains(declaration, outer) && isCall(holder);
  const callsOwnMethod = (each: Node): boolean =>
    isCall(each) &&
    receiverOf(each)?.type === "ThisExpression" &&
    !file.source
      .getAncestors(each)
      .some((around) => around.type === "MethodDefinition" && around.kind !== "constructor");
  const isIdle = (use: Node): boolean =>
    /^(Export|TS|Property$)/.test(use.parent?.type ?? "") ||
    (use.parent?.type === "NewExpression" && contains(declaration, use) && !descendants(outer).some(callsOwnMethod));
  return file.variables.referencesTo(id).some((use) => !isIdle(use) && mayRunBefore(file, use, declaration, seen));
}
