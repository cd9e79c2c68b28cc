import type { Traces } from "../../tasks/traces.ts";
import type { File } from "../../project/file.ts";
import { factsSince, type Fact } from "../../tasks/facts.ts";
import type { Acquisition, Condition } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import { enclosingRoutine, type Node, type Routine } from "../../syntax/nodes.ts";

/** The routines that may run any of some nodes. */
export function routinesThrough({ outline }: File, nodes: readonly Node[]): Set<Routine> {
  return outline.running(nodes.map((node) => outline.summaryOf(enclosingRoutine(node))));
}

/** Their traces, those of set-up code included. */
export function tracesThrough(file: File, traces: Traces, nodes: readonly Node[]): Trace[] {
  return traces.including(routinesThrough(file, nodes));
}

/** What the tests inside `outer` have shown by the time a lock is taken. The last step before may itself be a test. */
export function factsAt({ before }: Acquisition, outer?: Condition): readonly Fact[] {
  return [...factsSince(before?.conditions, outer), ...(before?.kind === "test" ? before.facts : [])];
}
