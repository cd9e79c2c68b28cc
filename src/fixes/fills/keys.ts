// What tells the loads of one function apart: all that its test for a hit depends on, other than the cache and the clock.
import type { LintedFile } from "../../project/file.ts";
import { assignedTo } from "../../project/origins.ts";
import { between } from "../../syntax/lookups.ts";
import {
  callOf,
  consumerOf,
  contains,
  isCall,
  isFunction,
  lastName,
  type Node,
  receiverOf,
  rootOf,
  unwrap,
  type Variable,
} from "../../syntax/nodes.ts";
import { inOrder, startOf } from "../../syntax/routines.ts";
import { childrenOf, descendants } from "../../syntax/traverse.ts";
import { isUnconditional, statementAround, suspensionsIn } from "../checks/control-flow.ts";
import { isPure } from "../checks/purity.ts";
import { isAvailableAt, isSameCode, mentionsOf, variablesIn } from "../checks/scopes.ts";
import { isParameter } from "../checks/suppliers.ts";
import { type Fill, readsClock, siteIn } from "./fill.ts";

export interface Keys {
  readonly keys: readonly Node[];
  readonly force: Force | undefined;
}

/** The argument with which a caller asks for a fresh load, and the value that does so. */
interface Force {
  readonly node: Node;
  readonly when: boolean;
}

/** Sorts the expressions of a fill by what they depend on. */
export class Inputs {
  readonly #file: LintedFile;
  readonly #fill: Fill;
  /** Where the function reads what it is going to write, in source order. */
  readonly #reads: readonly Node[];

  constructor(file: LintedFile, fill: Fill) {
    const { trace } = fill.finding;
    this.#file = file;
    this.#fill = fill;
    const reads = trace.steps.flatMap((step) => {
      const isState = step.kind === "read" && trace.writes.some(({ place }) => place.collection.covers(step.place));
      return (isState && siteIn(fill.frame, step)) || [];
    });
    this.#reads = inOrder(reads);
  }

  /** A variable of which each call has its own, as opposed to one that lives as long as the cache. */
  #isLocal(name: Node): boolean {
    const binding = this.#file.variables.bindingOf(name);
    const { root } = this.#fill.act.place;
    const own = root.kind === "variable" || root.kind === "object" ? root.binding : undefined;
    if (!binding || binding.home.type === "Program" || binding === own) return false;
    // A cache that a function is given, or gets from a call, outlives the variables beside it.
    const isMadeHere =
      own !== undefined && !isParameter(own) && !/^(Call|Member|Identifier)/.test(own.initial?.type ?? "");
    const id = isMadeHere ? own.variable.identifiers[0] : undefined;
    return contains(this.#fill.fn, binding.home) || !id || !contains(binding.home, id);
  }

  /** An expression, with those that its local variables have their values from. Results of waits are left out. */
  #originsOf(expression: Node): Node[] {
    const origins = new Set([expression]);
    for (const origin of origins) {
      const names = descendants(origin).filter((node) => this.#isLocal(node));
      for (const value of names.flatMap((name) => assignedTo(this.#file, name)))
        if (suspensionsIn([value]).length === 0) origins.add(value);
    }
    return [...origins];
  }

  #readsCache(expression: Node): boolean {
    const isElement = (node: Node): boolean => {
      const binding = this.#file.variables.bindingOf(node);
      return (
        binding !== undefined &&
        isParameter(binding) &&
        binding.home !== this.#fill.fn &&
        contains(this.#fill.fn, binding.home)
      );
    };
    return this.#originsOf(expression).some(
      (origin) =>
        between(this.#reads, startOf, ...origin.range).some((read) => contains(origin, read)) ||
        descendants(origin).some(isElement),
    );
  }

  /** The uses, in some code or in what it is computed from, of what a caller chooses or has loaded before the test. */
  #choicesIn(expression: Node, keys: readonly Node[]): Node[] {
    const file = this.#file;
    const isKey = (node: Node): boolean => keys.some((key) => isSameCode(file.source, key, node));
    const [first = expression] = this.#fill.miss;
    const seen = new Set<Variable>();
    const search = (root: Node): Node[] =>
      descendants(root, (node) => !isKey(node)).flatMap((node) => {
        const binding = this.#isLocal(node) && !isKey(node) ? file.variables.bindingOf(node) : undefined;
        if (!binding || seen.has(binding.variable) || contains(expression, binding.home)) return [];
        seen.add(binding.variable);
        if (isParameter(binding)) return contains(binding.home, first) ? [node] : [];
        return assignedTo(file, node).flatMap((value) => {
          if (suspensionsIn([value]).length === 0) return search(value);
          return value.range[1] <= first.range[0] ? [node] : [];
        });
      });
    return search(expression);
  }

  /** Whether some code could go another way, or give something else, for two calls with the same keys. */
  differsByCall(code: Node, keys: readonly Node[]): boolean {
    const { root } = this.#fill.act.place;
    const isCache = (name: Node): boolean =>
      root.kind === "parameter" && name.type === "Identifier" && name.name === root.name;
    return this.#choicesIn(code, keys).some((name) => !isCache(name));
  }

  /** Adds the keys that a part of a test depends on, and to `switches` what it takes for true or false as it is. */
  #collect(expression: Node, isOperand: boolean, keys: Node[], switches: Node[], seen: Set<Node>): void {
    const node = unwrap(expression);
    if (seen.has(node) || node.type === "Literal") return;
    seen.add(node);
    const visit = (part: Node, asOperand: boolean): void => this.#collect(part, asOperand, keys, switches, seen);
    if (!this.#readsCache(node) && !this.#originsOf(node).some(readsClock) && !isFunction(node)) {
      if (isOperand) return void keys.push(node);
      if (!isCall(node) && node.type !== "LogicalExpression" && node.type !== "UnaryExpression")
        return void switches.push(node);
    }
    if (node.type === "Identifier") {
      const values = this.#isLocal(node) ? assignedTo(this.#file, node) : [];
      for (const value of values) if (value.range[1] <= node.range[0]) visit(value, false);
    } else if (isCall(node)) {
      const receiver = receiverOf(node);
      if (receiver && rootOf(receiver).type !== "ThisExpression" && this.#readsCache(receiver)) visit(receiver, false);
      else if (receiver && (isCall(receiver) || receiver.type === "MemberExpression")) visit(receiver, false);
      for (const argument of node.arguments) visit(argument, true);
    } else if (node.type === "MemberExpression") {
      if (this.#readsCache(node.object)) visit(node.object, false);
      if (node.computed) visit(node.property, true);
    } else if (node.type === "BinaryExpression") {
      // A limit such as `TTL` is no key, unless the caller chooses it.
      const isKey = (part: Node): boolean => /^([=!]==?|in)$/.test(node.operator) || this.differsByCall(part, []);
      visit(node.left, isKey(node.left));
      visit(node.right, node.operator !== "in" && isKey(node.right));
    } else for (const child of isFunction(node) ? [node.body] : childrenOf(node)) visit(child, false);
  }

  /** Whether a key has been evaluated on every way to a miss, and gives the same once more. */
  #canRepeat(key: Node, at: Node): boolean {
    const file = this.#file;
    const { store, miss, fn } = this.#fill;
    const isAssigned = variablesIn(file, [key]).some(({ references }) =>
      references.some((use) => use.isWrite() && contains(fn, use.identifier) && use.identifier.range[0] > key.range[0]),
    );
    if (isAssigned || key.type === "SpreadElement" || !isAvailableAt(file, key, at)) return false;
    if (!isPure(file, key) && (suspensionsIn([key]).length > 0 || mentionsOf(file, [store], key).length === 0))
      return false;
    const canThrow = descendants(key).some(
      (node) =>
        isCall(node) || (node.type === "MemberExpression" && !node.optional && node.object.type !== "ThisExpression"),
    );
    const holder = statementAround(key);
    if (!canThrow || !holder) return !canThrow;
    const isBranch = holder.type === "IfStatement" && miss.some((each) => contains(holder.consequent, each));
    const isConjunction = file.source
      .getAncestors(key)
      .every((node) => !contains(holder, node) || node.type !== "LogicalExpression" || node.operator === "&&");
    return contains(holder.parent ?? holder, at) && (isUnconditional(key, holder) || (isBranch && isConjunction));
  }

  /** Whether a call has a miss for sure if a part of a test has a given value. */
  #leadsToMiss(part: Node, value: boolean): boolean {
    const { decisions, miss } = this.#fill;
    const user = consumerOf(part);
    if (user?.type === "UnaryExpression") return user.operator === "!" && this.#leadsToMiss(user, !value);
    if (user?.type === "LogicalExpression")
      return user.operator === (value ? "||" : "&&") && this.#leadsToMiss(user, value);
    if (user?.type !== "IfStatement" || !decisions.some((each) => contains(user, each))) return false;
    return value === miss.some((each) => contains(user.consequent, each));
  }

  /** `force` in `if (force || …)`, or `options.cache` in `if (options.cache && …)`, if it does nothing else. */
  #forceOf(node: Node): Force | undefined {
    const when = [true, false].find((value) => this.#leadsToMiss(node, value));
    const isOtherOption = (use: Node): boolean => {
      const member = consumerOf(use);
      const name = member?.type === "MemberExpression" && !callOf(member) ? lastName(member) : undefined;
      return (
        node.type === "MemberExpression" &&
        node.object === rootOf(node) &&
        name !== undefined &&
        name !== lastName(node)
      );
    };
    const isPlain = rootOf(node).type === "Identifier" && /^(Identifier|MemberExpression)$/.test(node.type);
    const isIdle = isPlain && mentionsOf(this.#file, this.#fill.miss, rootOf(node)).every(isOtherOption);
    return isIdle && when !== undefined && !this.#file.source.getText(node).includes("?.") ? { node, when } : undefined;
  }

  /** Nothing if a caller can choose more than a fresh load, or if a key cannot be named at `at`. */
  keysAt(at: Node): Keys | undefined {
    const { source } = this.#file;
    const { lookup, decisions, miss, fn, finding } = this.#fill;
    const [found, switches]: [Node[], Node[]] = [[], []];
    const ways = [lookup, ...decisions]
      .flatMap((node) => source.getAncestors(node))
      .filter(
        (node) =>
          contains(fn.body, node) &&
          (node.type === "IfStatement" || node.type === "ConditionalExpression" || node.type === "LogicalExpression"),
      )
      .filter((node) => node.type !== "IfStatement" || !miss.some((each) => contains(node, each)));
    const seen = new Set<Node>();
    for (const node of [...decisions, ...ways, lookup]) {
      const test =
        node.type === "LogicalExpression" && decisions.length === 0
          ? node.left
          : "test" in node && node.test
            ? node.test
            : node;
      this.#collect(test, false, found, switches, seen);
    }
    const isFixed = (key: Node): boolean => {
      const binding = this.#file.variables.bindingOf(key);
      // Its own module can assign to an import.
      if (binding) return binding.home.type === "Program" && !binding.reassigned && !binding.imported;
      return lastName(key) === "undefined";
    };
    const keys = found.filter((key, index) => found.findIndex((other) => isSameCode(source, other, key)) === index);
    const isKeyHolder = (node: Node): boolean => keys.some((key) => isSameCode(source, rootOf(key), node));
    const choices = switches.filter((node) => !isKeyHolder(node) && this.differsByCall(node, keys));
    const forces = choices.map((node) => this.#forceOf(node));
    const [force] = forces;
    if (!forces.every((each) => isSameCode(source, each?.node, force?.node) && each?.when === force?.when))
      return undefined;
    const varying = finding.earlier.place.keys.filter(({ origin }) => origin !== "constant");
    if (keys.length < varying.length) return undefined;
    const needed = keys.filter((key) => !isFixed(key));
    return [...needed, ...choices].every((key) => this.#canRepeat(key, at)) ? { keys: needed, force } : undefined;
  }
}
