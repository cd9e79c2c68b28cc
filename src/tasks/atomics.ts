import type { Interceptor } from "./walker.ts";
import { amend, derive, keyOf, UNDEFINED, valueOfRead } from "./values.ts";
import { lastName, unwrap } from "../syntax/nodes.ts";
import { atomicOperationOf, isNewView } from "../findings/memory/views.ts";

/** Lets a trace show the cells that `Atomics` reads and writes, and those of a view that a function makes. */
export const followAtomics: Interceptor = (walker, call, _, args) => {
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
};
