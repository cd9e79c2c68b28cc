// The parts of `source.pipe(a(), b()).pipe(c())`.
import { argumentsOf, type CallNode, isCall, lastName, type Node, receiverOf } from "../../syntax/nodes.ts";

function pipedInto(stream: Node): Node | undefined {
  return isCall(stream) && lastName(stream.callee) === "pipe" ? receiverOf(stream) : undefined;
}

/** In order. */
export function operatorsOf(stream: Node): CallNode[] {
  const source = pipedInto(stream);
  return source && isCall(stream) ? [...operatorsOf(source), ...argumentsOf(stream).filter(isCall)] : [];
}

/** What a stream is before its operators. */
export function sourceOfStream(stream: Node): Node {
  const source = pipedInto(stream);
  return source ? sourceOfStream(source) : stream;
}
