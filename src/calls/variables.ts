import {
  enclosingRoutine,
  isFunction,
  unwrap,
  type FunctionNode,
  type Node,
  type Routine,
  type SourceCode,
  type Variable,
} from "../syntax/nodes.ts";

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
  readonly imported: boolean;
}

/** Resolves identifiers, for declarations and uses alike. */
export class Variables {
  readonly #source: SourceCode;
  readonly #bindings = new Map<Variable, Binding>();
  #byIdentifier: Map<Node, Variable> | undefined;

  constructor(source: SourceCode) {
    this.#source = source;
  }

  /** Gives nothing for a global that the file does not declare. */
  bindingOf(identifier: Node): Binding | undefined {
    const variable = (this.#byIdentifier ??= this.#resolveAll()).get(identifier);
    if (!variable) return undefined;
    let binding = this.#bindings.get(variable);
    if (!binding) this.#bindings.set(variable, (binding = describe(variable)));
    return binding;
  }

  #resolveAll(): Map<Node, Variable> {
    const resolved = new Map<Node, Variable>();
    for (const scope of this.#source.scopeManager?.scopes ?? []) {
      for (const variable of scope.variables) {
        if (variable.defs.length === 0) continue;
        for (const identifier of variable.identifiers)
          if (!resolved.has(identifier)) resolved.set(identifier, variable);
        for (const { identifier } of variable.references) resolved.set(identifier, variable);
      }
    }
    return resolved;
  }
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
    if (type === "ImportBinding") imported = true;
    else if (type === "FunctionName" && isFunction(node)) initial = node;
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
