import { memoized } from "../syntax/lookups.ts";
import { isCall, lastName, receiverOf, type Node } from "../syntax/nodes.ts";
import type { File } from "./file.ts";

export const VIEW_CLASS = /^(Big)?(Int|Uint|Float)\d+(Clamped)?Array$/;

/** A quick look at the text, which spares most files the search. */
export const mayShareMemory = memoized(({ source }: File): boolean => {
  const { text } = source;
  return (
    /Atomics\.|SharedMap/.test(text) ||
    (/SharedArrayBuffer|shared: true|workerData/.test(text) && /\d(Clamped)?Array/.test(text))
  );
});

/** `add` for `Atomics.add(…)`. */
export function atomicOperationOf(file: File, node: Node): string | undefined {
  const receiver = isCall(node) ? receiverOf(node) : undefined;
  const isAtomics =
    receiver?.type === "Identifier" && receiver.name === "Atomics" && !file.variables.bindingOf(receiver);
  return isAtomics && isCall(node) ? lastName(node.callee) : undefined;
}

export function isNewView(node: Node): boolean {
  return node.type === "NewExpression" && VIEW_CLASS.test(lastName(node.callee) ?? "");
}
