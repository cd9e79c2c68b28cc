// What the code that gets a store's answer goes on to do with it.

import { isLogCall } from "../../lower/spellings.ts";
import { isRemovalName } from "../../models/conventions.ts";
import { isSynchronousIterator } from "../../models/iterators.ts";
import { File } from "../../project/file.ts";
import type { StoreCall } from "../../project/store-calls.ts";
import { commandOf } from "../../project/store-commands.ts";
import {
  argumentOf,
  type CallNode,
  callOf,
  consumerOf,
  isCall,
  isFunction,
  isWaitedFor,
  keyName,
  lastName,
  literalOf,
  type Node,
  targetsIn,
  unwrap,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { isResultDropped } from "../../tasks/stores.ts";

export interface ResultUse {
  /** `handled`: it is given to some work other than the store's own, or a log. */
  readonly kind: "returned" | "handled" | "compared";
  readonly node: Node;
  /** The last field on the way, if this is a use of a part. */
  readonly field: string | undefined;
}

export interface Outcome {
  readonly uses: readonly ResultUse[];
  /** It is treated as a list. */
  readonly isList: boolean;
  /** Its fields are read by name, as those of a record are. */
  readonly isRecord: boolean;
}

const MAX_FOLLOWED = 60;

/** The variables that a pattern binds, each with the field that it is taken from. */
function variablesIn(pattern: Node, field: string | undefined): (readonly [Node, string | undefined])[] {
  return targetsIn(pattern).map((target) => {
    const holder = target.parent?.type === "AssignmentPattern" ? target.parent.parent : target.parent;
    return [target, holder?.type === "Property" ? keyName(holder.key, holder.computed) : field];
  });
}

export function isWork(file: File, call: CallNode, { command: { holder } }: StoreCall): boolean {
  const other = commandOf(file, call);
  const isOfStore = holder && other?.holder && plainTextOf(holder) === plainTextOf(other.holder);
  const isTidying = isOfStore || other?.verb.action === "remove" || isRemovalName(lastName(call.callee));
  const isForEffect =
    isWaitedFor(call) || isResultDropped(call) || consumerOf(call)?.type === "ArrowFunctionExpression";
  return isForEffect && !isTidying && !isLogCall(call) && lastName(call.callee) !== "all";
}

/** Follows the result of a call through variables, conversions and callbacks, within the text of its function. */
export function outcomeOf(file: File, call: Node, store: StoreCall): Outcome {
  const uses: ResultUse[] = [];
  const pending = new Map<Node, string | undefined>([[call, undefined]]);
  let isList = false;
  // Until its one field is taken, the answer of some stores is only a wrapping.
  const wrappings = new Set<Node>(store.type.wrapsResult ? [call] : []);
  const isWrapping = (node: Node): boolean => wrappings.has(node);
  const bind = (pattern: Node | undefined, field: string | undefined, isWrapped = false): void => {
    for (const [name, from] of pattern ? variablesIn(pattern, field) : []) {
      isList ||= name.parent?.type === "AssignmentPattern" && name.parent.right.type === "ArrayExpression";
      for (const use of file.variables.referencesTo(name)) {
        if (pending.size < MAX_FOLLOWED) pending.set(use, isWrapped ? undefined : from);
        if (isWrapped && name === pattern) wrappings.add(use);
      }
    }
  };
  const callback = isCall(call) ? argumentOf(call, -1) : undefined;
  if (isFunction(callback)) bind(callback.params.at(-1), undefined, isWrapping(call));

  const followMethod = (member: Node, method: CallNode, field: string | undefined): void => {
    const [name, first] = [lastName(member), argumentOf(method, 0)];
    const iterates = isSynchronousIterator(name ?? "");
    isList ||= iterates;
    if (isFunction(first) && (iterates || name === "then")) bind(first.params[0], field);
    else if (name === "forEach") uses.push({ kind: "handled", node: method, field });
    if (name !== "then") pending.set(method, field);
  };

  for (const [node, field] of pending) {
    const user = consumerOf(node);
    switch (user?.type) {
      case "VariableDeclarator":
        bind(user.id, field, isWrapping(node));
        break;
      case "AssignmentExpression":
        if (unwrap(user.right) === node) bind(user.left, field);
        break;
      case "ForOfStatement":
        isList = true;
        bind(user.left.type === "VariableDeclaration" ? user.left.declarations[0].id : user.left, field);
        break;
      case "MemberExpression": {
        const method = callOf(user);
        if (method) followMethod(user, method, field);
        else if (lastName(user) === "length") {
          isList = true;
          // A comparison with 0 only asks whether there is anything.
          const test = consumerOf(user);
          if (test?.type === "BinaryExpression" && literalOf(test.right) !== 0) pending.set(user, "length");
        } else pending.set(user, isWrapping(node) ? undefined : (lastName(user) ?? field));
        break;
      }
      case "CallExpression":
        if (isWork(file, user, store)) uses.push({ kind: "handled", node: user, field });
        else if (!isWaitedFor(user)) pending.set(user, field);
        break;
      case "ReturnStatement":
        // An answer that only mentions it is a receipt.
        if (node.type !== "ObjectExpression") uses.push({ kind: "returned", node: user, field });
        break;
      case "BinaryExpression":
        if (/^([!=]==?|[<>]=?)$/.test(user.operator)) uses.push({ kind: "compared", node: user, field });
        else pending.set(user, field);
        break;
      case "LogicalExpression":
      case "ConditionalExpression": {
        const fallback = unwrap(user.type === "LogicalExpression" ? user.right : user.alternate);
        isList ||= fallback.type === "ArrayExpression" || literalOf(fallback) === "[]";
        if (user.type === "LogicalExpression" || unwrap(user.test) !== node) pending.set(user, field);
        break;
      }
      case "Property":
        pending.set(user.parent, field);
        break;
      case "UnaryExpression":
        if (user.operator === "+") pending.set(user, field);
        break;
      case "AwaitExpression":
        if (isWrapping(node)) wrappings.add(user);
        pending.set(user, field);
        break;
      case "SpreadElement":
      case "ArrayExpression":
      case "TemplateLiteral":
        pending.set(user, field);
        break;
      default:
        if (node.type === "SpreadElement" && user) pending.set(user, field);
    }
  }
  return { uses, isList, isRecord: !isList && [...pending.values()].some((field) => field !== undefined) };
}
