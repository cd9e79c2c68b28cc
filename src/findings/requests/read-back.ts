// Finds, in traces, the wait after a deposit and the read after that.

import { areKeptApart } from "../../guards/callers.ts";
import { type Protection, protectionFromItself } from "../../guards/protection.ts";
import { isGatedStoragePath } from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { apiOf } from "../../project/makers.ts";
import { Place } from "../../project/place.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  type CallNode,
  consumerOf,
  contains,
  type FunctionNode,
  isCall,
  lastName,
  type Node,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { buildsOnItself, writesOf } from "../../tasks/accesses.ts";
import { commonFrame, framesOf } from "../../tasks/frames.ts";
import { conditionsOf, gapsBetween, reaches, turnsAway } from "../../tasks/order.ts";
import { placeAt, type Step, type SuspendStep } from "../../tasks/steps.ts";
import { type Trace, traceEntry } from "../../tasks/trace.ts";
import { isEmpty } from "../../tasks/values.ts";
import type { Deposit } from "./deposits.ts";
import { exportOfServer } from "./packages.ts";
import { inputsOf } from "./request-data.ts";
import { hasHolder, isSameSetter, setsAgain, type State, usesWhole } from "./state.ts";

export interface ReadBack {
  readonly read: Node;
  readonly gap: Node;
  readonly isSure: boolean;
}

const WAITS = new Set<SuspendStep["via"]>(["await", "then", "callback", "timer"]);

/** Another request gets in only when the event loop turns, which it does not for a result that is there already. */
function letsOthersIn(file: File, { via, resumes, node }: SuspendStep): boolean {
  const awaited = node.type === "AwaitExpression" ? unwrap(node.argument) : undefined;
  if (!WAITS.has(via) || resumes) return false;
  if (!isCall(awaited)) return true;
  const [known, receiver] = [exportOfServer(file, awaited.callee), receiverOf(awaited)];
  const isGated =
    receiver && (isGatedStoragePath(plainTextOf(receiver)) || apiOf(file, receiver)?.store?.protectsItself);
  return !known?.server.current?.includes(known.name) && !isGated;
}

/** The deposits into variables and fields of `this` watch no call, and so share their traces. */
const plainTraceOf = memoized((file: File, fn: FunctionNode) => traceEntry(file, fn, "likely"));

/** One run of a function, as it bears on some state. */
export class Run {
  readonly trace: Trace;
  /** The steps of the deposit. */
  readonly writes: readonly Step[];
  readonly #file: File;
  readonly #state: State;
  #readBacks: readonly (ReadBack | undefined)[] | undefined;

  constructor(file: File, state: State, fn: FunctionNode, watched: readonly Node[] = []) {
    this.#file = file;
    this.#state = state;
    const { act } = state.deposit;
    const isWatched = (call: CallNode): boolean =>
      watched.includes(call) || isSameSetter(file, state, call) || usesWhole(file, state, call);
    const isPlain = watched.length === 0 && !isCall(act) && !hasHolder(state);
    this.trace = isPlain ? plainTraceOf(file.at(fn), fn) : traceEntry(file.at(fn), fn, "likely", isWatched);
    const kind = state.kind === "setting" && isCall(act) && lastName(act.callee) !== "assign" ? "join" : "write";
    this.writes = this.trace.steps.filter((step) => step.node === act && step.kind === kind);
  }

  /** It fills what it has found empty or outdated, adds to what is there, or stores under a key of the request's. */
  isForAll(write: Step): boolean {
    if (write.kind === "write") {
      const isKeyed = write.place.keys.some(({ origin }) => origin !== "constant");
      // A list that was read before it is emptied is a queue, of which this run takes a batch.
      const takesBatch = isEmpty(write.value) && this.readsOf(write).some(({ id }) => id < write.id);
      if (isKeyed || takesBatch || buildsOnItself(write)) return true;
    }
    const isFilledWith = (place: Place): boolean =>
      writesOf(this.trace, place).some((fill) => fill === write || reaches(fill, write) || reaches(write, fill));
    return conditionsOf(write).some(({ test }) => {
      const asksState = test.facts.some(
        (fact) =>
          fact.read.place.root.kind !== "parameter" &&
          isFilledWith(fact.read.place) &&
          turnsAway(this.trace, test, fact, write),
      );
      return asksState && inputsOf(this.#file, [wholeTest(test.node)]).parameters.length === 0;
    });
  }

  /** The steps that read what `write` has stored. It may be a step of another run. */
  readsOf(write: Step): Step[] {
    const family = placeAt(write)?.family;
    const isOwn = this.trace.steps[write.id] === write;
    return this.trace.steps.filter((step) =>
      step.kind === "read"
        ? isOwn
          ? step.place === placeAt(write)
          : step.place.family === family && step.place.keys[0]?.identity === placeAt(write)?.keys[0]?.identity
        : step.kind === "join" && isCall(step.node) && usesWhole(this.#file, this.#state, step.node),
    );
  }

  /** The first wait between two steps, on a path that does not set the state anew. */
  gapBetween(write: Step, from: Step, to: Step): SuspendStep | undefined {
    const isReset = (step: Step): boolean => setsAgain(this.#file, this.#state, write, step);
    const gaps = to.id > from.id ? gapsBetween(from, to, isReset) : [];
    // A setter that is waited for has not set anything before that wait ends.
    return gaps.find((gap) => letsOthersIn(this.#file, gap) && !contains(gap.node, write.node));
  }

  isReachedUnset(write: Step, read: Step): boolean {
    const isReset = (step: Step): boolean => setsAgain(this.#file, this.#state, write, step);
    return reaches(this.trace.steps[0] as Step, read, isReset);
  }

  protection(write: Step, later: Step): Protection {
    const place = placeAt(write) ?? this.#file.places.ofForeignObject(false);
    return protectionFromItself(this.trace, write, later, place);
  }

  get firstReadBack(): ReadBack | undefined {
    this.#readBacks ??= this.writes.map((write) => (this.isForAll(write) ? undefined : this.#readBack(write)));
    return this.#readBacks.find(Boolean);
  }

  /** Whether this run comes to a write and a read that a function within it has shown, and finds them safe. */
  clears({ read }: ReadBack): boolean {
    return !this.firstReadBack && this.writes.length > 0 && this.trace.steps.some(({ node }) => node === read);
  }

  /** The first read, in this run, that a wait parts from the write. */
  #readBack(write: Step): ReadBack | undefined {
    for (const read of this.readsOf(write)) {
      const gap = this.gapBetween(write, write, read);
      if (!gap || onlyPutsBack(read)) continue;
      if (asksIfStillOwn(this.#state.deposit, read)) return undefined;
      const protection = this.protection(write, read);
      if (protection === "certain") continue;
      if (areKeptApart(this.trace, read, placeAt(write))) return undefined;
      return { read: read.node, gap: nearestWait(gap, write, read), isSure: protection === "none" };
    }
    return undefined;
  }
}

function wholeTest(part: Node): Node {
  const user = consumerOf(part);
  return user?.type === "LogicalExpression" || user?.type === "UnaryExpression" ? wholeTest(user) : part;
}

/** `if (current !== id) return`: the run knows that another may have come since. */
function asksIfStillOwn({ values }: Deposit, { node }: Step): boolean {
  const user = consumerOf(node);
  const sides = user?.type === "BinaryExpression" && /^[!=]==?$/.test(user.operator) ? [user.left, user.right] : [];
  return sides.some((side) => values.some((value) => plainTextOf(side) === plainTextOf(value)));
}

/** `clearTimeout(timer)`: the state is kept so that the next run can end what this one has begun. */
function onlyPutsBack({ node }: Step): boolean {
  const user = consumerOf(node);
  return isCall(user) && apiNamed(lastName(user.callee)).clearsTimer === true;
}

/** The wait as it stands in the function where the write and the read meet. */
function nearestWait(gap: SuspendStep, write: Step, read: Step): Node {
  const meeting = commonFrame(write, read);
  const call = framesOf(gap).find(({ caller }) => caller === meeting)?.site;
  const user = call && consumerOf(call);
  return user?.type === "AwaitExpression" ? user : (call ?? gap.node);
}
