import type { Step } from "./wait-graph.ts";

/** A wait could never have ended: a load awaited itself, or `detectDeadlocks` found a cycle of locks. */
export class DeadlockError extends Error {
  override readonly name = "DeadlockError";
}

/** `cycle` starts with the wait that is refused. */
export function deadlocked(cycle: readonly Step[]): DeadlockError {
  const paragraphs = cycle.map((step, index) => {
    const frames = step.site.stack?.split("\n").slice(1) ?? [];
    return [`${introduce(step, cycle[index - 1])} ${step.lock.describe(step.claim)}`, ...frames].join("\n");
  });
  return new DeadlockError(`Deadlock: ${paragraphs.join("\n")}\nand that holder made the first call.`);
}

function introduce(step: Step, previous: Step | undefined): string {
  if (previous === undefined) return "this call waits for";
  if (step.kind === "hold") return "which is blocked by the holder of";
  return previous.kind === "hold" ? "which waits for" : "which is in line behind a request for";
}
