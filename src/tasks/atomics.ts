import { atomicOperationOf, isNewView } from "../project/atomics.ts";
import { lastName, unwrap, type CallNode } from "../syntax/nodes.ts";
import { amend, derive, keyOf, UNDEFINED, valueOfRead, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

/** Lets a trace show the cells that `Atomics` reads and writes, and those of a view that a function makes. */
export function callAtomics(walker: Walker, call: CallNode, args: readonly Value[]): Value | undefined {
  if (isNewView(call)) return derive([], { opaque: true });
  const operation = atomicOperationOf(walker.file, call);
  const [view = UNDEFINED, index = UNDEFINED] = args;
  const [viewNode, indexNode] = call.arguments;
  const cell = operation && indexNode && walker.placeOf(view)?.entry(keyOf(index, lastName(indexNode)));
  if (!cell || !viewNode) return undefined;
  const subject = unwrap(viewNode);
  switch (operation) {
    case "load":
      return amend(valueOfRead(walker.read(call, subject, cell, "value")), { place: undefined });
    case "wait":
    case "waitAsync":
      walker.read(call, subject, cell, "has");
      return derive([]);
    case "notify":
      return derive([]);
    default:
      walker.write(call, subject, cell, operation === "store" ? "assign" : "atomic", args.at(-1));
      return derive([]);
  }
}
