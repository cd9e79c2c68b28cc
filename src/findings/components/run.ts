// One run of an effect or a handler, composed from the lowered functions that it goes through: its waits, its tests and
// what it stores. A trace would not do. It keeps only the tests of shared places, and a component's guards mostly test
// its props and the run's own variables.
import { lowerAlone } from "../../lower/lower-statements.ts";
import { type Operand, operandsOf } from "../../lower/operands.ts";
import type { Attempt, Expression, Invocation, Statement } from "../../lower/operations.ts";
import type { Binding } from "../../lower/variables.ts";
import { isSynchronousIterator } from "../../models/iterators.ts";
import { apiNamed } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { append, memoized } from "../../syntax/lookups.ts";
import {
  argumentOf,
  argumentsOf,
  type CallNode,
  contains,
  type FunctionNode,
  isFunction,
  isReturned,
  lastName,
  type Node,
  propertyOf,
  receiverOf,
  targetsIn,
} from "../../syntax/nodes.ts";
import { functionBehind } from "./functions.ts";
import { type Store, storeBySetter, storesOf } from "./setters.ts";
import { operatorsOf } from "./streams.ts";

export interface Wait {
  /** The `await`, or the call of `then` or `subscribe`. */
  readonly node: Node;
  /** What is waited for. */
  readonly work: Node;
  readonly before: Moment;
}

export interface Test {
  readonly node: Node;
  /** Whether it came out truthy. */
  readonly holds: boolean;
  /** How many waits lie before it. */
  readonly waits: number;
}

/** What lies behind a point of a run. */
export interface Moment {
  readonly waits: readonly Wait[];
  readonly tests: readonly Test[];
  /** What it has set to `true`, or has added to. */
  readonly raised: readonly Node[];
  readonly hasFailed: boolean;
  /** It is on its way out of a function or a loop. */
  readonly hasLeft: boolean;
}

export type TimedStore = Store & Moment;

/** Code that runs if a test holds. Without a test, it runs if none before it has. */
interface Arm {
  readonly test?: Expression | undefined;
  readonly body: Statement | Expression | undefined;
}

const START: Moment = { waits: [], tests: [], raised: [], hasFailed: false, hasLeft: false };
const MAX_CALLS = 8;
const MAX_OPERATIONS = 5000;
const MAX_NESTING = 200;

function later(a: Moment, b: Moment): Moment {
  return b.waits.length > a.waits.length ? b : a;
}

/** A branch that mostly leaves once it has waited says little of the code after it. */
function leavesAfterWait({ body }: Arm, { waits }: Moment): boolean {
  const lastOf = (code: Arm["body"]): Arm["body"] => (code?.kind === "block" ? code.statements.at(-1) : code);
  const [wait, last] = [waits.at(-1), body?.kind === "block" ? lastOf(body) : undefined];
  return (
    body !== undefined &&
    wait !== undefined &&
    last?.kind === "branches" &&
    contains(body.node, wait.node) &&
    lastOf(last.branches[0]?.body)?.kind === "leave"
  );
}

export const runOf = memoized((file: File, code: Node) => new Run(file, code));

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
  #budget = MAX_OPERATIONS;
  #nesting = 0;
  #isCutShort = false;

  /** `code` is a function, or a statement that a framework runs on its own. */
  constructor(file: File, code: Node) {
    this.file = file;
    this.code = code;
    this.parts.add(code);
    this.#stack.push(code);
    this.#follow(isFunction(code) ? file.module.bodyOf(code).code : lowerAlone(file.variables, code), START);
    // What was left out may hold the guard.
    if (this.#isCutShort) this.stores.length = 0;
  }

  /** Whether each run has its own copy of a variable. */
  owns({ variable }: Binding): boolean {
    const [name] = variable.identifiers;
    const isOwn = (part: Node, inner: Node): boolean =>
      contains(part, inner) && !(part.type === "FunctionDeclaration" && part.id === inner);
    return name !== undefined && [...this.parts].some((part) => isOwn(part, name));
  }

  #enter(fn: FunctionNode | undefined, values: readonly (Node | undefined)[], now: Moment): Moment {
    if (!fn || fn.generator || this.#stack.includes(fn) || this.#stack.length > MAX_CALLS) return now;
    const { parameters, code } = this.file.module.bodyOf(fn);
    this.parts.add(fn);
    parameters.forEach(({ node }, index) => {
      const value = values[index];
      for (const target of targetsIn(node)) {
        const binding = this.file.variables.bindingOf(target);
        if (binding && value) append(this.given, binding, value);
      }
    });
    this.#stack.push(fn);
    const end = this.#follow(code, now);
    this.#stack.pop();
    return { ...end, tests: now.tests, hasLeft: false };
  }

  #wait(node: Node, work: Node, before: Moment): Moment {
    const wait = { node, work, before };
    this.waits.push(wait);
    return { ...before, waits: [...before.waits, wait] };
  }

  #store(stores: readonly Store[], now: Moment): void {
    for (const store of stores) this.stores.push({ ...store, ...now });
  }

  #follow(operation: Statement | Operand | undefined, now: Moment): Moment {
    if (!operation || now.hasLeft) return now;
    this.#isCutShort ||= --this.#budget < 0 || this.#nesting > MAX_NESTING || operation.kind === "tooDeep";
    if (this.#isCutShort) return now;
    this.#nesting++;
    const end = this.#step(operation, now);
    this.#nesting--;
    return end;
  }

  #followAll(operations: readonly (Statement | Operand | undefined)[], now: Moment): Moment {
    for (const operation of operations) now = this.#follow(operation, now);
    return now;
  }

  #step(operation: Statement | Operand, now: Moment): Moment {
    switch (operation.kind) {
      case "block":
        return this.#followAll(operation.statements, now);
      case "evaluate":
        return this.#follow(operation.value, now);
      case "labelled":
        return { ...this.#follow(operation.body, now), hasLeft: false };
      case "leave":
        return { ...this.#follow(operation.value, now), hasLeft: true };
      case "declare":
        for (const { target, value } of operation.variables) {
          const declarator = target.node.parent as Node;
          now = this.#followAll([value, target], now);
          this.declared.set(declarator, Math.max(now.waits.length, this.declared.get(declarator) ?? 0));
        }
        return now;
      case "forEach":
        return { ...this.#followAll([operation.iterable, operation.body], now), hasLeft: false };
      case "while":
        return { ...this.#followAll([operation.start, operation.test, operation.body], now), hasLeft: false };
      case "switch": {
        const chosen = this.#follow(operation.subject, now);
        const ends = operation.cases.map(({ body }) => this.#follow(body, chosen));
        return { ...ends.reduce(later, chosen), hasLeft: false };
      }
      case "try":
        return this.#attempt(operation, now);
      case "branches":
        return this.#choose([...operation.branches, { body: operation.otherwise }], now);
      case "choice":
        return this.#choose(
          [{ test: operation.test, body: operation.branches[0] }, { body: operation.branches[1] }],
          now,
        );
      case "logical": {
        const { left, operator, right } = operation;
        return { ...this.#follow(right, tested(left, operator === "&&", this.#follow(left, now))), tests: now.tests };
      }
      case "wait":
        return this.#wait(operation.node, operation.value.node, this.#follow(operation.value, now));
      case "call":
        return this.#call(operation, now);
      case "assign":
      case "update": {
        const { node, target, value } = operation;
        const end = this.#followAll([target, value], now);
        this.#store(storesOf(this.file, node), end);
        return value?.kind === "constant" && value.value === true ? raising(target.node, end) : end;
      }
      default:
        return this.#followAll(operandsOf(operation), now);
    }
  }

  /** Goes on from the branch that waits longest, as that gives other runs the most room. */
  #choose(arms: readonly Arm[], start: Moment): Moment {
    let now = start;
    const ends = arms.map(({ test, body }) => {
      if (!test) return this.#follow(body, now);
      const asked = this.#follow(test, now);
      now = tested(test, false, asked);
      return this.#follow(body, tested(test, true, asked));
    });
    const open = ends.filter(({ hasLeft }) => !hasLeft);
    if (open.length <= 1) return open[0] ?? ends.reduce(later);
    const staying = ends.filter((end, index) => !end.hasLeft && !leavesAfterWait(arms[index] as Arm, end));
    const end = staying.reduce(later, now);
    const isPassed = (test: Test): boolean =>
      open.every(({ tests }) => tests.some(({ node, holds }) => node === test.node && holds === test.holds));
    const raised = [...new Set(open.flatMap((each) => each.raised))];
    return { ...end, raised, tests: end === now ? now.tests.filter(isPassed) : end.tests };
  }

  #attempt({ body, handler, finalizer }: Attempt, now: Moment): Moment {
    const first = this.waits.length;
    const end = this.#follow(body, now);
    const wait = this.waits.at(first) && (end.waits.at(-1) ?? this.waits[first]);
    const failed = wait ? { ...wait.before, waits: [...wait.before.waits, wait], hasFailed: true } : now;
    const handled = handler && this.#follow(handler.body, failed);
    this.#follow(finalizer, { ...later(end, failed), hasFailed: now.hasFailed, hasLeft: false });
    return end.hasLeft && handled ? handled : end;
  }

  /** A callback of `then` or `subscribe`, which may be a setter itself. */
  #resume(callback: Node | undefined, call: Node, now: Moment): Moment {
    const store = callback && storeBySetter(this.file, callback, callback, call);
    if (store) this.#store([store], now);
    return this.#enter(functionBehind(this.file, callback), [now.hasFailed ? undefined : call], now);
  }

  #continue(call: CallNode, name: string, work: Node, now: Moment): Moment {
    const [first, second] = argumentsOf(call);
    const waited = this.#wait(call, work, now);
    const isObserver = first?.type === "ObjectExpression";
    const onFailure = name === "catch" ? first : isObserver ? propertyOf(first, "error") : second;
    this.#resume(onFailure, call, { ...waited, hasFailed: true });
    if (name === "catch") return now;
    for (const tap of operatorsOf(work).filter((operator) => lastName(operator.callee) === "tap"))
      this.#resume(argumentOf(tap, 0), call, waited);
    return this.#resume(isObserver ? propertyOf(first, "next") : first, call, waited);
  }

  #call({ node: call, callee, args, name = "", isNew, isWaitedFor }: Invocation, start: Moment): Moment {
    const { file } = this;
    const now = this.#followAll(args, this.#follow(callee, start));
    if (isNew) return now;
    const [receiver, values] = [receiverOf(call), argumentsOf(call)];
    const goesOn = isWaitedFor || isReturned(call);
    this.calls.set(call, now);
    if (receiver && /^(then|catch|finally|subscribe)$/.test(name)) {
      const end = this.#continue(call, name, receiver, now);
      return goesOn ? end : start;
    }
    const stores = storesOf(file, call);
    this.#store(stores, now);
    const fn = stores.length === 0 ? functionBehind(file, call.callee) : undefined;
    if (fn) {
      const end = this.#enter(fn, values, now);
      return goesOn ? end : { ...now, raised: end.raised };
    }
    const { runs } = apiNamed(name);
    const isIterator = receiver !== undefined && isSynchronousIterator(name);
    if (runs === "immediate" || runs === "timer" || isIterator)
      this.#enter(functionBehind(file, values[0]), [isIterator ? receiver : undefined], now);
    return receiver && name === "add" ? raising(receiver, now) : now;
  }
}

function tested({ node }: Expression, holds: boolean, now: Moment): Moment {
  return { ...now, tests: [...now.tests, { node, holds, waits: now.waits.length }] };
}

function raising(target: Node, now: Moment): Moment {
  return { ...now, raised: [...now.raised, target] };
}
