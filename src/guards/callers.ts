// Whether the callers of a function, anywhere in the project, ever let two runs of it be under way on one object.
import { isCoroutine } from "../lower/spellings.ts";
import { apiNamed } from "../models/libraries.ts";
import { roleOfCallback } from "../project/callbacks.ts";
import type { File } from "../project/file.ts";
import { exclusionOfCallback, hasLockDecorator } from "../project/lock-calls.ts";
import type { Place } from "../project/place.ts";
import { usesOf } from "../project/uses.ts";
import { cached, memoized } from "../syntax/lookups.ts";
import {
  argumentOf,
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  isFunction,
  isLoop,
  lastName,
  nameOfRoutine,
  receiverOf,
  type CallNode,
  type FunctionNode,
  type Node,
  type Routine,
} from "../syntax/nodes.ts";
import { isComponentPath, textOf } from "../syntax/sources.ts";
import { claimsOf } from "../tasks/claims.ts";
import { framesOf } from "../tasks/frames.ts";
import { locksOf } from "../tasks/held-locks.ts";
import { reaches } from "../tasks/order.ts";
import type { Step } from "../tasks/steps.ts";
import { traceEntry, type Rival, type Trace } from "../tasks/trace.ts";
import { holderAtUse, holderOf, holderOfPlace, type Holder } from "./holders.ts";
import { abandonerOf, fateOf } from "./waiting.ts";

/** Runs that follow one another. Two lanes of one object can overlap. */
interface Lane {
  /** Nothing for an object that any code may have. */
  readonly object: unknown;
  /** What keeps its runs in order: the code that starts them, or a lock. */
  readonly order: unknown;
  readonly isLock: boolean;
  readonly repeats: boolean;
}

/** Nothing if runs can overlap, or if the project cannot tell. */
type Lanes = readonly Lane[] | undefined;

const START_UP = "start-up";
/** How many calls are followed upwards from one function, and how far. */
const MAX_CALLS = 60;
const MAX_DEPTH = 12;

function laneOf(object: unknown, order: unknown): Lanes {
  return [{ object, order, isLock: false, repeats: false }];
}

function combine(lanes: Lanes, more: Lanes): Lanes {
  if (!lanes || !more) return undefined;
  const all = [...lanes];
  for (const lane of more) {
    const index = all.findIndex(({ object }) => object === lane.object);
    const other = all[index];
    if (!other) all.push(lane);
    // Start-up is over before the work that a lock keeps in order begins.
    else if (other.order === lane.order || (other.isLock && lane.order === START_UP))
      all[index] = { ...other, repeats: true };
    else if (lane.isLock && other.order === START_UP) all[index] = lane;
    else return undefined;
  }
  return all;
}

function repeated(lanes: Lanes): Lanes {
  return lanes?.map((lane) => ({ ...lane, repeats: true }));
}

/** The lock or the busy flag under which a call is made. */
const guardAt = memoized((file: File, call: Node): unknown => {
  let entry = enclosingRoutine(call);
  while (isCall(consumerOf(entry)) && enclosingRoutine(entry).type !== "Program") entry = enclosingRoutine(entry);
  const trace = traceEntry(file, entry, "likely", call);
  const guards = trace.steps
    .filter((step) => step.kind === "join" && step.node === call)
    .map((step) => {
      const lock = locksOf(trace, step).find(
        ({ certain, isShared, taken }) =>
          certain &&
          !isShared &&
          (!taken || ((taken.place || taken.use.type.traits.isGlobal) && !abandonerOf(trace, step, taken))),
      );
      const claim = claimsOf(trace, step).find(
        ({ write }) => write.id < step.id && write.how !== "remove" && !write.place.key && reaches(write, step),
      );
      return lock?.taken?.place?.family ?? lock?.name ?? claim?.write.place.family;
    });
  return guards.every((guard) => guard === guards[0]) ? guards[0] : undefined;
});

/** Whether code runs again for one object. An object that is made within the loop is a new one in each round. */
function isInLoop(site: Node, holder: Holder): boolean {
  const made = holder?.kind === "own" ? holder.binding?.variable.identifiers[0] : undefined;
  for (let node = site.parent; node && !isFunction(node); node = node.parent)
    if (isLoop(node) && !(made && contains(node, made))) return true;
  return false;
}

/** The first value of a field is worked out for each new object. */
function isInFieldValue(site: Node): boolean {
  let node = site.parent;
  while (node && !isFunction(node) && node.type !== "PropertyDefinition") node = node.parent;
  return node?.type === "PropertyDefinition";
}

class Ascent {
  readonly #file: File;
  readonly #path = new Set<Routine>();
  #calls = 0;

  constructor(file: File) {
    this.#file = file;
  }

  lanesOf(routine: Routine, holder: Holder): Lanes {
    const file = this.#file.at(routine);
    // The script of a component runs for each of its instances.
    if (routine.type === "Program")
      return isComponentPath(file.project.neighbours.pathOf(file.module)) ? undefined : laneOf(undefined, START_UP);
    if (holder?.kind === "own" && holder.binding?.home === routine) return laneOf(holder.binding, routine);
    if (holder?.kind === "this" && nameOfRoutine(routine) === "constructor") return laneOf(routine, routine);
    if (this.#path.has(routine) || this.#path.size >= MAX_DEPTH || (routine.generator && !isCoroutine(routine)))
      return undefined;
    if (hasLockDecorator(file, routine))
      return [{ object: undefined, order: "decorator", isLock: true, repeats: true }];

    this.#path.add(routine);
    let lanes: Lanes = [];
    let restarts = false;
    for (const use of usesOf(file, routine)) {
      if (use && this.#startsNextRound(routine, use)) restarts = true;
      else
        lanes =
          use && ++this.#calls <= MAX_CALLS ? combine(lanes, this.#lanesThrough(use, routine, holder)) : undefined;
      if (!lanes) break;
    }
    this.#path.delete(routine);
    // Something that the project does not show calls a function with no caller.
    return lanes?.length ? (restarts ? repeated(lanes) : lanes) : undefined;
  }

  /** `setTimeout(poll, …)` or `return poll()`, once the work of `poll` is done. */
  #startsNextRound(routine: FunctionNode, use: Node): boolean {
    const site = callOf(use) ?? use;
    const callback = enclosingRoutine(site);
    const timer = consumerOf(callback === routine ? site : callback);
    const isTimed = isCall(timer) && apiNamed(lastName(timer.callee)).runs === "timer";
    const start = isTimed ? timer : site;
    if (!contains(routine, use) || enclosingRoutine(start) !== routine || (!isTimed && site === use)) return false;
    const { waits } = this.#file.at(routine).outline.summaryOf(routine);
    return fateOf(start) === "awaited" || (!isInLoop(start, undefined) && waits.every((at) => at < start.range[0]));
  }

  #lanesThrough(use: Node, fn: FunctionNode, inner: Holder): Lanes {
    const file = this.#file.at(use);
    const holder = holderAtUse(file.project.whole.linted, inner, fn, use);
    const call = callOf(use);
    if (call) return this.#lanesAt(call, holder, fateOf(call));
    const taker = consumerOf(use);
    if (!isCall(taker)) return undefined;
    switch (roleOfCallback(file, taker, fn)) {
      case "locked":
        if (exclusionOfCallback(file, taker) !== "yes") return undefined;
        return [{ object: undefined, order: this.#lockAt(taker), isLock: true, repeats: true }];
      case "coroutine":
        // Unless it is run on the spot, the helper gives a function that any code may call.
        return taker.arguments.length === 1 && fateOf(taker) !== "awaited"
          ? undefined
          : this.#lanesAt(taker, holder, fateOf(taker));
      case "then":
      case "immediate":
        return this.#lanesAt(taker, holder, fateOf(taker));
      case "executor":
      case "timer":
      case "completion":
      case "single-event":
        return this.#lanesAt(taker, holder, "dropped");
      default:
        return undefined;
    }
  }

  #lockAt(call: CallNode): unknown {
    const { places } = this.#file.project.whole;
    return places.ofExpression(receiverOf(call) ?? call.callee)?.family ?? textOf(call.callee);
  }

  #lanesAt(site: Node, holder: Holder, fate: ReturnType<typeof fateOf>): Lanes {
    if (holder?.kind === "own" && !holder.binding) return laneOf(site, site);
    if (isInFieldValue(site)) return undefined;
    const routine = enclosingRoutine(site);
    const isWaited = fate === "awaited" || fate === "returned";
    const isBeside = consumerOf(site)?.type === "ArrayExpression";
    const guard = isWaited && !isBeside && routine.type !== "Program" ? guardAt(this.#file.at(site), site) : undefined;
    if (guard !== undefined) return [{ object: undefined, order: guard, isLock: true, repeats: true }];

    const outer = this.lanesOf(routine, holder);
    const lanes = isInLoop(site, holder) ? repeated(outer) : outer;
    if (isWaited && !isBeside) return lanes;
    // What is started and left running goes at a pace of its own, so it has to be started once.
    return isWaited || lanes?.every(({ repeats }) => !repeats)
      ? lanes?.map((lane) => ({ ...lane, order: site, isLock: false }))
      : undefined;
  }
}

const lanesByHolder = memoized<Trace, Map<unknown, Lanes>>(() => new Map());

function lanesOfEntry(trace: Trace, place: Place | undefined): Lanes {
  const holder = place && holderOfPlace(trace, place);
  return cached(lanesByHolder(trace), holder?.kind === "parameter" ? holder.index : holder?.kind, () =>
    new Ascent(trace.file).lanesOf(trace.entry, holder),
  );
}

/** Whether a step is over by the time that the promise of its entry point settles. */
function isWithinRun(step: Step): boolean {
  for (let gap = step.gap; gap; gap = gap.gap)
    if (gap.via !== "await" && gap.via !== "then" && gap.via !== "lock") return false;
  return framesOf(step).every(({ caller, site, routine, after }) => {
    const start = site ?? consumerOf(routine);
    const isLate = step.gap !== undefined && (step.gap.id > after || step.gap.node === start);
    return !caller || !isLate || (start !== undefined && (fateOf(start) === "awaited" || fateOf(start) === "returned"));
  });
}

/** Whether its callers keep a second run of a trace from reaching `place` before the first has got to `act`. */
export function areKeptApart(trace: Trace, act: Step, place: Place | undefined): boolean {
  const lanes = lanesOfEntry(trace, place);
  return lanes !== undefined && (isWithinRun(act) || lanes.every(({ repeats }) => !repeats));
}

/** The same for a rival that another entry point leads to. */
export function isRivalKeptApart(trace: Trace, act: Step, place: Place, rival: Rival): boolean {
  const own = isWithinRun(act) && isWithinRun(rival.write) ? lanesOfEntry(trace, place) : undefined;
  const others = own && lanesOfEntry(rival.trace, rival.write.place);
  const mayBeSame = (a: Lane, b: Lane): boolean =>
    a.object === b.object || a.object === undefined || b.object === undefined;
  return (
    others !== undefined && own?.every((a) => others.every((b) => !mayBeSame(a, b) || a.order === b.order)) === true
  );
}

/** Whether some caller passes an entry point the shared state of its own module or object, as the parameter that `place` is in. */
export function isGivenSharedState(trace: Trace, place: Place): boolean {
  const holder = holderOfPlace(trace, place);
  if (holder?.kind !== "parameter" || trace.entry.type === "Program") return false;
  const { places } = trace.file.project.whole;
  for (const use of usesOf(trace.file, trace.entry)) {
    const call = use && callOf(use);
    const argument = call && argumentOf(call, holder.index);
    const root = argument && places.ofExpression(argument)?.root;
    const isLasting =
      root?.kind === "variable"
        ? root.binding.home.type === "Program"
        : root?.kind === "export" || (root?.kind === "object" && enclosingRoutine(root.owner.node).type === "Program");
    if (call && isLasting && !new Ascent(trace.file).lanesOf(enclosingRoutine(call), holderOf(trace.file, argument)))
      return true;
  }
  return false;
}
