// The lock, busy flag or shared promise under which a caller makes a call.
import type { CallbackRole } from "../models/vocabulary.ts";
import { roleOfCallback } from "../project/callbacks.ts";
import type { File } from "../project/file.ts";
import { initialValueOf } from "../project/imports.ts";
import { memoized } from "../syntax/lookups.ts";
import {
  argumentsOf,
  type CallNode,
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  type Node,
  receiverOf,
  type Routine,
} from "../syntax/nodes.ts";
import { textOf } from "../syntax/sources.ts";
import { descendants } from "../syntax/traverse.ts";
import { writesOf } from "../tasks/accesses.ts";
import { type Claim, claimsOf } from "../tasks/claims.ts";
import { locksOf } from "../tasks/held-locks.ts";
import { reaches } from "../tasks/order.ts";
import type { Step } from "../tasks/steps.ts";
import { type Trace, traceEntry } from "../tasks/trace.ts";
import { endOfChain, endOfWait } from "./lanes.ts";
import { abandonerOf } from "./waiting.ts";

export interface Guard {
  /** Equal for the same lock or flag, in whichever file. */
  readonly identity: unknown;
  /** It keeps out only the callers with the same key. */
  readonly isKeyed: boolean;
}

/** A guard around such a callback holds within it, and lets in no second run of it. */
const RUN_ONCE = new Set<CallbackRole>(["then", "wrapped", "immediate", "coroutine"]);

function entryAround(file: File, node: Node): Routine {
  const routine = enclosingRoutine(node);
  const taker = consumerOf(routine);
  const isPart =
    routine.type !== "Program" &&
    isCall(taker) &&
    enclosingRoutine(taker).type !== "Program" &&
    RUN_ONCE.has(roleOfCallback(file, taker, routine));
  return isPart ? entryAround(file, taker) : routine;
}

function lockAt(trace: Trace, step: Step): Guard | undefined {
  const lock = locksOf(trace, step).find(
    ({ certain, isShared, taken }) =>
      certain &&
      !isShared &&
      (!taken || ((taken.place || taken.use.type.traits.isGlobal) && !abandonerOf(trace, step, taken))),
  );
  const { place, keys = [] } = lock?.taken ?? {};
  const isKeyed = [...keys, ...(place?.keys ?? [])].some(({ origin }) => origin !== "constant");
  const named = lock?.taken && trace.file.project.whole.places.ofExpression(lock.taken.use.object);
  return lock && { identity: (named ?? place)?.family ?? lock.name, isKeyed };
}

function claimAt(trace: Trace, step: Step, end: number): Guard | undefined {
  const chain = endOfChain(step.node);
  const holds = ({ write, fact: { outcome, against } }: Claim): boolean => {
    // `if (last !== next) last = next` notes a change, and keeps nobody out.
    const isFlag = outcome === "absent" || outcome === "present" || against?.constant !== undefined;
    const isRaised = write.id < step.id ? reaches(write, step) : write.gap === step.gap || contains(write.node, chain);
    const isLoweredEarly = writesOf(trace, write.place).some(
      ({ id, node }) =>
        id > step.id &&
        node !== write.node &&
        end === Infinity &&
        !contains(chain, node) &&
        !(write.id > step.id && enclosingRoutine(node) !== enclosingRoutine(chain)),
    );
    return isFlag && isRaised && !isLoweredEarly && write.how !== "remove";
  };
  const place = claimsOf(trace, step).find(holds)?.write.place;
  return place && { identity: place.family, isKeyed: place.keys.some(({ origin }) => origin !== "constant") };
}

/** Nothing unless the guard is held until the work of the call is done. */
export const guardAt = memoized((file: File, call: Node): Guard | undefined => {
  const end = endOfWait(file, call);
  const trace = traceEntry(file, entryAround(file, call), "likely", (each) => each === call);
  const [guard, ...others] = trace.steps
    .filter((step) => step.kind === "join" && step.node === call)
    .map((step) => (end < Infinity ? lockAt(trace, step) : undefined) ?? claimAt(trace, step, end));
  return others.every((other) => other?.identity === guard?.identity) ? guard : undefined;
});

/** The lock under which a call runs the function `section`. */
export function lockOfSection(file: File, call: CallNode, section: Node): Guard {
  const isLocal = (node: Node): boolean => (file.variables.bindingOf(node)?.home.type ?? "Program") !== "Program";
  const lock = receiverOf(call) ?? call.callee;
  const source = (isLocal(lock) && initialValueOf(file, lock)) || lock;
  const args = argumentsOf(call);
  // `locks.run(id, …)`, `lockOf(id).run(…)` and `locks[id].run(…)`.
  const keys = [
    ...args.slice(0, args.indexOf(section)),
    ...(isCall(source) ? source.arguments : source.type === "MemberExpression" ? [source.property] : []),
  ];
  return {
    identity: file.places.ofExpression(lock)?.family ?? textOf(call.callee),
    isKeyed: keys.some((key) => descendants(key).some(isLocal)),
  };
}
