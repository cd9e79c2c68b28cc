import type { TSESTree } from "@typescript-eslint/utils";
import { memoized } from "../syntax/lookups.ts";
import {
  enclosingRoutine,
  type FunctionNode,
  isFunction,
  type Node,
  type Routine,
  unwrap,
  type Variable,
} from "../syntax/nodes.ts";
import { isIn, type Source, sourceOf } from "../syntax/sources.ts";
import { moduleBehind } from "./links.ts";

export interface Binding {
  readonly variable: Variable;
  /** The routine of which each run has its own copy of the variable. */
  readonly home: Routine;
  readonly reassigned: boolean;
  /** Assigned by a nested function, so it can change while its home is suspended. */
  readonly assignedElsewhere: boolean;
  /** The expression that a plain declaration gives it. */
  readonly initial: Node | undefined;
  /** The function that it always holds. */
  readonly fn: FunctionNode | undefined;
  /** It is given by `import` or `require`. */
  readonly imported: boolean;
}

export const variablesOf = memoized((source: Source) => new Variables(source));

/** Resolves identifiers, for declarations and uses alike. One of another file is passed on to that file's own. */
export class Variables {
  readonly #source: Source;
  readonly #bindings = new Map<Variable, Binding>();
  /** By position, as a number is cheaper to look up than a node. */
  readonly #byIdentifier = new Map<number, Binding | undefined>();

  constructor(source: Source) {
    this.#source = source;
  }

  /** Gives nothing for a global that the file does not declare. */
  bindingOf(expression: Node): Binding | undefined {
    const identifier = unwrap(expression);
    if (identifier.type !== "Identifier") return undefined;
    if (!isIn(this.#source, identifier)) return variablesOf(sourceOf(identifier)).bindingOf(identifier);
    const position = identifier.range[0];
    let binding = this.#byIdentifier.get(position);
    if (binding || this.#byIdentifier.has(position)) return binding;
    const variable = this.#resolve(identifier);
    binding = variable && this.#bindings.get(variable);
    if (variable && !binding) this.#bindings.set(variable, (binding = describe(variable)));
    this.#byIdentifier.set(position, binding);
    return binding;
  }

  /** Where the variable that an identifier names is read. */
  referencesTo(identifier: Node): Node[] {
    const { variable, initial } = this.bindingOf(identifier) ?? {};
    // Within a class, its name is a second variable.
    const inner =
      initial?.type === "ClassDeclaration"
        ? variable?.scope.childScopes.find(({ block }) => block === initial)
        : undefined;
    const references = [variable, inner?.set.get(variable?.name ?? "")].flatMap((each) => each?.references ?? []);
    return references.flatMap((use) => (use.isRead() ? [use.identifier] : []));
  }

  #resolve(identifier: TSESTree.Identifier): Variable | undefined {
    if (isPropertyName(identifier)) return undefined;
    const { name, parent } = identifier;
    // The name of a declared function or class belongs to the scope around it.
    const isOwnName =
      (parent.type === "FunctionDeclaration" || parent.type === "ClassDeclaration") && parent.id === identifier;
    return this.#lookUp(name, isOwnName ? parent.parent : parent);
  }

  #lookUp(name: string, at: Node): Variable | undefined {
    let scope: Variable["scope"] | null | undefined;
    for (let node: Node | undefined = at; node && !scope; node = node.parent) {
      scope = this.#source.scopeManager?.acquire(node, true);
    }
    for (; scope; scope = scope.upper) {
      const variable = scope.set.get(name);
      if (!variable) continue;
      // A class has a second variable for its own name.
      const outer =
        scope.type === "class" && scope.block.type === "ClassDeclaration" ? scope.upper?.set.get(name) : undefined;
      return variable.defs.length > 0 ? (outer ?? variable) : undefined;
    }
    return undefined;
  }
}

function isPropertyName(node: TSESTree.Identifier): boolean {
  const { parent } = node;
  if (parent.type === "MemberExpression") return parent.property === node && !parent.computed;
  const isKey =
    (parent.type === "Property" && !parent.shorthand) ||
    parent.type === "MethodDefinition" ||
    parent.type === "PropertyDefinition";
  return isKey && parent.key === node && !parent.computed;
}

function describe(variable: Variable): Binding {
  const { block } = variable.scope.variableScope;
  const home = block.type === "Program" || isFunction(block) ? block : enclosingRoutine(block);
  const assignments = variable.references.filter((reference) => reference.isWrite() && !reference.init);
  const redeclared = variable.defs.filter(({ type }) => type === "Variable" || type === "Parameter").length > 1;
  const reassigned = assignments.length > 0 || redeclared;

  let initial: Node | undefined;
  let imported = false;
  // A name may also be declared as a type, or as overloads.
  for (const { type, node, name } of variable.defs) {
    imported ||=
      type === "ImportBinding" || (node.type === "VariableDeclarator" && moduleBehind(node.init) !== undefined);
    if (type === "ImportBinding") continue;
    if (type === "FunctionName" && isFunction(node)) initial = node;
    else if (type === "ClassName") initial = node;
    else if (node.type === "VariableDeclarator" && node.id === name && node.init) initial = unwrap(node.init);
  }
  return {
    variable,
    home,
    reassigned,
    assignedElsewhere: assignments.some(({ from }) => from.variableScope !== variable.scope.variableScope),
    initial,
    fn: !reassigned && isFunction(initial) ? initial : undefined,
    imported,
  };
}
