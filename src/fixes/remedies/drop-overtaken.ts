// A result that arrives after a later call has begun, or after other code has changed its place, is not stored.
import type { Finding } from "../../findings/races/finding.ts";
import { isLogCall } from "../../lower/spellings.ts";
import type { LintedFile } from "../../project/file.ts";
import { storedNameOf } from "../../project/named-writes.ts";
import type { Place } from "../../project/place.ts";
import { groupBy } from "../../syntax/lookups.ts";
import {
  assignedBy,
  type CallNode,
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  isLoop,
  nameOfRoutine,
  type Node,
  rootOf,
} from "../../syntax/nodes.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import { buildsOnItself } from "../../tasks/accesses.ts";
import { empties } from "../../tasks/claims.ts";
import { factsSince } from "../../tasks/facts.ts";
import { commonFrame, framesOf } from "../../tasks/frames.ts";
import type { Frame, Step, WriteStep } from "../../tasks/steps.ts";
import type { Traces } from "../../tasks/traces.ts";
import { isNullish } from "../../tasks/values.ts";
import { siblingsOf, statementAround, suspensionsIn } from "../checks/control-flow.ts";
import { stemOf } from "../checks/declarations.ts";
import { hasDependentCaller, mayRead } from "../checks/dependents.ts";
import { isPureNode } from "../checks/purity.ts";
import { startOfRemoval } from "../checks/removals.ts";
import { isParameter } from "../checks/suppliers.ts";
import { natureOfValue } from "../checks/values.ts";
import type { Draft } from "../draft.ts";
import { insertAhead, turnOf } from "../edit/ahead.ts";
import { hoistAwait } from "../edit/hoist-await.ts";
import { declareRunMarks } from "../edit/run-marks.ts";
import { insertBefore, statement, wrapStatements } from "../edit/statements.ts";
import { siteIn } from "../fills/fill.ts";
import type { Fixer } from "../fixer.ts";

/** The function that waits, and the statements in which it stores what it has waited for. */
interface Run {
  readonly fn: FunctionNode;
  readonly frame: Frame;
  /** Its `await`s, and the calls of `then`. */
  readonly waits: readonly Node[];
  readonly stores: readonly Node[];
  /** The names of the variables and fields that they store into. */
  readonly names: readonly string[];
}

/** The kinds in which a second call of the same function is the rival. In the others, another function is. */
const AMONG_CALLS = new Set<Finding["kind"]>(["olderResultWins", "overtaken", "outdatedInput"]);

/** Whether a statement does nothing but store: at most through one helper, such as a setter or `runInAction`. */
function onlyStores(file: LintedFile, store: Node, writes: readonly WriteStep[]): boolean {
  const isStep = (node: Node): boolean =>
    writes.some(
      (write) => write.node === node || contains(node, write.node) || framesOf(write).some(({ site }) => site === node),
    );
  // What only builds the value is not needed either. A function that the caller has given may expect its call.
  const buildsValue = (call: CallNode): boolean => {
    const head = file.variables.bindingOf(rootOf(call.callee));
    const isGiven = head !== undefined && isParameter(head);
    return !isGiven && writes.some(({ node }) => contains(assignedBy(node) ?? call.callee, call));
  };
  const [wait] = suspensionsIn([store]);
  return (
    store.type === "ExpressionStatement" &&
    descendants(store, (node) => node !== wait).every(
      (node) => !isCall(node) || isStep(node) || isPureNode(file, node) || buildsValue(node),
    ) &&
    writes.every(
      (write) =>
        write.how === "assign" &&
        !buildsOnItself(write) &&
        (!contains(store, write.node) || write.node.parent?.type === "ExpressionStatement"),
    )
  );
}

function runOf(file: LintedFile, { trace, act }: Finding): Run | undefined {
  const { gap } = act;
  const frame = gap && commonFrame(gap, act);
  const fn = frame?.routine;
  if (!frame || !isFunction(fn) || fn.generator || (gap?.via !== "await" && gap?.via !== "then")) return undefined;
  const gaps = trace.steps.filter((step) => step.kind === "suspend" && step.id <= gap.id && siteIn(frame, step));
  const late = trace.writes.flatMap((write) => {
    const position = write.gap && write.gap.id >= (gaps[0] ?? gap).id ? siteIn(frame, write) : undefined;
    const store = position && statementAround(position);
    return position ? [{ write, store: store ?? position }] : [];
  });
  // All parts of one result are stored, or none.
  const isResult = ({ place, value }: WriteStep): boolean =>
    place === act.place || value.loaded === true || value.parameter !== undefined;
  const stores = [...new Set(late.filter(({ write }) => isResult(write)).map(({ store }) => store))];
  const writesIn = (store: Node): WriteStep[] => late.filter((each) => each.store === store).map(({ write }) => write);
  const isSound = (store: Node): boolean => onlyStores(file, store, writesIn(store));
  if (!late.some(({ write }) => write === act) || !stores.every(isSound)) return undefined;
  const waits = [...suspensionsIn([fn.body]), ...gaps.flatMap((each) => siteIn(frame, each) ?? [])];
  return {
    fn,
    frame,
    waits,
    stores,
    names: [...new Set(stores.flatMap(writesIn).map(({ place }) => storedNameOf(place)))],
  };
}

/** Whether a place holds something from the start and for good, so that reading it a little early cannot throw. */
function isNeverEmpty(file: LintedFile, place: Place, traces: Traces): boolean {
  const [initial] = file.places.declarationOf(place).values;
  const isSet =
    initial !== undefined &&
    (natureOfValue(initial) !== undefined || (initial.type === "Literal" && initial.value !== null));
  return isSet && !traces.everyWriterOf(place).some(({ write }) => isNullish(write.value));
}

/** Whether the rest of the function can do without the stores. What it calls may look at their place unseen. */
function goesOnWithout(file: LintedFile, { trace, act }: Finding, traces: Traces, { fn, stores, names }: Run): boolean {
  const start = Math.min(...stores.map(({ range }) => range[1]));
  const isAfter = (node: Node): boolean => node.range[0] >= start;
  const rest = descendants(fn.body, (node) => !isAfter(node)).filter(isAfter);
  const nodes = rest.flatMap((root) => descendants(root, (node) => !stores.includes(node) && !isLogCall(node)));
  const leaves = nodes.filter((node) => !stores.some((store) => contains(node, store)));
  const callsOut = leaves.some(
    (node) => isCall(node) && node.type !== "NewExpression" && !isLogCall(node) && !isPureNode(file, node),
  );
  // So may a call that has waited for this one's promise.
  const isReadLate = (step: Step): boolean =>
    step.kind === "read" &&
    step.place === act.place &&
    step.gap?.via === "await" &&
    step.gap !== act.gap &&
    step.gap.awaited.read !== undefined;
  const isReadBack = trace.steps.some(isReadLate) || names.some((name) => mayRead(file, leaves, name));
  return !isReadBack && (!callsOut || act.place.key !== undefined || isNeverEmpty(file, act.place, traces));
}

/** The statement before which a call takes its mark: the first, in the block around them, that waits or writes. */
function startOf(
  { source }: Draft,
  { trace, earlier, act }: Finding,
  { fn, frame, waits, stores }: Run,
): Node | undefined {
  const own = trace.writes.filter(({ place }) => place === act.place || place === earlier.place);
  const positions = own.flatMap((write) => siteIn(frame, write) ?? []);
  const parts = [...waits, ...positions, ...stores];
  const block = source
    .getAncestors(parts[0] ?? fn)
    .findLast((node) => node.type === "BlockStatement" && parts.every((part) => contains(node, part)));
  const start = (block?.type === "BlockStatement" ? block.body : []).find((node) =>
    parts.some((part) => contains(node, part)),
  );
  const waitsAt = Math.min(...waits.map(({ range }) => range[0]));
  // A call that leaves before it waits, and stores nothing, must not displace one that is under way.
  const leavesIdle = (node: Node): boolean =>
    /^(Return|Throw)Statement$/.test(node.type) &&
    start !== undefined &&
    start.range[0] <= node.range[0] &&
    node.range[1] < waitsAt &&
    !positions.some((position) => siblingsOf(node)?.some((each) => contains(each, position)));
  const nodes = ownNodes([fn.body]);
  const repeats = nodes.some((node) => isLoop(node) && stores.some((store) => contains(node, store)));
  return repeats || nodes.some(leavesIdle) ? undefined : start;
}

/** The writes of other functions that make a result out of date. Nothing if one of them cannot be marked. */
function rivalsOf(
  file: LintedFile,
  { kind, trace, act, earlier }: Finding,
  traces: Traces,
  { fn, frame }: Run,
): Node[] | undefined {
  const isChange = (write: WriteStep, place: Place): boolean =>
    empties(write) || kind === "loadOverwritesNewer" || (kind === "outdatedInput" && place === earlier.place);
  const writes = [...new Set([act.place.collection, ...(AMONG_CALLS.has(kind) ? [earlier.place] : [])])]
    .flatMap((place) => traces.everyWriterOf(place).flatMap(({ write }) => (isChange(write, place) ? [write] : [])))
    .filter((write) => !framesOf(write).some(({ routine }) => routine === fn))
    .filter((write) => nameOfRoutine(write.frame.routine) !== "constructor");
  // A call must not overtake itself.
  const own = trace.writes.filter((write) => framesOf(write).includes(frame));
  if (own.some(({ node }) => writes.some((write) => write.node === node))) return undefined;
  const nodes = [...new Set(writes.map(({ node }) => node))];
  return nodes.every((node) => file.holds(node)) ? nodes : undefined;
}

/** Puts the stores under `if (run === latest)`, those that follow each other under one. */
function guardStores(draft: Draft, finding: Finding, traces: Traces, { stores }: Run, test: string): boolean {
  const sorted = stores.toSorted((a, b) => a.range[0] - b.range[0]);
  const follows = (store: Node | undefined, before: Node): store is Node =>
    store !== undefined &&
    siblingsOf(store)?.[(siblingsOf(store)?.indexOf(store) ?? 0) - 1] === before &&
    suspensionsIn([store]).length === 0;
  for (let first = sorted.shift(); first; first = sorted.shift()) {
    let last = first;
    while (follows(sorted[0], last)) last = sorted.shift() ?? last;
    const [wait, further] = suspensionsIn([first]);
    const hoisted = wait && !further ? hoistAwait(draft, finding, traces, first, wait, "result") : undefined;
    if (!siblingsOf(first) || (wait && !hoisted)) return false;
    const edits = draft.takeEdits(first.range);
    wrapStatements(draft, [first, last], [...(hoisted ?? []), `if (${test}) {`], ["}"], edits);
  }
  return true;
}

/** Marks each call, and lets it store its result only if nothing has overtaken it. */
export const dropOvertaken: Fixer = (draft, finding, traces) => {
  const { file } = draft;
  const { act, kind } = finding;
  const isAmongCalls = AMONG_CALLS.has(kind);
  // One mark serves all keys. That only costs a cache a miss, where any other entry would be lost.
  const isCache = factsSince(act.conditions).some(({ read }) => read.place === act.place);
  if (act.place.keys.length > 0 && (kind !== "storedAfterInvalidation" || !isCache)) return false;
  const run = runOf(file, finding);
  const start = run && startOf(draft, finding, run);
  const rivals = run && rivalsOf(file, finding, traces, run);
  if (!run || !start || !rivals || (!isAmongCalls && rivals.length === 0)) return false;
  if (!goesOnWithout(file, finding, traces, run)) return false;
  // After an invalidation, callers could already find the place empty.
  const mayBeMissed = (name: string): boolean => hasDependentCaller(file, run.fn, name);
  if (kind !== "storedAfterInvalidation" && run.names.some(mayBeMissed)) return false;

  const stem = stemOf(act.place);
  const wanted = isAmongCalls ? `latest${stem.charAt(0).toUpperCase()}${stem.slice(1)}Call` : `${stem}Version`;
  const marks = declareRunMarks(draft, act.place, wanted, [start, ...run.stores, ...rivals]);
  if (!marks) return false;
  const own = draft.freshName(isAmongCalls ? "call" : "version", run.fn, true);
  if (!guardStores(draft, finding, traces, run, `${own} === ${marks.latest}`)) return false;
  const taking = isAmongCalls ? marks.claim(own) : [`const ${own} = ${marks.latest}`];
  insertBefore(
    draft,
    start,
    taking.map((code) => statement(draft, code)),
  );
  const ordered = rivals.map((rival) => startOfRemoval(file, rival, act.place)).sort((a, b) => a.range[0] - b.range[0]);
  return [...groupBy(ordered, turnOf).values()].every(([rival]) => rival && insertAhead(draft, rival, marks.overtake));
};
