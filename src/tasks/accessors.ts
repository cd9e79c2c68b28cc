import { isSignalName, nounGotBy, nounSetBy } from "../models/conventions.ts";
import { type CallNode, consumerOf, isWaitedFor } from "../syntax/nodes.ts";
import type { Reference } from "./references.ts";
import { amend, constant, derive, type Value, valueOfRead } from "./values.ts";
import type { Walker } from "./walker.ts";

/** Takes `x.getUser()` and `x.setUser(u)`, on an object that we cannot see into, for a read and a write of one field. */
export function callAccessor(
  walker: Walker,
  call: CallNode,
  { object, objectNode, name = "" }: Reference,
  args: readonly Value[],
): Value | undefined {
  const holder = walker.placeOf(object);
  if (!holder || holder.root.kind === "foreign" || isWaitedFor(call) || args.some(({ closure }) => closure))
    return undefined;

  if (walker.storeCalls.get(call)?.type.knownBy === "model") return undefined;

  const written = nounSetBy(name);
  if (written && consumerOf(call)?.type === "ExpressionStatement") {
    const value = name.startsWith("mark") ? undefined : args.at(-1);
    walker.write(call, objectNode, holder.guessedField(written), "assign", value ?? constant(true));
    return derive(args);
  }
  const subject = nounGotBy(name);
  if (!subject) return undefined;
  const read = walker.read(call, objectNode, holder.guessedField(subject), "value");
  // Different arguments give different objects, so the result is no alias of the field.
  const value = valueOfRead(read, derive([object, ...args]));
  return amend(value, { place: undefined, opaque: true, parts: [object, name, ...args], isSignal: isSignalName(name) });
}
