// Where the object that an expression gives may come from, going by its own file. It errs on "shared".
import { operationOf } from "../models/collections.ts";
import { isLookupMethod } from "../models/conventions.ts";
import { isSynchronousIterator } from "../models/iterators.ts";
import { apiNamed } from "../models/libraries.ts";
import { NONE } from "../syntax/lookups.ts";
import {
  argumentsOf,
  type CallNode,
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  isWaitedFor,
  keyName,
  lastName,
  type Node,
  receiverOf,
  type Routine,
  unwrap,
} from "../syntax/nodes.ts";
import { parametersOf, resultsOf } from "../syntax/routines.ts";
import type { Outline } from "./outline.ts";
import { GLOBAL_OBJECTS } from "./spellings.ts";
import type { Binding, Variables } from "./variables.ts";

/** Beyond this many expressions, an object counts as shared. */
const MAX_VISITS = 60;

/** The members that are taken from an object. One that has no name may be any, or an element. */
type Path = readonly (string | undefined)[];

/** An object with none of these is made by the call that has it. */
export interface Reach {
  isShared: boolean;
  /** Outside code has given it to this one call. */
  isAnswer: boolean;
  /** The functions that may be given it by a caller in another file. */
  readonly takers: Set<FunctionNode>;
}

/** Whether a callback is over before the function around it goes on, or is what that function goes on with. */
function runsInPlace(fn: Routine): boolean {
  const call = consumerOf(fn);
  if (!isCall(call)) return false;
  const name = lastName(call.callee) ?? "";
  return (
    isWaitedFor(call) || apiNamed(name).runs === "then" || (isFunction(fn) && !fn.async && isSynchronousIterator(name))
  );
}

class Search {
  readonly reach: Reach = { isShared: false, isAnswer: false, takers: new Set() };
  readonly #variables: Variables;
  readonly #outline: Outline;
  readonly #open = new Set<Binding>();
  #visits = 0;
  /** The object is reached from a closure, whose runs share even what the function around them has made. */
  #isCaptured = false;

  constructor(variables: Variables, outline: Outline) {
    this.#variables = variables;
    this.#outline = outline;
  }

  visit(expression: Node | null | undefined, path: Path): void {
    if (!expression || this.reach.isShared) return;
    if (++this.#visits > MAX_VISITS) return this.#share();
    const node = unwrap(expression);
    switch (node.type) {
      case "ThisExpression":
      case "Super":
        return this.#share();
      case "Identifier":
        return this.#variable(node, path);
      case "MemberExpression":
        return this.visit(node.object, [lastName(node), ...path]);
      case "AwaitExpression":
      case "YieldExpression":
        return this.visit(node.argument, path);
      case "SequenceExpression":
        return this.visit(node.expressions.at(-1), path);
      case "ConditionalExpression":
        return this.#all([node.consequent, node.alternate], path);
      case "LogicalExpression":
      case "AssignmentExpression":
        return this.#all([node.left, node.right], path);
      case "ArrayExpression":
        return this.#made(node.elements, path);
      case "ObjectExpression": {
        const mayBeTaken = (item: (typeof node.properties)[number]): Node[] =>
          item.type === "Property" && (path[0] ?? item) !== item && keyName(item.key, item.computed) !== path[0]
            ? []
            : [item.type === "Property" ? item.value : item];
        return this.#made(node.properties.flatMap(mayBeTaken), path);
      }
      case "SpreadElement":
        return this.visit(node.argument, [undefined, ...path]);
      case "NewExpression":
        return this.#made(NONE, path, node.arguments);
      case "CallExpression":
        return this.#result(node, path);
    }
  }

  #share(): void {
    this.reach.isShared = true;
  }

  #all(nodes: readonly (Node | null | undefined)[], path: Path): void {
    for (const node of nodes) this.visit(node, path);
  }

  /** A new object, which holds some values, and the elements of some collections. */
  #made(values: readonly (Node | null)[], path: Path, copied: readonly (Node | undefined)[] = NONE): void {
    if (this.#isCaptured) return this.#share();
    if (path.length === 0) return;
    this.#all(values, path.slice(1));
    this.#all(copied, [undefined, ...path.slice(1)]);
  }

  #result(call: CallNode, path: Path): void {
    const [name = "", receiver] = [lastName(call.callee), receiverOf(call)];
    const own = this.#outline.routinesNamed(name).filter(isFunction);
    for (const fn of own) this.#all(resultsOf(fn), path);
    const operation = receiver && operationOf(undefined, name);
    const isLookup = operation === "get" || name === "find" || name === "findLast" || isLookupMethod(name);
    if (isLookup) return receiver ? this.visit(receiver, [undefined, ...path]) : this.#share();
    if (operation === "view" && call.arguments.length === 0) return this.visit(receiver, path);
    if (operation === "reorder" || operation === "set" || operation === "add") return this.visit(receiver, path);
    if (name === "assign" || name === "freeze" || name === "resolve" || name.startsWith("reduce"))
      return this.#all([...call.arguments, receiver], path);
    if (operation || isSynchronousIterator(name)) return this.#made(NONE, path, [receiver, call.arguments[0]]);
    if (apiNamed(name).runs === "then") {
      const results = argumentsOf(call)
        .filter(isFunction)
        .flatMap((fn) => resultsOf(fn));
      return this.#all([receiver, ...results], path);
    }
    // What takes nothing and answers at once may be the getter of a module, or of whatever it is called on.
    if (call.arguments.length === 0 && !isWaitedFor(call) && own.length === 0)
      return receiver ? this.visit(receiver, [name, ...path]) : this.#share();
    this.reach.isAnswer ||= own.length === 0;
  }

  #variable(name: Node, path: Path): void {
    const binding = this.#variables.bindingOf(name);
    if (!binding) return void (this.reach.isShared ||= GLOBAL_OBJECTS.has(lastName(name) ?? ""));
    if (binding.home.type === "Program" || binding.imported) return this.#share();
    if (this.#open.has(binding)) return;
    const wasCaptured = this.#isCaptured;
    for (let fn = enclosingRoutine(name); fn !== binding.home && fn.type !== "Program"; fn = enclosingRoutine(fn)) {
      // A function that outlives the call shares the call's variables with its other runs.
      if (!runsInPlace(fn)) return this.#share();
      this.#isCaptured ||= this.#outline.waiting.has(fn);
    }
    this.#open.add(binding);
    this.#values(binding, binding.home, path);
    this.#open.delete(binding);
    this.#isCaptured = wasCaptured;
  }

  #values({ variable }: Binding, home: FunctionNode, path: Path): void {
    for (const { identifier, writeExpr } of variable.references) {
      const isWhole = writeExpr?.parent === consumerOf(identifier) && writeExpr?.parent?.type !== "ForOfStatement";
      if (writeExpr) this.visit(writeExpr, isWhole ? path : [undefined, undefined, ...path]);
    }
    const [declared] = variable.identifiers;
    const parameters = parametersOf(home);
    const index = declared ? parameters.findIndex((parameter) => contains(parameter, declared)) : -1;
    if (index >= 0)
      this.#argument(home, index, parameters[index] === declared ? path : [undefined, undefined, ...path]);
  }

  #argument(fn: FunctionNode, index: number, path: Path): void {
    const user = consumerOf(fn);
    if (isCall(user) && unwrap(user.callee) === fn) return this.visit(user.arguments[index], path);
    const method = (isCall(user) && lastName(user.callee)) || "";
    if (isCall(user) && apiNamed(method).runs === "then") return this.visit(receiverOf(user), path);
    if (isCall(user) && isSynchronousIterator(method)) {
      const isTotal = method.startsWith("reduce") && index === 0;
      const list = method === "from" ? user.arguments[0] : receiverOf(user);
      return isTotal ? this.visit(user.arguments[1], path) : this.visit(list, [undefined, ...path]);
    }
    // The callback of a lock or of a helper is given whatever that likes.
    if (isCall(user) && isWaitedFor(user)) return this.#share();
    this.reach.takers.add(fn);
    for (const [, use] of this.#outline.survey.callers.get(this.#outline.summaryOf(fn).name ?? "") ?? NONE) {
      const call = isCall(use) ? use : callOf(use);
      if (call && lastName(call.callee) !== "call" && lastName(call.callee) !== "apply")
        this.visit(call.arguments[index], path);
      else this.#share();
    }
  }
}

export function reachOf(variables: Variables, outline: Outline, expression: Node): Reach {
  const search = new Search(variables, outline);
  search.visit(expression, NONE);
  return search.reach;
}

/** Whether an object is shared, or is given by a caller, who may share it. */
export function isWithinOthersReach(variables: Variables, outline: Outline, expression: Node): boolean {
  const { isShared, takers } = reachOf(variables, outline, expression);
  return isShared || takers.size > 0;
}
