// Follows what a query gave through variables, patterns and callbacks.
import type { Model } from "../../models/vocabulary.ts";
import type { File } from "../../project/file.ts";
import { assignedTo } from "../../project/origins.ts";
import { meaningsIn } from "../../project/queries/chains.ts";
import { queryThrough } from "../../project/queries/helpers.ts";
import { isRead, type Query } from "../../project/queries/query.ts";
import { cached, NONE } from "../../syntax/lookups.ts";
import {
  argumentOf,
  type CallNode,
  consumerOf,
  type FunctionNode,
  isCall,
  isFunction,
  keyName,
  lastName,
  literalOf,
  type Node,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { textOf } from "../../syntax/sources.ts";
import { childrenOf } from "../../syntax/traverse.ts";

/** What an expression is: the result of a read, or something in it. */
export interface Loaded {
  readonly read: Query;
  readonly node: Node;
  /** `rows` is a list, which is truthy also when it is empty, and `size` a number of rows. */
  readonly is: "rows" | "row" | "size" | "column" | "within column";
  readonly column?: string | undefined;
}

/** A loaded value as an ingredient of another. */
export interface Use extends Loaded {
  /** The expressions that it passes through, innermost first. */
  readonly route: readonly Node[];
}

const MAX_VARIABLES = 40;
const CONVERSION = /^(Number|parseInt|parseFloat|BigInt|Boolean|parse|structuredClone|from)$/;
const SAME_VALUE = /^(toObject|toJSON|toNumber|slice|catch|finally)$/;

function memberOf(loaded: Loaded, name: string | undefined, node: Node): Loaded {
  const { read, is, column } = loaded;
  if (is === "size") return { read, is, node };
  if (is === "rows") return { read, is: name === "length" ? "size" : "row", node };
  if (is !== "row") return { read, is: "within column", column, node };
  // A count that is selected like a column.
  const isCount = read.links.some((link) =>
    link.arguments.some((each) => /\b(count(All)?|sum|max)(<.*>)?\(/i.test(textOf(each))),
  );
  return isCount && !read.links.some((link) => lastName(link.callee) === "groupBy")
    ? { read, is: "size", node }
    : { read, is: "column", column: name, node };
}

/** The results of one library's queries in one file. */
export class Rows {
  readonly file: File;
  readonly library: Model;
  readonly #queries = new Map<Node, readonly Query[]>();
  readonly #throughHelpers = new Map<Node, readonly Query[]>();
  readonly #loaded = new Map<Node, readonly Loaded[]>();
  readonly #helpers: ReadonlyMap<Node, FunctionNode>;

  constructor(file: File, library: Model, helpers: ReadonlyMap<Node, FunctionNode>) {
    this.file = file;
    this.library = library;
    this.#helpers = helpers;
  }

  /** The queries that a call may be, itself or through a helper. */
  queriesAt(call: CallNode): readonly Query[] {
    const helper = this.#helpers.get(call);
    if (!helper) return cached(this.#queries, call, () => meaningsIn(this.file, call, this.library));
    return cached(this.#throughHelpers, call, () => [queryThrough(this.file, call, helper, this.library) ?? []].flat());
  }

  /** What an expression may be, as it is. */
  loadedBy(expression: Node): readonly Loaded[] {
    const node = unwrap(expression);
    const known = this.#loaded.get(node);
    if (known) return known;
    this.#loaded.set(node, NONE);
    const found = this.#find(node).map((each) => ({ ...each, node }));
    this.#loaded.set(node, found);
    return found;
  }

  #find(node: Node): readonly Loaded[] {
    switch (node.type) {
      case "AwaitExpression":
        return this.loadedBy(node.argument);
      case "LogicalExpression":
        return node.operator === "&&"
          ? this.loadedBy(node.right)
          : isPlainDefault(node.right)
            ? this.loadedBy(node.left)
            : [];
      case "ConditionalExpression":
        return isPlainDefault(node.alternate) ? this.loadedBy(node.consequent) : [];
      case "MemberExpression":
        return this.loadedBy(node.object).map((each) => memberOf(each, lastName(node), node));
      case "CallExpression":
        return this.#ofCall(node);
      case "Identifier":
        return this.#ofVariable(node);
      default:
        return NONE;
    }
  }

  #ofCall(call: CallNode): readonly Loaded[] {
    const [name = "", receiver, first] = [lastName(call.callee), receiverOf(call), argumentOf(call, 0)];
    if (receiver && name === "then")
      return isFunction(first) ? resultsOf(first).flatMap((result) => this.loadedBy(result)) : this.#firstOf(receiver);
    if (receiver && SAME_VALUE.test(name)) return this.loadedBy(receiver);
    const held = receiver && !isCall(receiver) ? this.loadedBy(receiver) : NONE;
    if (held.length > 0) {
      const key = name === "get" ? literalOf(first) : undefined;
      return /^(at|find|id)$/.test(name) || typeof key === "string"
        ? held.map((each) => memberOf(each, key as string | undefined, call))
        : NONE;
    }
    const read = this.queriesAt(call).find(isRead);
    if (read)
      return [{ read, node: call, is: read.action === "count" ? "size" : read.action === "list" ? "rows" : "row" }];
    return first && CONVERSION.test(name) ? this.loadedBy(first) : NONE;
  }

  #firstOf(list: Node): Loaded[] {
    return this.loadedBy(list).map((each) => (each.is === "rows" ? memberOf(each, undefined, list) : each));
  }

  #ofVariable(name: Node): readonly Loaded[] {
    const { variable } = this.file.variables.bindingOf(name) ?? {};
    const written = (variable?.references ?? []).flatMap((use) => (use.isWriteOnly() ? [use.identifier] : []));
    const targets = new Set<Node>([...(variable?.identifiers ?? []), ...written]);
    // In a loop an assignment further down may come first, but the read that matters is the one above.
    return [...targets].flatMap((target) => (target.range[0] < name.range[0] ? this.#storedIn(target) : []));
  }

  /** What a variable, or a part of a pattern, is given. */
  #storedIn(target: Node): readonly Loaded[] {
    const holder = target.parent;
    switch (holder?.type) {
      case "VariableDeclarator": {
        const loop = holder.parent.parent;
        return holder.init
          ? this.loadedBy(holder.init)
          : loop.type === "ForOfStatement"
            ? this.#firstOf(loop.right)
            : NONE;
      }
      case "AssignmentExpression":
        return this.loadedBy(holder.right);
      case "AssignmentPattern":
        return this.#storedIn(holder);
      case "Property":
        return this.#storedIn(holder.parent).map((each) =>
          memberOf(each, keyName(holder.key, holder.computed), target),
        );
      case "ArrayPattern": {
        const element = elementsAwaitedBy(holder)?.[(holder.elements as unknown[]).indexOf(target)];
        return element
          ? this.loadedBy(element)
          : this.#storedIn(holder).map((each) => memberOf(each, undefined, target));
      }
      default: {
        const call = isFunction(holder) && holder.params[0] === target ? consumerOf(holder) : undefined;
        const promise = isCall(call) && lastName(call.callee) === "then" ? receiverOf(call) : undefined;
        return promise ? this.loadedBy(promise) : NONE;
      }
    }
  }

  /** The loaded values that an expression is computed from, short of what passes through other asynchronous work. */
  usesIn(expression: Node): Use[] {
    const uses: Use[] = [];
    const followed = new Set<unknown>();
    const pending: (readonly [Node, readonly Node[]])[] = [[expression, []]];
    for (const [node, route] of pending) {
      const loaded = this.loadedBy(node);
      uses.push(...loaded.map((each) => ({ ...each, route })));
      const binding = this.file.variables.bindingOf(node);
      const isFinal = loaded.length > 0 && !binding?.reassigned;
      if (isFinal || node.type === "AwaitExpression" || followed.has(binding) || route.length > MAX_VARIABLES) continue;
      if (binding) followed.add(binding);
      const isLocal = binding && binding.home.type !== "Program" && !binding.fn && followed.size < MAX_VARIABLES;
      const next = node.type !== "Identifier" ? childrenOf(node) : isLocal ? assignedTo(this.file, node) : [];
      for (const each of next) {
        const isCompound = each.type === "AssignmentExpression" || each.type === "UpdateExpression";
        if (isCompound) uses.push(...loaded.map((old) => ({ ...old, route: [each, ...route] })));
        pending.push([each, [node, ...route]]);
      }
    }
    return uses;
  }
}

/** `0`, `null`, `[]` or `{}`. */
function isPlainDefault(expression: Node): boolean {
  const node = unwrap(expression);
  if (node.type === "ArrayExpression") return node.elements.length === 0;
  return node.type === "ObjectExpression"
    ? node.properties.length === 0
    : node.type === "Literal" || lastName(node) === "undefined";
}

/** The queries in `const [a, b] = await Promise.all([…])`. */
function elementsAwaitedBy({ parent }: Node): readonly (Node | null)[] | undefined {
  const wait = parent?.type === "VariableDeclarator" && parent.init ? unwrap(parent.init) : undefined;
  const call = wait?.type === "AwaitExpression" ? unwrap(wait.argument) : undefined;
  const list = isCall(call) ? argumentOf(call, 0) : undefined;
  return list?.type === "ArrayExpression" ? list.elements : undefined;
}
