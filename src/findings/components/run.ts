// One run of an effect or a handler, in order: its waits, its tests and what it stores. A component's state lives in
// its framework, behind setters and templates, where the traces of shared variables do not reach.
import type { TSESTree } from "@typescript-eslint/utils";
import { storeCreatorOf } from "../../lower/spellings.ts";
import type { Binding } from "../../lower/variables.ts";
import { isDelayingName } from "../../models/conventions.ts";
import { isSynchronousIterator } from "../../models/iterators.ts";
import { apiNamed } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { append } from "../../syntax/lookups.ts";
import {
  argumentOf,
  argumentsOf,
  type CallNode,
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  isReturned,
  isWaitedFor,
  lastName,
  type Node,
  propertyOf,
  receiverOf,
  targetsIn,
  unwrap,
} from "../../syntax/nodes.ts";
import { parametersOf, resultsOf } from "../../syntax/routines.ts";
import { childrenOf } from "../../syntax/traverse.ts";
import type { Store } from "./setters.ts";
import { storeBySetter, storesOf } from "./setters.ts";
import { memberOfThis } from "./state.ts";

export interface Wait {
  /** The `await`, or the call of `then` or `subscribe`. */
  readonly node: Node;
  /** What is waited for. */
  readonly work: Node;
  readonly before: Moment;
}

export interface Test {
  readonly node: Node;
  /** How many waits lie before it. */
  readonly waits: number;
}

/** What lies behind a point of a run. */
export interface Moment {
  readonly waits: readonly Wait[];
  readonly tests: readonly Test[];
  readonly hasFailed: boolean;
}

export type TimedStore = Store & Moment;

const START: Moment = { waits: [], tests: [], hasFailed: false };
const MAX_CALLS = 4;
const MAX_NODES = 5000;
const MAX_NESTING = 200;

/** The function of this file that an expression gives, also through `useCallback`, `debounce` and `this`. */
export function functionBehind(file: File, expression: Node | undefined, depth = 0): FunctionNode | undefined {
  const node = expression && unwrap(expression);
  if (!node || isFunction(node)) return node;
  if (depth > MAX_CALLS) return undefined;
  if (isCall(node)) return isForwarder(node) ? functionBehind(file, argumentOf(node, 0), depth + 1) : undefined;
  if (node.type === "MemberExpression") {
    const object = unwrap(node.object);
    const creator = isCall(object) ? storeCreatorOf(object, "get") : undefined;
    if (creator) return functionBehind(file, propertyOf(resultsOf(creator)[0], lastName(node) ?? ""), depth + 1);
    return object.type === "ThisExpression" ? functionBehind(file, memberOfThis(node), depth + 1) : undefined;
  }
  const binding = file.variables.bindingOf(node);
  return binding && !binding.reassigned ? functionBehind(file, binding.initial, depth + 1) : undefined;
}

export function isForwarder(call: CallNode): boolean {
  const name = lastName(call.callee);
  return apiNamed(name).runs === "forwarded" || isDelayingName(name);
}

function leaves(statement: Node | null | undefined): boolean {
  if (statement?.type === "BlockStatement") return leaves(statement.body.at(-1));
  return /^(Return|Throw|Continue|Break)Statement$/.test(statement?.type ?? "");
}

function leavesAfterWait(branch: Node, { waits }: Moment): boolean {
  const wait = waits.at(-1)?.node;
  const last = branch.type === "BlockStatement" ? branch.body.at(-1) : undefined;
  return wait !== undefined && last?.type === "IfStatement" && contains(branch, wait) && leaves(last.consequent);
}

function later(a: Moment, b: Moment): Moment {
  return b.waits.length > a.waits.length ? b : a;
}

export class Run {
  readonly file: File;
  readonly code: Node;
  readonly waits: Wait[] = [];
  readonly stores: TimedStore[] = [];
  readonly calls = new Map<CallNode, Moment>();
  /** The code that it goes through. */
  readonly parts = new Set<Node>();
  /** What the parameters of the functions that it goes through are given. */
  readonly given = new Map<Binding, Node[]>();
  /** How many waits lie before each declaration, the last time that it runs. */
  readonly declared = new Map<Node, number>();
  readonly #stack: Node[] = [];
  #budget = MAX_NODES;
  #nesting = 0;
  #isCutShort = false;

  constructor(file: File, code: Node) {
    this.file = file;
    this.code = code;
    this.parts.add(code);
    this.#stack.push(code);
    this.#walk(isFunction(code) ? code.body : code, START);
    // What was left out may hold the guard.
    if (this.#isCutShort) this.stores.length = 0;
  }

  /** Whether each run has its own copy of a variable. */
  owns({ variable }: Binding): boolean {
    const [name] = variable.identifiers;
    return name !== undefined && [...this.parts].some((part) => contains(part, name) && !isNameOf(name, part));
  }

  #give(pattern: Node | null | undefined, value: Node | undefined): void {
    for (const target of pattern && value ? targetsIn(pattern) : []) {
      const binding = this.file.variables.bindingOf(target);
      if (binding) append(this.given, binding, value as Node);
    }
  }

  #enter(fn: FunctionNode | undefined, values: readonly (Node | undefined)[], now: Moment): Moment {
    if (!fn || fn.generator || this.#stack.includes(fn) || this.#stack.length > 2 * MAX_CALLS) return now;
    this.parts.add(fn);
    parametersOf(fn).forEach((parameter, index) => this.#give(parameter, values[index]));
    this.#stack.push(fn);
    const end = this.#walk(fn.body, now);
    this.#stack.pop();
    return end;
  }

  #wait(node: Node, work: Node, before: Moment): Moment {
    const wait = { node, work: unwrap(work), before };
    this.waits.push(wait);
    return { ...before, waits: [...before.waits, wait] };
  }

  #test(node: Node, now: Moment): Moment {
    const after = this.#walk(node, now);
    return { ...after, tests: [...after.tests, { node, waits: after.waits.length }] };
  }

  #store(stores: readonly Store[], now: Moment): void {
    for (const store of stores) this.stores.push({ ...store, ...now });
  }

  #walk(node: Node | null | undefined, now: Moment): Moment {
    if (!node || isFunction(node) || node.type === "Identifier" || node.type === "JSXElement") return now;
    this.#isCutShort ||= --this.#budget < 0 || this.#nesting > MAX_NESTING;
    if (this.#isCutShort) return now;
    this.#nesting++;
    const end = this.#step(node, now);
    this.#nesting--;
    return end;
  }

  #step(node: Node, now: Moment): Moment {
    switch (node.type) {
      case "AwaitExpression":
        return this.#wait(node, node.argument, this.#walk(node.argument, now));
      case "IfStatement":
      case "ConditionalExpression": {
        const tested = this.#test(node.test, now);
        const ends = [node.consequent, node.alternate].map((branch) => [branch, this.#walk(branch, tested)] as const);
        const open = ends.flatMap(([branch, end]) => (leaves(branch) ? [] : [end]));
        if (open.length === 1) return open[0] as Moment;
        // A branch that mostly leaves once it has waited says little of the code after it.
        const staying = ends.flatMap(([branch, end]) => (branch && leavesAfterWait(branch, end) ? [] : [end]));
        const end = open.filter((each) => staying.includes(each)).reduce(later, tested);
        return end.waits.length > tested.waits.length ? end : { ...tested, tests: now.tests };
      }
      case "LogicalExpression": {
        const end = this.#walk(node.right, this.#test(node.left, now));
        return { ...end, tests: now.tests };
      }
      case "TryStatement": {
        const first = this.waits.length;
        const end = this.#walk(node.block, now);
        const wait = this.waits.at(first) && (end.waits.at(-1) ?? this.waits[first]);
        const failed = wait ? { ...wait.before, waits: [...wait.before.waits, wait], hasFailed: true } : now;
        this.#walk(node.handler?.body, failed);
        this.#walk(node.finalizer, { ...later(end, failed), hasFailed: now.hasFailed });
        return end;
      }
      case "CallExpression":
        return this.#call(node, now);
      default: {
        for (const child of childrenOf(node)) now = this.#walk(child, now);
        if (node.type === "VariableDeclarator")
          this.declared.set(node, Math.max(now.waits.length, this.declared.get(node) ?? 0));
        else this.#store(storesOf(this.file, node), now);
        return now;
      }
    }
  }

  /** A callback of `then` or `subscribe`, which may be a setter itself. */
  #resume(callback: Node | undefined, call: Node, now: Moment): Moment {
    const store = callback && storeBySetter(this.file, callback, callback, call);
    if (store) this.#store([store], now);
    return this.#enter(functionBehind(this.file, callback), [now.hasFailed ? undefined : call], now);
  }

  #continue(call: TSESTree.CallExpression, name: string, work: Node, now: Moment): Moment {
    const [first, second] = argumentsOf(call);
    const waited = this.#wait(call, work, now);
    const isObserver = first?.type === "ObjectExpression";
    const onFailure = name === "catch" ? first : isObserver ? propertyOf(first, "error") : second;
    this.#resume(onFailure, call, { ...waited, hasFailed: true });
    if (name === "catch") return now;
    for (const tap of operatorsOf(work).filter((operator) => lastName(operator.callee) === "tap"))
      this.#resume(argumentOf(tap, 0), call, waited);
    const end = this.#resume(isObserver ? propertyOf(first, "next") : first, call, waited);
    return { ...end, tests: now.tests };
  }

  #call(call: TSESTree.CallExpression, start: Moment): Moment {
    const { file } = this;
    const [name = "", receiver, values] = [lastName(call.callee), receiverOf(call), argumentsOf(call)];
    let now = this.#walk(call.callee, start);
    for (const value of values) now = this.#walk(value, now);
    this.calls.set(call, now);
    if (receiver && /^(then|catch|finally|subscribe)$/.test(name)) {
      const end = this.#continue(call, name, receiver, now);
      return isWaitedFor(call) || isReturned(call) ? end : start;
    }
    const stores = storesOf(file, call);
    this.#store(stores, now);
    const callee = stores.length === 0 ? functionBehind(file, call.callee) : undefined;
    if (callee) {
      const end = this.#enter(callee, values, now);
      return isWaitedFor(call) || isReturned(call) ? { ...end, tests: now.tests } : now;
    }
    const { runs } = apiNamed(name);
    const isIterator = receiver !== undefined && isSynchronousIterator(name);
    if (runs === "immediate" || runs === "timer" || isIterator)
      this.#enter(functionBehind(file, values[0]), [isIterator ? receiver : undefined], now);
    return now;
  }
}

function isNameOf(name: Node, part: Node): boolean {
  return part.type === "FunctionDeclaration" && part.id === name;
}

/** The calls in `source.pipe(a(), b()).pipe(c())`, in order. */
export function operatorsOf(stream: Node): CallNode[] {
  const source = isCall(stream) && lastName(stream.callee) === "pipe" ? receiverOf(stream) : undefined;
  return source && isCall(stream) ? [...operatorsOf(source), ...argumentsOf(stream).filter(isCall)] : [];
}

/** What a stream is before its operators. */
export function sourceOfStream(stream: Node): Node {
  const source = isCall(stream) && lastName(stream.callee) === "pipe" ? receiverOf(stream) : undefined;
  return source ? sourceOfStream(source) : stream;
}

/** Whether a node stands in a branch that leaves before the run gets to another node. */
export function isOnWayOut(node: Node, goal: Node): boolean {
  for (let part = node; part.parent && !isFunction(part) && !contains(part, goal); part = part.parent)
    if (part.parent.type === "IfStatement" && leaves(part)) return true;
  return false;
}
