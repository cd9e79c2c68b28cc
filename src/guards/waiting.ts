import { isCoroutine } from "../lower/spellings.ts";
import { roleOfCallback } from "../project/callbacks.ts";
import type { File } from "../project/file.ts";
import { isOurs } from "../project/lock-uses.ts";
import {
  callOf,
  consumerOf,
  isCall,
  isReturned,
  isWaitedFor,
  lastName,
  type Node,
  receiverOf,
} from "../syntax/nodes.ts";
import { framesOf } from "../tasks/frames.ts";
import type { Acquisition, Frame, Step } from "../tasks/steps.ts";
import type { Trace } from "../tasks/trace.ts";

/** What becomes of a promise in the function that makes it. Nothing if it is stored or passed on. */
export function fateOf(promise: Node): "awaited" | "returned" | "dropped" | undefined {
  const user = consumerOf(promise);
  if (isReturned(promise)) return "returned";
  switch (user?.type) {
    case "AwaitExpression":
    case "YieldExpression":
      return "awaited";
    case "ExpressionStatement":
    case "UnaryExpression":
      return "dropped";
    case "MemberExpression":
      return isWaitedFor(promise) ? fateOf(callOf(user) ?? user) : undefined;
    case "ArrayExpression":
      // An array that is awaited or returned as it is waits for none of its promises.
      return isCall(consumerOf(user)) ? fateOf(user) : undefined;
    case "ConditionalExpression":
    case "LogicalExpression":
      return fateOf(user);
    case "CallExpression": {
      const waitsForAll = lastName(receiverOf(user) ?? user) === "Promise" && /^all/.test(lastName(user.callee) ?? "");
      return waitsForAll ? fateOf(user) : undefined;
    }
    default:
      return undefined;
  }
}

/** The frame of a lock's function starts right after the wait for that lock. */
function isSectionOf({ steps }: Trace, frame: Frame, { use, frame: taker }: Acquisition): boolean {
  return frame.caller === taker && !frame.site && steps[frame.after]?.node === use.call;
}

/** The call that ran a frame, if its result waits for the frame's. */
function linkOf(file: File, trace: Trace, frame: Frame): Node | undefined {
  const { site, routine } = frame;
  const link = site ?? trace.acquisitions.find((each) => isSectionOf(trace, frame, each))?.use.call;
  const call = consumerOf(routine);
  if (link || !isCall(call) || routine.type === "Program") return link;
  const role = roleOfCallback(file, call, routine);
  return role === "then" || role === "locked" || isCoroutine(routine) || lastName(call.callee) === "map"
    ? call
    : undefined;
}

/** Whether the holder of one lock surely waits, before it lets go, until it has got another. */
export function waitsFor(file: File, trace: Trace, holder: Acquisition, inner: Acquisition): boolean {
  const { release } = holder;
  const releasers = release && release.id >= (inner.before?.id ?? Infinity) ? framesOf(release) : [];
  let link: Node | undefined = inner.use.call;
  for (let frame: Frame | undefined = inner.frame; frame && link; frame = frame.caller) {
    const fate = fateOf(link);
    if (fate !== "awaited" && fate !== "returned") return false;
    // A function of one parameter tells async-lock itself when it is done.
    if (isSectionOf(trace, frame, holder))
      return !holder.use.type.traits.waitsForDone || !("params" in frame.routine && frame.routine.params[0]);
    // A `finally` does not wait for a promise that is only returned.
    if (releasers.includes(frame)) return fate === "awaited";
    link = linkOf(file, trace, frame);
  }
  return false;
}

/** The call that starts work under a lock and does not wait for it, if a step runs in that work after the lock is free. */
export function abandonerOf(trace: Trace, step: Step, holder: Acquisition): Node | undefined {
  const frames = framesOf(step);
  const inside = frames.slice(
    0,
    Math.max(
      0,
      frames.findIndex((frame) => isSectionOf(trace, frame, holder)),
    ),
  );
  const section = frames[inside.length]?.routine;
  if (section && "params" in section && section.params.length > 0 && !isOurs(holder.use)) return undefined;
  return inside
    .flatMap(({ site, routine, after }) => {
      const call = site ?? consumerOf(routine);
      const isLate = step.gap !== undefined && (step.gap.id > after || step.gap.node === call);
      return isCall(call) &&
        isLate &&
        step.gap?.via !== "unknown" &&
        step.gap?.via !== "event" &&
        fateOf(call) === "dropped" &&
        !isInExecutor(routine)
        ? [call]
        : [];
    })
    .at(-1);
}

/** Work that is started inside `new Promise` is waited for through that promise. */
function isInExecutor(routine: Node): boolean {
  for (let node = routine.parent; node; node = node.parent) {
    if (node.type === "NewExpression" && lastName(node.callee) === "Promise") return true;
  }
  return false;
}
