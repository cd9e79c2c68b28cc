import type { StoreCall } from "../../project/store-calls.ts";
import type { Node } from "../../syntax/nodes.ts";
import type { SuspendStep, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import type { Reliance } from "./reliance.ts";
import { asCallerWrites } from "./sites.ts";

/** A write and the read that it rests on, as one trace makes them. */
export interface Pair extends Reliance {
  readonly trace: Trace;
  readonly step: WriteStep;
  readonly read: StoreCall;
  readonly write: StoreCall;
  readonly gaps: readonly SuspendStep[];
}

/** A key that is a setter's parameter is named as the caller writes it. */
export function keyOf({ earlier, step, read, write }: Pick<Pair, "earlier" | "step" | "read" | "write">): Node {
  const key = write.keys[0] ?? read.keys[0] ?? step.subject;
  // Of several keys that were read together, the message names the first that is written.
  const [written] =
    write.value?.type === "ObjectExpression" && key.type === "ArrayExpression" ? write.value.properties : [];
  return asCallerWrites(written?.type === "Property" ? written.key : key, step, earlier);
}
