// Follows all that some code waits for, through the project, to see whether it could ever wait for its own lock.
import { isSynchronousIterator } from "../../models/iterators.ts";
import { apiNamed } from "../../models/libraries.ts";
import { calleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { definitionOf } from "../../project/imports.ts";
import { exclusionOfAcquire, exclusionOfCallback } from "../../project/lock-calls.ts";
import { apiOf } from "../../project/makers.ts";
import { writesTo } from "../../project/named-writes.ts";
import { assignedTo } from "../../project/origins.ts";
import { findMember, isClass, type Owner } from "../../project/owners.ts";
import { givesPlainValue } from "../../project/waits.ts";
import {
  argumentOf,
  type CallNode,
  callOf,
  consumerOf,
  contains,
  type FunctionNode,
  headOf,
  isCall,
  isFunction,
  isGivenFunction,
  keyName,
  lastName,
  type Node,
  receiverOf,
  unwrap,
  valueStoredBy,
} from "../../syntax/nodes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { isSettledByOthers, polls, waitsForEvent } from "./events.ts";
import { namesakesOf } from "./namesakes.ts";
import { areUsersInView, isInProject, overridesOf, wholeOf } from "./project-view.ts";
import { isWithin } from "./scopes.ts";
import {
  argumentsFor,
  type Bound,
  isFromPackage,
  isParameter,
  type Run,
  supplierOf,
  valuesGivenTo,
} from "./suppliers.ts";

/** Beyond these, the search gives up, and takes the code to be unsafe. */
const MAX_VISITS = 5000;
const MAX_FILES = 30;
const MAX_NESTING = 150;

/** What the code does with a value: `await` it, pass on what may be a promise, call it, or give it to unseen code. */
type Use = "awaited" | "passed" | "called" | "handed";

/** The parts that an expression takes its value from. */
function partsOf(node: Node): (Node | null)[] | undefined {
  switch (node.type) {
    case "ConditionalExpression":
      return [node.consequent, node.alternate];
    case "LogicalExpression":
      return [node.left, node.right];
    case "AssignmentExpression":
      return [node.right];
    case "SequenceExpression":
      return node.expressions.slice(-1);
    case "SpreadElement":
      return [node.argument];
    case "ArrayExpression":
      return node.elements;
    case "ObjectExpression":
      return node.properties.map((each) => (each.type === "Property" ? each.value : each));
    default:
      return undefined;
  }
}

/** The methods of arrays, maps, strings and dates that give no promise of their own. */
function isPlainMethod(name: string): boolean {
  return /^(join|pop|shift|sort|toSorted|reverse|flat|entries|keys|values|has|indexOf|replace|replaceAll|match|substring|getTime)$/.test(
    name,
  );
}

function isNewPromise(node: Node | undefined): boolean {
  return isCall(node) && /^(Promise|withResolvers)$/.test(lastName(node.callee) ?? "");
}

/** Every method gives true if it finds a wait that may never end. */
class Search {
  readonly #file: File;
  readonly #code: readonly Node[];
  readonly #first: Node;
  readonly #open = new Set<Node>();
  readonly #files = new Set<File>();
  #visits = 0;

  constructor(file: File, code: readonly Node[], first: Node) {
    this.#file = wholeOf(file);
    this.#code = code;
    this.#first = first;
  }

  root(node: Node): boolean {
    if (/Statement$|Declaration$/.test(node.type)) return this.#runs(node, undefined);
    if (isCall(consumerOf(node)) && !isCall(node) && lastName(node) !== undefined)
      return this.#value(node, undefined, "called");
    return this.#runs(node, undefined) || this.#value(node, undefined, isFunction(node) ? "called" : "passed");
  }

  #runs(code: Node, run: Run | undefined): boolean {
    return ownNodes([code]).some((node) => {
      if (node.type === "AwaitExpression") return this.#value(node.argument, run, "awaited");
      if (node.type === "ForOfStatement") return node.await && this.#value(node.right, run, "awaited");
      if (node.type === "ReturnStatement") return this.#value(node.argument, run, "passed");
      // A call that cancels the one before it would instead wait for it to end.
      if (isCall(node)) return this.#file.holds(node) && /^(abort|cancel)$/.test(lastName(node.callee) ?? "");
      return polls(this.#file, node);
    });
  }

  #enter(fn: FunctionNode, call: CallNode | undefined, caller: Run | undefined, isCallback = false): boolean {
    if (!isWithin(this.#code, fn) && contains(fn, this.#first)) return true;
    if (this.#files.add(this.#file.at(fn)).size > MAX_FILES) return true;
    const run = { fn, call, caller, isCallback };
    const isExpression = fn.body.type !== "BlockStatement";
    return this.#once(fn, () => this.#runs(fn.body, run) || (isExpression && this.#value(fn.body, run, "passed")));
  }

  /** What leads back to itself adds nothing. */
  #once(node: Node, search: () => boolean): boolean {
    if (this.#open.has(node)) return false;
    if (++this.#visits > MAX_VISITS || this.#open.size > MAX_NESTING) return true;
    this.#open.add(node);
    const found = search();
    this.#open.delete(node);
    return found;
  }

  #value(expression: Node | null | undefined, run: Run | undefined, use: Use, call?: CallNode): boolean {
    const node = expression ? unwrap(expression) : undefined;
    if (!node) return false;
    if (isFunction(node)) {
      const isCallback = call !== undefined && call.arguments.some((each) => contains(each, node));
      return (use === "called" || use === "handed") && this.#enter(node, call, run, isCallback || use === "handed");
    }
    return this.#once(node, () => {
      const parts = partsOf(node);
      if (parts) return parts.some((part) => this.#value(part, run, use, call));
      if (isCall(node)) return use === "called" ? this.#wrapper(node, run) : this.#call(node, run, use);
      if (node.type === "Identifier") return this.#variable(node, run, use, call);
      if (node.type === "MemberExpression") return this.#member(node, node.object, run, use, call);
      // Whoever is given `this` can call any method.
      return node.type === "ThisExpression" && use === "handed";
    });
  }

  #any(values: readonly Bound[], use: Use, call?: CallNode): boolean {
    return values.some(({ node, run }) => this.#value(node, run, use, call));
  }

  #isOwn(run: Run | undefined): (node: Node) => boolean {
    return (node) =>
      isWithin(this.#code, node) || (run !== undefined && (contains(run.fn, node) || this.#isOwn(run.caller)(node)));
  }

  #variable(name: Node, run: Run | undefined, use: Use, call: CallNode | undefined): boolean {
    const file = this.#file;
    const binding = file.variables.bindingOf(name);
    const isNeeded = use === "awaited" || use === "called";
    if (!binding) return false;
    if (binding.fn) return this.#value(binding.fn, run, use, call);
    if (binding.imported) {
      const definition = use === "passed" ? undefined : definitionOf(file, name);
      if (definition) return this.#value(definition, undefined, use, call);
      return isNeeded && isInProject(file) && !isFromPackage(file, name);
    }
    const [id] = binding.variable.identifiers;
    if (isParameter(binding)) {
      // `resolve` and `reject` wait for nothing.
      if (isNewPromise(consumerOf(binding.home))) return false;
      const given = argumentsFor(binding, run);
      const isFunctionType = id?.typeAnnotation?.typeAnnotation.type === "TSFunctionType";
      return given ? this.#any(given, use, call) : isNeeded || (use === "handed" && isFunctionType);
    }
    const values = assignedTo(file, name);
    if (!isNeeded && id && !this.#isOwn(run)(id) && !values.some((each) => isNewPromise(unwrap(each)))) return false;
    // A list gets its members later.
    const added = file.variables.referencesTo(name).flatMap((each) => {
      const method = consumerOf(each);
      return method && /^(push|unshift|add|set)$/.test(lastName(method) ?? "") ? (callOf(method)?.arguments ?? []) : [];
    });
    const isAwaitedResult = use === "called" && values.some((each) => unwrap(each).type === "AwaitExpression");
    if (isAwaitedResult && supplierOf(file, { node: name, run }, this.#first) !== "package") return true;
    return [...values, ...added].some((each) => this.#value(each, run, use, call));
  }

  #member(node: Node, object: Node, run: Run | undefined, use: Use, call: CallNode | undefined): boolean {
    const { places } = this.#file;
    const name = lastName(node);
    const place = places.ofExpression(node);
    const values = place ? places.declarationOf(place).values : [];
    if (use === "called")
      return name === undefined ? this.#table(object, run, call) : this.#method(node, unwrap(object), name, run, call);
    const method = use === "handed" && name !== undefined && findMember(places.ownerOfValue(object), name)?.method;
    if (method) return this.#enter(method, undefined, run);
    // A promise that was made elsewhere may be waiting for us.
    const isPromise = use === "awaited" || name === "promise" || values.some((each) => isNewPromise(unwrap(each)));
    return isPromise && (values.length === 0 || values.some((each) => this.#value(each, undefined, "awaited")));
  }

  /** `loaders[kind](…)` */
  #table(table: Node, run: Run | undefined, call: CallNode | undefined): boolean {
    if (isFromPackage(this.#file, table)) return false;
    const place = this.#file.places.ofExpression(table);
    const [value, other] = place ? this.#file.places.declarationOf(place).values.map(unwrap) : [];
    const isFixed =
      place && value && !other && partsOf(value)?.length && writesTo(this.#file.at(value), place).length === 0;
    return !isFixed || this.#value(value, run, "called", call);
  }

  /** The function that a call gives: `retry(load)`, `this.load.bind(this)` or `loaders.get(kind)`. */
  #wrapper(call: CallNode, run: Run | undefined): boolean {
    const receiver = receiverOf(call);
    if (lastName(call.callee) === "bind") return this.#value(receiver, run, "called");
    const supplier = supplierOf(this.#file, { node: call, run }, this.#first);
    const maker = calleeOf(this.#file, call);
    if (supplier === "caller" || supplier === "injected") return true;
    const made = maker ? ownNodes([maker.body]).filter(isFunction) : [];
    const within = maker && { fn: maker, call, isCallback: false, caller: run };
    return made.some((fn) => this.#enter(fn, undefined, within)) || this.#arguments(call, run, "handed");
  }

  #arguments(call: CallNode, run: Run | undefined, use: Use): boolean {
    return call.arguments.some((argument) => this.#value(argument, run, use, call));
  }

  #call(call: CallNode, run: Run | undefined, use: Use): boolean {
    const file = this.#file;
    const [receiver, name = ""] = [receiverOf(call), lastName(call.callee)];
    if (isNewPromise(call)) {
      const executor = argumentOf(call, 0);
      if (!isFunction(executor) || isSettledByOthers(file, executor, this.#isOwn(run))) return true;
      const calls = ownNodes([executor.body]).filter(isCall);
      const started = calls.filter(
        (each) => file.variables.bindingOf(each.callee)?.home !== executor && !waitsForEvent(file, each, () => false),
      );
      return this.#runs(executor.body, run) || started.some((each) => this.#value(each, run, "passed"));
    }
    if (call.type === "NewExpression" || givesPlainValue(call)) return false;
    if (waitsForEvent(file, call, this.#isOwn(run))) return true;
    // Loads that wait for each other in a circle show as code that comes back.
    const isLoad = apiOf(file, call.callee)?.takes?.mode === "load";
    if (isLoad) return this.#value(argumentOf(call, -1), run, "called");
    if ((isGivenFunction(call) ? exclusionOfCallback : exclusionOfAcquire)(file, call) !== undefined) return true;
    if (receiver && lastName(receiver) === "Promise")
      return this.#arguments(call, run, name === "resolve" || name === "reject" ? "passed" : "awaited");
    if (receiver && apiNamed(name).runs === "then")
      return this.#value(receiver, run, "awaited") || this.#arguments(call, run, "called");
    const place = receiver && file.places.ofExpression(receiver);
    const visit = argumentOf(call, name === "from" ? 1 : 0);
    if (receiver && isSynchronousIterator(name) && !calleeOf(file, call) && (name !== "find" || isFunction(visit)))
      return this.#value(visit, run, "called", call) || this.#value(receiver, run, "passed");
    if (receiver && use !== "awaited" && isPlainMethod(name) && !calleeOf(file, call))
      return this.#value(receiver, run, "passed");
    if (place && file.kinds.of(place)) {
      const stored = name === "get" ? writesTo(file.at(call), place).map(({ act }) => valueStoredBy(act)) : [];
      const made = stored.map((each) => each && (file.variables.bindingOf(each)?.initial ?? each));
      return made.some((each) => (use === "awaited" || isNewPromise(each)) && this.#value(each, undefined, "passed"));
    }
    if (receiver && /^(call|apply)$/.test(name)) return this.#value(receiver, run, "called");
    return (
      this.#value(call.callee, run, "called", call) || (!calleeOf(file, call) && this.#arguments(call, run, "handed"))
    );
  }

  #method(member: Node, receiver: Node, name: string, run: Run | undefined, call: CallNode | undefined): boolean {
    const file = this.#file;
    if (receiver.type === "ObjectExpression")
      return receiver.properties.some((each) => {
        const key = each.type === "Property" ? keyName(each.key, each.computed) : undefined;
        return key === undefined || (key === name && "value" in each && this.#value(each.value, run, "called", call));
      });
    const definition = definitionOf(file, member);
    if (definition) return this.#value(definition, undefined, "called", call);
    const isSelf = receiver.type === "ThisExpression" || receiver.type === "Super";
    const owner = receiver.type === "Super" ? file.owners.ofThisAt(receiver)?.base : file.places.ownerOfValue(receiver);
    const { method, values = [] } = findMember(owner, name) ?? {};
    if (owner && (method || values.length > 0)) {
      const overrides = receiver.type === "Super" ? [] : overridesOf(file, owner, name);
      return !overrides || [method, ...values, ...overrides].some((each) => this.#value(each, run, "called", call));
    }
    if (this.#extendsPackage(owner ?? (isSelf ? file.owners.ofThisAt(receiver) : undefined))) return false;
    const supplier = isSelf ? "injected" : supplierOf(file, { node: receiver, run }, this.#first);
    if (supplier === "package") return isCall(receiver) && this.#arguments(receiver, run, "handed");
    if (supplier !== "project" && !areUsersInView(file)) return true;
    if (supplier === "caller") {
      const given = valuesGivenTo(file, receiver);
      return !given || given.some((each) => this.#method(member, unwrap(each), name, undefined, call));
    }
    const namesakes = namesakesOf(file, name, receiver, this.#first);
    return !namesakes || namesakes.some((each) => this.#value(each, run, "called", call));
  }

  #extendsPackage(owner: Owner | undefined): boolean {
    while (owner?.base) owner = owner.base;
    const base = owner && isClass(owner.node) ? owner.node.superClass : undefined;
    return base ? !this.#file.variables.bindingOf(headOf(base)) || isFromPackage(this.#file, headOf(base)) : false;
  }
}

/** Whether code could come to wait for itself, or for another holder, if it ran one call at a time. */
export function mayDeadlock(file: File, code: readonly Node[]): boolean {
  const [first] = code;
  const search = first && new Search(file, code, first);
  return code.some((node) => search?.root(node));
}
