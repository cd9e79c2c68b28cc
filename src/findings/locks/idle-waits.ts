// A wait for a lock or a queue to be free, in the very code that holds it.

import { waitsFor } from "../../guards/waiting.ts";
import { namesWhere } from "../../models/libraries.ts";
import { callsNamed } from "../../project/callees.ts";
import { File } from "../../project/file.ts";
import { apiOf } from "../../project/makers.ts";
import { type CallNode, type Node, receiverOf } from "../../syntax/nodes.ts";
import type { Acquisition, Step } from "../../tasks/steps.ts";
import { type Trace, traceEntry } from "../../tasks/trace.ts";
import { Traces } from "../../tasks/traces.ts";
import type { Fault } from "../fault.ts";
import { mayAvoid } from "./deadlocks.ts";
import { tracesThrough } from "./lock-traces.ts";
import { isReleasedByEvent } from "./releases.ts";

export type IdleWait = Fault<"waitsForItself">;

const WAITING_METHODS = namesWhere(({ waitsUntil }) => waitsUntil);

/** The holder that cannot end before a wait does, on one path to that wait. */
function holderAt(file: File, trace: Trace, step: Step, call: CallNode, lock: Node): Acquisition | undefined {
  const place = file.places.ofExpression(lock);
  const needsAll = apiOf(file, call.callee)?.waitsUntil === "idle";
  return step.locks
    .flatMap(({ taken }) => taken ?? [])
    .find((holder) => {
      if (!place || holder.place !== place || !(needsAll || holder.use.type.isExclusive)) return false;
      const wait = { ...holder, use: { ...holder.use, call }, frame: step.frame, before: step };
      const isSignal = !holder.use.section && isReleasedByEvent(file, holder.use);
      return !isSignal && waitsFor(file, trace, holder, wait) && !mayAvoid(file, trace, holder, wait);
    });
}

export function findIdleWaits(file: File, traces: Traces): IdleWait[] {
  if (file.lockUses.size === 0) return [];
  const calls = [...WAITING_METHODS].flatMap((name) => callsNamed(file, name));
  return calls.flatMap((call): IdleWait[] => {
    const lock = receiverOf(call);
    if (!lock || !apiOf(file, call.callee)?.waitsUntil) return [];
    for (const { entry, overlap, acquisitions } of tracesThrough(file, traces, [call])) {
      if (acquisitions.length === 0) continue;
      const trace = traceEntry(file, entry, overlap, (each) => each === call);
      for (const step of trace.steps) {
        const holder = step.kind === "join" && step.node === call && holderAt(file, trace, step, call, lock);
        if (holder)
          return [{ kind: "waitsForItself", certainty: "sure", site: call, subject: lock, related: holder.use.call }];
      }
    }
    return [];
  });
}
