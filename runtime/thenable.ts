import { isObject } from "./arguments.ts";

/** What a callback may return when it can be either synchronous or asynchronous. */
export type Awaitable<T> = T | PromiseLike<T>;

export function isThenable<T>(value: Awaitable<T>): value is PromiseLike<T> {
  return isObject(value) && typeof (value as PromiseLike<T>).then === "function";
}
