import { mayRemove, namesOf, type Write } from "../../lower/stored-names.ts";
import { mayWait } from "../../lower/timing.ts";
import {
  isEndedName,
  isHookingName,
  isLifecycleName,
  isTeardownName,
  standsForWork,
} from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import type { CallbackRole } from "../../models/vocabulary.ts";
import { isInLargeApplication } from "../../project/applications.ts";
import { roleOfCallback } from "../../project/callbacks.ts";
import { destinationOf } from "../../project/destinations.ts";
import type { File } from "../../project/file.ts";
import { isThroughArgument } from "../../project/named-writes.ts";
import { canReach } from "../../syntax/branches.ts";
import { between, groupBy, memoized } from "../../syntax/lookups.ts";
import {
  assignedBy,
  consumerOf,
  contains,
  isCall,
  isLoop,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  unwrap,
  withoutAwait,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { type Claim, claimsOf } from "../../tasks/claims.ts";
import { isConstructor } from "../../tasks/instances.ts";
import type { Traces } from "../../tasks/traces.ts";
import { isOneWayFlag } from "../one-way-flags.ts";
import { type Escape, escapeOf, type Hold } from "./holds.ts";
import type { Leak } from "./leaks.ts";
import { isInCleanup } from "./releases.ts";

/** 1 for `count++` and `count += 1`, -1 for their opposites, and otherwise 0. */
function stepOf(act: Node): number {
  const isByOne = act.type === "AssignmentExpression" && literalOf(act.right) === 1;
  if (act.type !== "UpdateExpression" && !isByOne) return 0;
  return act.operator.startsWith("+") ? 1 : act.operator.startsWith("-") ? -1 : 0;
}

function raises({ act }: Write): boolean {
  if (isCall(act)) return /^(add|set)$/.test(lastName(act.callee) ?? "");
  if (stepOf(act) > 0) return true;
  if (act.type !== "AssignmentExpression" || !/^(\?\?|\|\|)?=$/.test(act.operator) || mayRemove(act)) return false;
  // Later callers use an object that they find there. They do not take it for work under way.
  const value = unwrap(act.right);
  return value.type !== "NewExpression" || standsForWork(lastName(value.callee));
}

/** Whether a later write of its function lowers the mark as a matter of course once the work is done, and not in some special case. */
function endsWork({ act }: Write, lower: Write): boolean {
  const keyOf = (node: Node): string => (isCall(node) && node.arguments[0] ? plainTextOf(node.arguments[0]) : "");
  const isMark = (node: Node): boolean =>
    node.type === lower.target.type && plainTextOf(node) === plainTextOf(lower.target);
  // An object that goes when an event says so, such as a window that is closed, stands for no work.
  const taker = consumerOf(lower.summary.routine);
  const isOnEvent = isCall(taker) && !contains(taker, act) && isHookingName(lastName(taker.callee));
  if (isOnEvent && isCall(assignedBy(act))) return false;
  if (lower.act === act || keyOf(lower.act) !== keyOf(act)) return false;
  // A plain value that is only emptied on another path is a cache or a status.
  if (!isCall(assignedBy(act)) && !canReach(act, lower.act)) return false;
  for (let node = lower.act.parent; node && !contains(node, act); node = node.parent) {
    // A test of whether the mark is still this call's is no special case.
    const isOwnTest = node.type === "IfStatement" && descendants(node.test).some(isMark);
    if (isLoop(node) || (node.type === "IfStatement" && !isOwnTest)) return false;
  }
  return true;
}

/** Whether a test turns later callers away for as long as the mark stands. */
function keepsCallersOut(file: File, traces: Traces, { summary, act }: Write): boolean {
  // A counter is compared with its limit.
  const outcome = stepOf(act) > 0 ? "ordered" : "absent";
  const isOfMark = ({ write, fact }: Claim): boolean => write.node === act && fact.outcome === outcome;
  return traces
    .from(file.outline.running([summary]))
    .some((trace) => trace.steps.some((step) => step.kind === "suspend" && claimsOf(trace, step).some(isOfMark)));
}

/** Whether the way out is taken once the object is finished with, when the mark no longer matters. */
function followsTeardown(file: File, { how, node }: Escape): boolean {
  const branch = node.parent?.type === "BlockStatement" ? node.parent.parent : node.parent;
  if (how !== "return" || branch?.type !== "IfStatement") return false;
  return descendants(branch.test).some((each) => isEndedName(lastName(each)) || isOneWayFlag(file, lastName(each)));
}

const RESUMING_ROLES = new Set<CallbackRole>(["single-event", "listener", "timer"]);

/** `stream.once("drain", pump); return;` only pauses the work, and the mark rightly stands until it goes on. */
function resumesLater(file: File, { how, node, hold }: Escape): boolean {
  const siblings = node.parent?.type === "BlockStatement" ? node.parent.body : [];
  const last = siblings[siblings.findIndex((each) => each === node) - 1];
  const call = how === "return" && last?.type === "ExpressionStatement" ? unwrap(last.expression) : undefined;
  const name = nameOfRoutine(hold.routine);
  if (name === undefined || !isCall(call) || !RESUMING_ROLES.has(roleOfCallback(file, call, undefined))) return false;
  // A run that tests the mark itself would turn its own continuation away.
  const testsMark = (each: Node): boolean =>
    each.type === "IfStatement" && descendants(each.test).some((part) => lastName(part) === hold.name);
  return (
    call.arguments.some((argument) => descendants(argument).some((each) => lastName(each) === name)) &&
    !descendants(hold.routine).some(testsMark)
  );
}

/** The handle of a timer that calls its function again stands until that run. */
function startsOwnTimer({ act, summary }: Write): boolean {
  const timer = assignedBy(act);
  const name = nameOfRoutine(summary.routine);
  const callsBack = (node: Node): boolean => name !== undefined && lastName(node) === name;
  return isCall(timer) && apiNamed(lastName(timer.callee)).runs === "timer" && descendants(timer).some(callsBack);
}

/** A mark that only the end of its object lowers still stands for as long as the object is in use. */
function endsItsObject(file: File, { summary }: Write): boolean {
  return summary.writes.some(([, target]) => isOneWayFlag(file, lastName(target)));
}

/** An application wraps much of its work in helpers that catch, and its device seldom fails, so in a large one a request has to show. */
function isWayOutLikely(file: File, { how, node }: Escape): boolean {
  const work = withoutAwait(node);
  const isOwnCode = how !== "failure" || node.type === "ThrowStatement";
  return isOwnCode || !isInLargeApplication(file) || destinationOf(file, [work]) === "remote";
}

function startOf({ act }: Write): number {
  return act.range[0];
}

const inSourceOrder = memoized((writes: readonly Write[]) => writes.toSorted((a, b) => startOf(a) - startOf(b)));
const byHome = memoized((writes: readonly Write[]) => groupBy(writes, ({ home }) => home));
/** Another function's variable of the same name is another thing. A call may change whatever it is handed. */
const seenFrom = memoized((writes: readonly Write[], home: Write["home"]): readonly Write[] => {
  const groups = byHome(writes);
  return home ? [...(groups.get(home) ?? []), ...(groups.get(undefined) ?? []).filter(isThroughArgument)] : writes;
});
const cleanupsAmong = memoized((writes: readonly Write[]) => writes.filter(({ act }) => isInCleanup(act)));

/** The flags, counters, stored promises and entries that mean "under way", and stay set on some way out of the work. */
export function findStuckMarkers(file: File, traces: Traces): Leak[] {
  const { outline } = file;
  const leaks: Leak[] = [];
  // A marker is only known by a trace.
  for (const mark of file.isOverworked ? [] : outline.writes) {
    const { summary, act, target } = mark;
    const { routine } = summary;
    if (routine.type === "Program" || !mayWait(summary) || !raises(mark)) continue;
    const [name = ""] = namesOf(outline.survey, mark);
    const writes = seenFrom(outline.writesByName.get(name) ?? [], mark.home);
    const undoes = stepOf(act) > 0 ? (each: Node): boolean => stepOf(each) < 0 : mayRemove;
    const isLower = (write: Write): boolean => undoes(write.act) && !isConstructor(file, write.summary.routine);
    const later = between(inSourceOrder(writes), startOf, startOf(mark), routine.range[1]);
    if (!later.some((write) => isLower(write) && endsWork(mark, write))) continue;
    if (cleanupsAmong(writes).some((write) => write.summary !== summary && isLower(write))) continue;

    const hold: Hold = {
      routine,
      start: act,
      releases: writes.flatMap((write) => (write.act === act ? [] : [write.act])),
      proofs: [],
      name,
      isPersonal: false,
    };
    const escape = escapeOf(file, hold);
    if (!escape || followsTeardown(file, escape) || resumesLater(file, escape)) continue;
    if ((escape.how === "return" && startsOwnTimer(mark)) || !keepsCallersOut(file, traces, mark)) continue;
    // What starts or ends an object may well be meant to run once, and another function may lower the mark.
    const routineName = nameOfRoutine(routine);
    const isLoweredElsewhere = writes.some(
      (write) => isLower(write) && !contains(routine, write.act) && !endsItsObject(file, write),
    );
    const isSure =
      !isLoweredElsewhere &&
      !isLifecycleName(routineName) &&
      !isTeardownName(routineName) &&
      isWayOutLikely(file, escape);
    const kind = escape.how === "failure" ? "stuckAfterFailure" : "stuckAfterExit";
    const subject = target.type === "MemberExpression" && target.computed ? target.object : target;
    leaks.push({
      kind,
      certainty: isSure ? "sure" : "plausible",
      site: act,
      subject,
      related: escape.node,
      hold: escape.hold,
      isEntangled: false,
    });
  }
  return leaks;
}
