// The waits during which a platform lets no other event in, as a Durable Object's for its own storage.

import { mayUseGatedStorage } from "../models/conventions.ts";
import { memoized } from "../syntax/lookups.ts";
import {
  argumentOf,
  type FunctionNode,
  isCall,
  isFunction,
  lastName,
  type Node,
  propertyOf,
  receiverOf,
  unwrap,
} from "../syntax/nodes.ts";
import { resultsOf } from "../syntax/routines.ts";
import { ownNodes } from "../syntax/traverse.ts";
import { ownCalleeOf } from "./callees.ts";
import { File } from "./file.ts";
import { traitsOfHolder } from "./store-types.ts";

const MAX_HELPERS = 3;

const mayHoldEvents = memoized(({ source }: File): boolean => mayUseGatedStorage(source.text));

/** What a function waits for, or leaves its caller to wait for. Nothing if it may wait in some other way. */
function promisesOf(fn: FunctionNode): Node[] | undefined {
  const nodes = ownNodes([fn.body]);
  if (fn.generator || nodes.some((node) => node.type === "ForOfStatement" && node.await)) return undefined;
  return [
    ...nodes.flatMap((node) => (node.type === "AwaitExpression" ? [node.argument] : [])),
    ...resultsOf(fn).filter(isCall),
  ];
}

function isOwnWork(file: File, expression: Node, depth: number): boolean {
  const call = unwrap(expression);
  if (!isCall(call)) return false;
  const [receiver, first] = [receiverOf(call), argumentOf(call, 0)];
  if (receiver && lastName(receiver) === "Promise" && first?.type === "ArrayExpression")
    return first.elements.length > 0 && first.elements.every((each) => each && isOwnWork(file, each, depth));
  const option = receiver && traitsOfHolder(file, receiver)?.holdsEventsUnless;
  // A transaction waits for whatever its function does.
  if (option) return !call.arguments.some((each) => propertyOf(each, option) ?? isFunction(unwrap(each)));
  const helper = depth < MAX_HELPERS ? ownCalleeOf(file, call) : undefined;
  const promises = helper && promisesOf(helper);
  return promises !== undefined && promises.length > 0 && promises.every((each) => isOwnWork(file, each, depth + 1));
}

const isHeld = memoized((file: File, wait: Node): boolean => {
  const promise = wait.type === "AwaitExpression" ? wait.argument : isCall(wait) ? receiverOf(wait) : undefined;
  return promise !== undefined && isOwnWork(file, promise, 0);
});

/** Whether an `await` or a `then` is no gap. */
export function holdsEvents(file: File, wait: Node): boolean {
  return mayHoldEvents(file) && isHeld(file, wait);
}
