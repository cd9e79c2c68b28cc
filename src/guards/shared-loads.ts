import type { Step } from "../tasks/steps.ts";
import type { Trace } from "../tasks/trace.ts";

/** Whether a call that has found nothing goes on, in that same turn, to join the load of any call that found the same. */
export function joinsLoad({ acquisitions }: Trace, miss: Step, act: Step): boolean {
  return acquisitions.some(
    ({ use: { method }, before }) =>
      method.mode === "load" &&
      method.takesOwner &&
      before !== undefined &&
      before.gap === miss.gap &&
      miss.id <= before.id &&
      before.id < act.id,
  );
}
