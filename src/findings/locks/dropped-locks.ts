import { isRemovalName, isTeardownName } from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import type { LockUse } from "../../project/lock-uses.ts";
import type { Place } from "../../project/place.ts";
import { isCall, isFunction, lastName, nameOfRoutine, type Node, unwrap } from "../../syntax/nodes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { framesOf } from "../../tasks/frames.ts";
import type { Acquisition, Frame, WriteStep } from "../../tasks/steps.ts";
import type { Traces } from "../../tasks/traces.ts";
import type { Fault } from "../fault.ts";
import { factsAt, tracesThrough } from "./lock-traces.ts";

export interface DroppedLock extends Fault<"droppedWhileAwaited"> {
  readonly use: LockUse;
  readonly map: Place;
}

/** `locks.get(key) === lock` says nothing of the lock's waiters. */
function asksIfSame(expression: Node): boolean {
  const test = unwrap(expression);
  const sides = test.type === "BinaryExpression" && test.operator === "===" ? [test.left, test.right].map(unwrap) : [];
  return (
    sides.some((side) => isCall(side) && lastName(side.callee) === "get") &&
    sides.some(({ type }) => type === "Identifier")
  );
}

/** The tests of its function that decide whether a node runs: those around it, and those of exits before it. */
function testsDeciding(position: Node): Node[] {
  const exits = (node: Node): boolean => ownNodes([node]).some(({ type }) => type === "ReturnStatement");
  const tests: Node[] = [];
  for (let node = position; node.parent && !isFunction(node.parent); node = node.parent) {
    const { parent, range } = node;
    const test = parent.type === "LogicalExpression" ? parent.left : "test" in parent ? parent.test : undefined;
    if (test) tests.push(test);
    for (const each of parent.type === "BlockStatement" ? parent.body : [])
      if (each.type === "IfStatement" && each.range[1] <= range[0] && exits(each)) tests.push(each.test);
  }
  return tests;
}

/** Whether anything was tested, since the lock was taken, that could show it to be idle. */
function isConditional(write: WriteStep, taken: Acquisition): boolean {
  let position: Node = write.node;
  for (const frame of framesOf(write)) {
    const taking = positionIn(frame, taken);
    const isSince = (test: Node): boolean => !taking || test.range[0] >= taking.range[1];
    if (testsDeciding(position).some((test) => isSince(test) && !asksIfSame(test))) return true;
    if (taking) break;
    position = frame.site ?? frame.routine;
  }
  return false;
}

/** The code of a frame through which a lock was taken, if it was taken within that frame. */
function positionIn(frame: Frame, taken: Acquisition): Node | undefined {
  let position: Node = taken.use.call;
  for (let inner: Frame | undefined = taken.frame; inner; inner = inner.caller) {
    if (inner === frame) return position;
    position = inner.site ?? inner.routine;
  }
  return undefined;
}

/** A lock is kept in a map, and each user deletes it when done. Its waiters keep the old lock, and newcomers make a new one. */
export function findDroppedLocks(file: File, traces: Traces): DroppedLock[] {
  const faults = new Map<Node, DroppedLock>();
  for (const trace of tracesThrough(file, traces, [...file.lockUses.keys()])) {
    for (const taken of trace.overlap === "never" ? [] : trace.acquisitions) {
      const { place, use, before } = taken;
      const map = place?.key && place.parent;
      if (!map || use.method.isTry || !before) continue;
      const isMadeOnDemand = trace.writes.some(
        (write) => write.place === place && write.how === "assign" && write.id <= before.id,
      );
      // A test that turns a second caller away leaves no waiters.
      const isTurnedAway = factsAt(taken).some(({ read, outcome }) => read.place === place && outcome === "absent");
      const removal = trace.writes.find(
        (write) => write.place === place && write.how === "delete" && write.id > before.id,
      );
      if (!isMadeOnDemand || isTurnedAway || !removal || isConditional(removal, taken)) continue;
      const name = nameOfRoutine(trace.entry);
      const certainty = isTeardownName(name) || isRemovalName(name) ? "plausible" : "sure";
      if (faults.get(removal.node)?.certainty === "sure") continue;
      faults.set(removal.node, {
        kind: "droppedWhileAwaited",
        certainty,
        site: removal.node,
        subject: removal.subject,
        related: use.call,
        use,
        map,
      });
    }
  }
  return [...faults.values()];
}
