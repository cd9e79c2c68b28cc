import { isLockName, isQueueName, isRunnerName } from "../models/conventions.ts";
import { isSynchronousIterator } from "../models/iterators.ts";
import { apiNamed } from "../models/libraries.ts";
import { type CallNode, consumerOf, lastName, receiverOf } from "../syntax/nodes.ts";

/** What may lie between handing a function over and its run. A sure race needs more than a plausible one. */
export const Delay = {
  /** The function may run at once, or never. */
  unknown: 0,
  event: 1,
  /** A promise, a timer, a lock, or work that calls back. */
  wait: 2,
} as const;
export type Delay = (typeof Delay)[keyof typeof Delay];

/** A stretch of source whose functions may run later: the arguments of `then`, the value for `onclose`. */
export type Deferral = readonly [start: number, end: number, delay: Delay];

/** By the name of the call alone. Nothing if it runs no function later. */
export function delayOf(call: CallNode, name: string, isGivenFunction: boolean): Delay | undefined {
  const { runs, cleanup } = apiNamed(name);
  if (runs === "then" || runs === "timer") return Delay.wait;
  if (runs === "listener" || name === "once") return Delay.event;
  if (!isGivenFunction || runs === "executor" || isSynchronousIterator(name)) return undefined;
  if (cleanup !== undefined || (runs !== undefined && runs !== "coroutine")) return Delay.unknown;
  const isKept = consumerOf(call)?.type === "VariableDeclarator" && !isLockName(name) && !isQueueName(name);
  return isKept && !isRunnerName(lastName(receiverOf(call) ?? call.callee)) ? Delay.unknown : Delay.wait;
}
