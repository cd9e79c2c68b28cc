import type { Node } from "../syntax/nodes.ts";
import type { Walker } from "./walker.ts";

type Handler<N, Result> = (walker: Walker, node: N) => Result;

export type Handlers<Result> = { readonly [N in Node as `${N["type"]}`]?: Handler<N, Result> };

/**
 * Picks a handler by the type of a node. The engine inlines the arms of a recursive `switch` into one huge function,
 * and throws that away at each new shape of node. Handlers behind a table are compiled one by one, and stay compiled.
 */
export function byType<Result>(handlers: Handlers<Result>): ReadonlyMap<string, Handler<Node, Result>> {
  return new Map(Object.entries(handlers) as [string, Handler<Node, Result>][]);
}
