import { excludes, fixedNameOf, isSameLock } from "../../guards/identity.ts";
import { waitsFor } from "../../guards/waiting.ts";
import {
  isHoldingName,
  isMutexName,
  isOrderingName,
  isRankedName,
  isReentrantName,
  isRoleWord,
} from "../../models/conventions.ts";
import { namesWhere } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { hasWordIn } from "../../project/files/importers.ts";
import type { LockUse } from "../../project/lock-uses.ts";
import { isOn } from "../../project/lock-uses.ts";
import { MAX_RIVAL_FILES } from "../../project/other-writers.ts";
import type { Place } from "../../project/place.ts";
import { append, memoized } from "../../syntax/lookups.ts";
import { contains, isFunction, lastName, type Node } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { wordsOf } from "../../syntax/words.ts";
import { buildsOnItself } from "../../tasks/accesses.ts";
import { fills, overturns } from "../../tasks/claims.ts";
import type { Fact } from "../../tasks/facts.ts";
import { framesOf } from "../../tasks/frames.ts";
import type { Acquisition, Frame } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import { Traces } from "../../tasks/traces.ts";
import type { Fault } from "../fault.ts";
import { factsAt, tracesThrough } from "./lock-traces.ts";
import { isReleasedByEvent } from "./releases.ts";

export interface Deadlock extends Fault<"reentered" | "oppositeOrder" | "unorderedKeys"> {
  readonly outer: LockUse;
  readonly inner: LockUse;
  /** Whether this is the only place that takes the two locks in this order, and no third lock is involved. */
  readonly isAlone: boolean;
}

/** A wait for one lock while another is held. */
interface Nesting {
  readonly trace: Trace;
  readonly outer: Acquisition;
  readonly inner: Acquisition;
  readonly isSure: boolean;
}

const MAX_CYCLE = 4;

const CONTEXTS = [...namesWhere(({ followsTask }) => followsTask)];
const tracksContext = memoized(({ source }: File) => CONTEXTS.some((name) => source.text.includes(name)));

/** Nothing if the lock may let its holder in again. */
function isSurelyPlain(file: File, { type, object }: LockUse): boolean | undefined {
  const { library, traits, maker } = type;
  if (type.isExclusive !== true || isReentrantName(maker.name) || isReentrantName(lastName(object))) return undefined;
  if (library) return !(traits.reentrantOption && isOn(maker.call?.arguments[0], traits.reentrantOption)) || undefined;
  return tracksContext(file) ? undefined : isMutexName(maker.name ?? lastName(object));
}

/** The tests that stand before the inner call, in the functions that run under the outer lock. */
function testsBetween({ outer, inner }: Pick<Nesting, "outer" | "inner">): (readonly [Frame, Node])[] {
  const tests: (readonly [Frame, Node])[] = [];
  let position: Node = inner.use.call;
  for (let frame: Frame | undefined = inner.frame; frame; frame = frame.caller) {
    const { routine } = frame;
    for (const node of descendants(routine, (each) => each === routine || !isFunction(each))) {
      const test =
        node.type === "LogicalExpression"
          ? node.left
          : node.type === "IfStatement" || node.type === "ConditionalExpression"
            ? node.test
            : undefined;
      const isUnderLock = frame !== outer.frame || (test !== undefined && test.range[0] > outer.use.call.range[0]);
      if (test && isUnderLock && test.range[1] <= position.range[0]) tests.push([frame, test]);
    }
    if (frame === outer.frame) break;
    position = frame.site ?? routine;
  }
  return tests;
}

/** Whether the code may know that it holds the lock, and so not take it. */
export function mayAvoid(file: File, trace: Trace, outer: Acquisition, inner: Acquisition): boolean {
  // A count that is held against a limit says nothing of who holds the lock.
  const isLimit = ({ outcome, against }: Fact): boolean =>
    outcome === "ordered" && Number(against?.constant?.value ?? 2) > 1;
  const isMarked = factsAt(inner, outer.before?.conditions)
    .filter((fact) => !isLimit(fact))
    .some((fact) => {
      // A mark of the holder decides the test, or is taken away again afterwards.
      const marks = trace.writes.filter(({ place }) => place.collection.covers(fact.read.place));
      const isUndone = marks.some((mark) => (!fills(mark) && !mark.value.fresh) || buildsOnItself(mark));
      return marks.some((mark) => mark.id < fact.read.id && (isUndone || (fact.certain && overturns(mark, fact))));
    });
  const mentionsHolding = ([frame, test]: readonly [Frame, Node]): boolean =>
    descendants(test).some((node) => {
      const binding = file.variables.bindingOf(node);
      // An argument that the caller has chosen, such as `{ wait: false }`.
      const isPassed =
        binding?.home === frame.routine && frame.site !== undefined && binding.variable.defs[0]?.type === "Parameter";
      const passed = isPassed ? frame.constants.get(binding) : undefined;
      return (
        isHoldingName(lastName(node)) ||
        passed?.fields !== undefined ||
        (isPassed && passed?.parameter === undefined && !passed?.constant)
      );
    });
  return isMarked || testsBetween({ outer, inner }).some(mentionsHolding);
}

function nestingsOf(file: File, trace: Trace): Nesting[] {
  return trace.acquisitions.flatMap((inner) =>
    inner.held.flatMap((outer): Nesting[] => {
      const plain = [outer, inner].map(({ use }) => isSurelyPlain(file, use));
      if (
        inner.use.method.isTry ||
        inner.use.wrapped ||
        plain.includes(undefined) ||
        !waitsFor(file, trace, outer, inner)
      )
        return [];
      const isSignal = !outer.use.section && isReleasedByEvent(file, outer.use);
      return isSignal || mayAvoid(file, trace, outer, inner)
        ? []
        : [{ trace, outer, inner, isSure: !plain.includes(false) }];
    }),
  );
}

/** The argument that picks a lock: its key, the key of its entry in a map, or the object that it is a field of. */
function choiceOf({ place, keys, use }: Acquisition): string | undefined {
  if (use.method.keys && use.method.keys !== "one") return undefined;
  const key = keys[0] ?? place?.keys.at(-1);
  const root = key && key.origin !== "constant" ? keys[0]?.place?.root : place?.root;
  if (key?.origin === "given") return key.name;
  return root?.kind === "parameter" ? root.name : root?.kind === "object" && root.owner.isInstance ? "this" : undefined;
}

function comparesArguments({ inner }: Nesting): boolean {
  const orders = (node: Node): boolean =>
    node.type === "BinaryExpression"
      ? /^[<>]/.test(node.operator) &&
        [node.left, node.right].every(({ type }) => type !== "Literal") &&
        node.range[1] < inner.use.call.range[0]
      : isOrderingName(lastName(node));
  return inner.before !== undefined && framesOf(inner.before).some(({ routine }) => descendants(routine).some(orders));
}

/** `userId` and `orderId` name different things, which no call can swap. `from` and `to`, or `idA` and `idB`, do not. */
function areOfOneKind(a: string, b: string): boolean {
  const kindOf = (name: string): string =>
    wordsOf(name)
      .filter((word) => !isRoleWord(word))
      .join();
  return a === "this" || b === "this" || kindOf(a) === kindOf(b);
}

/** `this.index.lock` and `other.lock` belong to objects of different kinds. */
function depthOf(place: Place | undefined): number {
  return place?.parent ? 1 + depthOf(place.parent) : 0;
}

/** `transfer(a, b)` locks `a` and then `b`, while `transfer(b, a)` does the opposite. */
function hasUnorderedKeys(nesting: Nesting): boolean {
  const { outer, inner, trace } = nesting;
  const [first, second] = [choiceOf(outer), choiceOf(inner)];
  if (
    !first ||
    !second ||
    first === second ||
    isRankedName(first) ||
    isRankedName(second) ||
    !areOfOneKind(first, second)
  )
    return false;
  const isOneKind =
    outer.identity === inner.identity ||
    ((outer.place?.field ?? outer.place?.parent) === (inner.place?.field ?? inner.place?.parent) &&
      depthOf(outer.place) === depthOf(inner.place));
  return (
    trace.overlap !== "never" &&
    isOneKind &&
    excludes(outer, inner) &&
    outer.held.length === 0 &&
    !comparesArguments(nesting)
  );
}

/** A call under both locks may stand between them, so the report goes to the innermost call within the holder's text. */
function siteOf({ outer, inner }: Nesting): Node {
  let site: Node = inner.use.call;
  const holder = outer.use.section ?? outer.frame.routine;
  for (let frame: Frame | undefined = inner.frame; frame && frame !== outer.frame; frame = frame.caller) {
    if (contains(holder, site) && frame.depth <= outer.frame.depth) break;
    if (frame.site) site = frame.site;
    if (!frame.site && frame.caller === outer.frame) break;
  }
  return "callee" in site ? site.callee : site;
}

/** The nestings that lead from the lock `from` back to the lock `to`. */
function pathBack(byOuter: ReadonlyMap<string | undefined, readonly Nesting[]>, first: Nesting): Nesting[] | undefined {
  const goal = fixedNameOf(first.outer);
  // Holders of one outer lock cannot meet.
  const gates = ({ inner, outer }: Nesting): unknown[] =>
    inner.held.filter((each) => each !== outer && each.use.method.mode !== "read").map(fixedNameOf);
  const canMeet = (other: Nesting): boolean =>
    !gates(other).some((gate) => gate !== undefined && gates(first).includes(gate));
  const paths = [[first]];
  const seen = new Set<string | undefined>([fixedNameOf(first.inner)]);
  for (const path of paths) {
    const { inner } = path.at(-1) ?? first;
    for (const next of path.length < MAX_CYCLE ? (byOuter.get(fixedNameOf(inner)) ?? []) : []) {
      if (!excludes(next.outer, inner) || !canMeet(next)) continue;
      const name = fixedNameOf(next.inner);
      if (name === goal && excludes(first.outer, next.inner)) return [...path, next];
      if (!seen.has(name)) paths.push([...path, next]);
      seen.add(name);
    }
  }
  return undefined;
}

function repeatsOrder(a: Nesting, b: Nesting): boolean {
  const isSamePair = fixedNameOf(a.outer) === fixedNameOf(b.outer) && fixedNameOf(a.inner) === fixedNameOf(b.inner);
  return isSamePair && siteOf(a) !== siteOf(b);
}

function nestingsIn(file: File, traces: Traces): Nesting[] {
  return tracesThrough(file, traces, [...file.lockUses.keys()]).flatMap((trace) => nestingsOf(file, trace));
}

function isOrdered({ trace, outer, inner }: Nesting): boolean {
  return trace.overlap !== "never" && !isSameLock(outer, inner) && Boolean(fixedNameOf(outer) && fixedNameOf(inner));
}

/** The other files whose text names both locks of a nesting, where those are variables of a module. */
function otherTakersOf(file: File, nestings: readonly Nesting[]): File[] {
  const { neighbours } = file.project;
  const paths = nestings.flatMap(({ outer, inner }) => {
    const locks = [outer, inner].flatMap(({ place }) => (place?.root.kind === "variable" ? [place.root.binding] : []));
    const home = locks[1]?.home.type === "Program" ? file.at(locks[1].home).module : undefined;
    const path = home?.exports.named.size ? neighbours.pathOf(home) : undefined;
    const near = path === undefined ? [] : [path, ...(neighbours.importersOf(path) ?? [])];
    return near.filter((each) => locks.every(({ variable }) => hasWordIn(neighbours.textAt(each), variable.name)));
  });
  const modules = [...new Set(paths)]
    .sort()
    .slice(0, MAX_RIVAL_FILES)
    .flatMap((path) => neighbours.moduleAt(path) ?? []);
  return modules.map((module) => file.project.fileOf(module)).filter((other) => other !== file);
}

export function findDeadlocks(file: File, traces: Traces): Deadlock[] {
  const nestings = nestingsIn(file, traces);
  const faults = new Map<Node, Deadlock>();
  const report = (kind: Deadlock["kind"], nesting: Nesting, isSure: boolean, related: Node, isAlone = true): void => {
    const [outer, inner] = [nesting.outer.use, nesting.inner.use];
    const named = (use: LockUse): Node => (kind === "reentered" ? use.object : (use.key ?? use.object));
    const site = siteOf(nesting);
    if (faults.get(site)?.certainty === "sure") return;
    faults.set(site, {
      kind,
      certainty: isSure ? "sure" : "plausible",
      site,
      subject: named(inner),
      other: named(outer),
      related,
      outer,
      inner,
      isAlone,
    });
  };

  const ordered: Nesting[] = [];
  for (const nesting of nestings) {
    const { outer, inner, isSure } = nesting;
    if (isSameLock(outer, inner)) {
      // A second read lock waits only if a writer has queued in between.
      const isRead = outer.use.method.mode === "read" && inner.use.method.mode === "read";
      if (excludes(outer, inner) || isRead) report("reentered", nesting, isSure && !isRead, outer.use.call);
    } else if (hasUnorderedKeys(nesting)) report("unorderedKeys", nesting, isSure, outer.use.call);
    else if (isOrdered(nesting)) ordered.push(nesting);
  }

  for (const other of otherTakersOf(file, ordered))
    for (const nesting of nestingsIn(other, new Traces(other)))
      if (other.holds(siteOf(nesting)) && isOrdered(nesting)) ordered.push(nesting);

  // The order that comes first, by path and then by position, is taken to be the right one.
  const pathOf = (nesting: Nesting): string => file.project.neighbours.pathOf(file.at(siteOf(nesting)).module) ?? "";
  ordered.sort((a, b) => {
    const [one, other] = [siteOf(a), siteOf(b)];
    return file.at(one).holds(other) ? one.range[0] - other.range[0] : pathOf(a) < pathOf(b) ? -1 : 1;
  });
  const accepted = new Map<string | undefined, Nesting[]>();
  for (const nesting of ordered) {
    const cycle = pathBack(accepted, nesting);
    const rival = cycle?.[1];
    if (!cycle || !rival) {
      append(accepted, fixedNameOf(nesting.outer), nesting);
      continue;
    }
    const isAlone =
      cycle.length === 2 && nesting.inner.held.length === 1 && !ordered.some((other) => repeatsOrder(other, nesting));
    report(
      "oppositeOrder",
      nesting,
      cycle.every(({ isSure }) => isSure),
      siteOf(rival),
      isAlone,
    );
  }
  return [...faults.values()];
}
