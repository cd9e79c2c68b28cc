import { mayShareMemory } from "../../project/atomics.ts";
import type { File } from "../../project/file.ts";
import { consumerOf, isCall, lastName, unwrap, type Node } from "../../syntax/nodes.ts";
import type { Trace } from "../../tasks/trace.ts";
import type { Traces } from "../../tasks/traces.ts";
import type { Finding } from "../races/finding.ts";
import { tornUpdatesIn, type TornUpdate } from "./updates.ts";
import { atomicCallsIn, sharedMapOf, SharedViews } from "./views.ts";
import { blindWaitsIn, type BlindWait } from "./waits.ts";

export type MemoryFault = TornUpdate | BlindWait;

/** Whether an assignment or a mutating call may change a cell or an entry. */
function isKeyedWrite(act: Node, target: Node): boolean {
  if (isCall(act)) return /^(set|delete)$/.test(lastName(act.callee) ?? "");
  const member = unwrap(target);
  return member.type === "MemberExpression" && member.computed;
}

/** A callback is judged where it is run, as its caller may hold a lock. */
function withoutFollowedCallbacks(traces: readonly Trace[]): Trace[] {
  const followed = new Set(
    traces.flatMap(({ steps }) => steps.flatMap(({ frame }) => (frame.caller ? [frame.routine] : []))),
  );
  return traces.filter(({ entry }) => !followed.has(entry) || !isCall(consumerOf(entry)));
}

/** Another thread can get in anywhere, so every function counts, also one that runs once and never waits. */
export function findMemoryFaults(file: File, all: Traces): MemoryFault[] {
  if (!mayShareMemory(file)) return [];
  const { outline } = file;
  const views = new SharedViews(file);
  const writers = outline.survey.summaries.filter(({ writes }) =>
    writes.some(([act, target]) => isKeyedWrite(act, target)),
  );
  const users = atomicCallsIn(file).flatMap((call) => outline.summaryAt(call) ?? []);
  const traces = all.including(outline.running([...writers, ...users]));
  const faults = withoutFollowedCallbacks(traces).flatMap((trace) => [
    ...tornUpdatesIn(views, trace),
    ...blindWaitsIn(trace),
  ]);
  const bySite = new Map<Node, MemoryFault>();
  for (const fault of faults) if (bySite.get(fault.site)?.certainty !== "sure") bySite.set(fault.site, fault);
  return [...bySite.values()];
}

/** A lock within one thread does not mend a race on shared memory, so the rules for tasks leave those alone. */
export function withoutSharedMemory(file: File, findings: readonly Finding[]): readonly Finding[] {
  if (findings.length === 0 || !mayShareMemory(file)) return findings;
  const views = new SharedViews(file);
  return findings.filter(
    ({ act: { subject, place } }) =>
      !sharedMapOf(file, subject, place.collection) && !(place.key && views.has(subject, place.parent)),
  );
}
