import type { TSESLint, TSESTree } from "@typescript-eslint/utils";

export type Node = TSESTree.Node;
export type SourceCode = Readonly<TSESLint.SourceCode>;
export type Variable = TSESLint.Scope.Variable;
export type FunctionNode =
  TSESTree.FunctionDeclaration | TSESTree.FunctionExpression | TSESTree.ArrowFunctionExpression;
export type CallNode = TSESTree.CallExpression | TSESTree.NewExpression;
/** Code that runs as a unit. */
export type Routine = FunctionNode | TSESTree.Program;

type Wrapper = Node & { expression: TSESTree.Expression };

export function isFunction(node: Node | null | undefined): node is FunctionNode {
  const type = node?.type;
  return type === "ArrowFunctionExpression" || type === "FunctionExpression" || type === "FunctionDeclaration";
}

export function isCall(node: Node | undefined): node is CallNode {
  return node?.type === "CallExpression" || node?.type === "NewExpression";
}

/** Svelte's parser puts the statements of a script in this element, which is then their program. */
export function isSvelteScript(node: Node | undefined): node is TSESTree.Program {
  return (node?.type as string | undefined) === "SvelteScriptElement";
}

export function isLoop(node: Node): boolean {
  switch (node.type) {
    case "ForStatement":
    case "ForOfStatement":
    case "ForInStatement":
    case "WhileStatement":
    case "DoWhileStatement":
      return true;
    default:
      return false;
  }
}

/** Whether a loop of its own function is around a node. */
export function isInLoop(inner: Node): boolean {
  for (let node = inner.parent; node && !isFunction(node); node = node.parent) if (isLoop(node)) return true;
  return false;
}

function isWrapper(node: Node): node is Wrapper {
  switch (node.type) {
    case "ChainExpression":
    case "TSAsExpression":
    case "TSNonNullExpression":
    case "TSSatisfiesExpression":
    case "TSTypeAssertion":
    case "TSInstantiationExpression":
      return true;
    default:
      return false;
  }
}

/** Looks through syntax that leaves a value as it is: `(x as T)!` gives `x`. */
export function unwrap(node: Node): Node {
  while (isWrapper(node)) node = node.expression;
  return node;
}

/** `load()` for `await load()`, and any other node as it is. */
export function withoutAwait(node: Node): Node {
  return node.type === "AwaitExpression" ? unwrap(node.argument) : node;
}

/** The reverse of `unwrap`. */
export function withWrappers(node: Node): Node {
  while (node.parent && isWrapper(node.parent)) node = node.parent;
  return node;
}

/** The node that receives the value of an expression. */
export function consumerOf(node: Node): Node | undefined {
  return withWrappers(node).parent ?? undefined;
}

export function keyName(key: Node, computed: boolean): string | undefined {
  if (key.type === "PrivateIdentifier") return `#${key.name}`;
  if (key.type === "Identifier") return computed ? undefined : key.name;
  return key.type === "Literal" && typeof key.value === "string" ? key.value : undefined;
}

/** The last name of a reference: `c` for `c`, for `a.b.c`, and for `(0, a.c)` as compilers write an imported function. */
export function lastName(node: Node): string | undefined {
  node = unwrap(node);
  if (node.type === "SequenceExpression") node = unwrap(node.expressions.at(-1) ?? node);
  if (node.type === "Identifier") return node.name;
  return node.type === "MemberExpression" ? keyName(node.property, node.computed) : undefined;
}

export function receiverOf(call: CallNode): Node | undefined {
  const callee = unwrap(call.callee);
  return callee.type === "MemberExpression" ? unwrap(callee.object) : undefined;
}

/** The call that `node` is the callee of. */
export function callOf(node: Node): CallNode | undefined {
  const outer = withWrappers(node);
  return isCall(outer.parent) && outer.parent.callee === outer ? outer.parent : undefined;
}

export function enclosingRoutine(node: Node): Routine {
  let current = node.parent ?? node;
  while (current.type !== "Program" && !isFunction(current)) current = current.parent;
  return current;
}

export function contains(outer: Node, inner: Node): boolean {
  return outer.range[0] <= inner.range[0] && inner.range[1] <= outer.range[1];
}

/** Whether the code waits for the value of `node`, by `await`, `yield` or `.then`. */
export function isWaitedFor(node: Node): boolean {
  const consumer = consumerOf(node);
  if (consumer?.type === "AwaitExpression" || consumer?.type === "YieldExpression") return true;
  return consumer?.type === "MemberExpression" && /^(then|catch|finally)$/.test(lastName(consumer) ?? "");
}

export function isReturned(node: Node): boolean {
  const type = consumerOf(node)?.type;
  return type === "ReturnStatement" || type === "ArrowFunctionExpression";
}

/** The name that a function is declared or stored under. */
export function nameOfRoutine(routine: Routine): string | undefined {
  if (routine.type === "Program") return undefined;
  const holder = consumerOf(routine);
  switch (holder?.type) {
    case "MethodDefinition":
    case "PropertyDefinition":
    case "Property":
      return keyName(holder.key, holder.computed);
    case "VariableDeclarator":
      return lastName(holder.id);
    case "AssignmentExpression":
      return lastName(holder.left);
    default:
      return routine.id?.name;
  }
}

export function propertyOf(expression: Node | undefined, name: string): Node | undefined {
  const object = expression && unwrap(expression);
  if (object?.type !== "ObjectExpression") return undefined;
  for (const property of object.properties) {
    if (property.type === "Property" && keyName(property.key, property.computed) === name)
      return unwrap(property.value);
  }
  return undefined;
}

/** The variable or `this` that a chain of members starts from. */
export function rootOf(expression: Node): Node {
  let root = unwrap(expression);
  while (root.type === "MemberExpression") root = unwrap(root.object);
  return root;
}

/** The variables and members that a pattern stores into. */
export function targetsIn(pattern: Node): Node[] {
  switch (pattern.type) {
    case "ObjectPattern":
      return pattern.properties.flatMap((item) => targetsIn(item.type === "Property" ? item.value : item));
    case "ArrayPattern":
      return pattern.elements.flatMap((element) => (element ? targetsIn(element) : []));
    case "AssignmentPattern":
      return targetsIn(pattern.left);
    case "RestElement":
      return targetsIn(pattern.argument);
    default:
      return [pattern];
  }
}

export function argumentOf(call: CallNode, index: number): Node | undefined {
  const argument = call.arguments.at(index);
  return argument && unwrap(argument);
}

export function argumentsOf(call: CallNode): Node[] {
  return call.arguments.map(unwrap);
}

export function isGivenFunction(call: CallNode): boolean {
  return call.arguments.some((argument) => isFunction(unwrap(argument)));
}

/** What a chain of members and calls starts from: `it` in `it.each(table)(…)`. */
export function headOf(expression: Node): Node {
  let head = unwrap(expression);
  while (head.type === "MemberExpression" || isCall(head))
    head = unwrap(head.type === "MemberExpression" ? head.object : head.callee);
  return head;
}

/** The right side of an assignment. */
export function assignedBy(act: Node | undefined): Node | undefined {
  return act?.type === "AssignmentExpression" ? unwrap(act.right) : undefined;
}

/** What an assignment, or a call such as `set` or `push`, stores. */
export function valueStoredBy(act: Node): Node | undefined {
  return isCall(act) ? argumentOf(act, -1) : assignedBy(act);
}

/** The value of a literal. Nothing for any other expression. */
export function literalOf(expression: Node | undefined): unknown {
  const node = expression && unwrap(expression);
  return node?.type === "Literal" ? node.value : undefined;
}

export function addsOne(node: Node): boolean {
  return node.type === "BinaryExpression" && node.operator === "+" && literalOf(node.right) === 1;
}
