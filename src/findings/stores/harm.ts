// The races on stores that seldom do harm, once the project shows how their code is called.
import { isAcquireName, isScheduleFolderName, mayWrapRead } from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import { assignedTo } from "../../project/origins.ts";
import {
  enclosingRoutine,
  isCall,
  isFunction,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  unwrap,
  withoutAwait,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { reaches } from "../../tasks/order.ts";
import type { SuspendStep } from "../../tasks/steps.ts";
import { isCalledSingly, mayComeInBursts } from "./callers.ts";
import { accumulates, isMadeFrom, isMadeUp, mutationOf, onlyKeepsFields, onlyReplacesFields } from "./changes.ts";
import type { Pair } from "./pair.ts";
import { refusesIfPresent } from "./reliance.ts";
import { asCallerWrites, siteOf } from "./sites.ts";
import { onlyRaisesTally } from "./tallies.ts";

/** The waits in the gap, apart from those for the read itself and for the helper that only passes its result on. */
export function otherWaitsOf({ gaps, read, earlier, step }: Pair): SuspendStep[] {
  const site = siteOf(earlier, step);
  const [first, ...rest] = gaps.filter(({ resumes }) => !resumes);
  if (!first) return [];
  return read.isImmediate ? [first, ...rest] : rest.filter((wait) => withoutAwait(wait.node) !== site);
}

export function isOnDevice({ isLocal, writesFields, isFileSystem }: Pair["write"]["type"]): boolean {
  return (isLocal === true || writesFields === true) && !isFileSystem;
}

/** What is stored under each key. */
function valuesOf({ step, earlier, write: { value, type } }: Pair): Node[] {
  if (!value) return [];
  const given = (node: Node): Node => unwrap(asCallerWrites(node, step, earlier));
  const written = given(value);
  return type.writesFields && written.type === "ObjectExpression"
    ? written.properties.map((each) => (each.type === "Property" ? given(each.value) : each))
    : [written];
}

/** Whether what is stored is the old value with something added, as a count or a list is. */
export function addsToOld(pair: Pair): boolean {
  const reads = [pair.earlier.node, siteOf(pair.earlier, pair.step)];
  return valuesOf(pair).some((value) => accumulates(pair.trace.file, value, reads));
}

/** A getter that is given nothing, and stores only after it has noted that something was amiss, fills in the same for all. */
function isRepair(file: File, site: Node): boolean {
  const routine = enclosingRoutine(site);
  if (routine.type === "Program" || routine.params.length > 0 || !mayWrapRead(nameOfRoutine(routine))) return false;
  const isFlag = (test: Node): boolean => {
    const values = assignedTo(file, test);
    return values.length > 1 && values.every((value) => typeof literalOf(value) === "boolean");
  };
  for (let node: Node | undefined = site; node && node !== routine; node = node.parent)
    if (node.type === "IfStatement" && isFlag(node.test)) return true;
  return false;
}

/** Calls of the same code take turns from a lock on, and the other fields of the record are left alone. */
function updatesUnderLock(site: Node, gaps: readonly SuspendStep[]): boolean {
  const takesLock = (call: Node): boolean => isCall(call) && isAcquireName(lastName(call.callee));
  return (
    isCall(site) &&
    lastName(site.callee)?.startsWith("update") === true &&
    gaps.some(({ node }) => takesLock(withoutAwait(node)))
  );
}

function isSlightLoss(pair: Pair, isInSight: () => boolean): boolean {
  const { trace, step, earlier, write } = pair;
  const { file, entry, storeCalls } = trace;
  const reads = [earlier.node, siteOf(earlier, step)];
  const values = valuesOf(pair);
  const isBeside = (value: Node): boolean =>
    values.length > 1 && !isMadeFrom(file, value, reads) && !mutationOf(file, value);
  const all = (test: typeof accumulates): boolean =>
    values.every((value) => test(file, value, reads) || isBeside(value));
  const waits = otherWaitsOf(pair);
  const site = siteOf(step, earlier);
  const adds = addsToOld(pair);
  if (!adds && waits.length === 0 && isRepair(file, site)) return true;
  const isMeantToWin =
    (waits.length === 0 && all(onlyReplacesFields)) ||
    all(onlyKeepsFields) ||
    (!adds && (updatesUnderLock(site, pair.gaps) || (write.isImmediate && isOnDevice(write.type))));
  if (isMeantToWin || all(onlyRaisesTally)) return isInSight();
  // A device answers before its user can click again.
  const isBrief = waits.every((wait) => {
    const other = storeCalls.get(withoutAwait(wait.node));
    return other !== undefined && isOnDevice(other.type);
  });
  return isOnDevice(write.type) && isBrief && isInSight() && !mayComeInBursts(file, entry);
}

/** Whether a function waits for other work after its check, or tells its caller who was first. */
function actsOnMiss({ trace: { steps, storeCalls }, step, earlier }: Pair): boolean {
  const sites = [siteOf(step, earlier), siteOf(earlier, step)];
  const routine = enclosingRoutine(siteOf(step, earlier));
  const isWork = (call: Node): boolean =>
    enclosingRoutine(call) === routine && !sites.includes(call) && !storeCalls.has(call);
  const isOnPath = (each: SuspendStep): boolean =>
    each.id > step.id ? reaches(step, each) : each.id > earlier.id && reaches(each, step);
  return (
    steps.some((each) => each.kind === "suspend" && isWork(withoutAwait(each.node)) && isOnPath(each)) ||
    (isFunction(routine) && resultsOf(routine).some((result) => typeof literalOf(result) === "boolean"))
  );
}

/** Two callers that both find nothing store the same. That matters only if one of them was to be kept from something. */
function isSlightDouble(pair: Pair, isInSight: () => boolean): boolean {
  const { trace, step, earlier, write } = pair;
  const { file } = trace;
  if (refusesIfPresent(step, earlier) || (write.value && isMadeUp(file, write.value))) return false;
  const isFixedStart =
    write.type.isFileSystem === true && step.value.constant !== undefined && otherWaitsOf(pair).length === 0;
  // The jobs of a schedule come one at a time.
  return (isFixedStart || !actsOnMiss(pair) || file.project.neighbours.isBelow(isScheduleFolderName)) && isInSight();
}

export function isSlight(pair: Pair): boolean {
  const { trace, kind, step, earlier } = pair;
  const isInSight = (): boolean => isCalledSingly(trace.file, trace.entry, siteOf(step, earlier));
  if (kind === "existsThenCreate") return isSlightDouble(pair, isInSight);
  return kind === "lostStoreUpdate" && isSlightLoss(pair, isInSight);
}
