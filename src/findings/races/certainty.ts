import type { Protection } from "../../guards/protection.ts";
import type { Binding } from "../../lower/variables.ts";
import {
  isHostName,
  isLifecycleName,
  isPerCallName,
  isRequestParameterName,
  isUniqueKeyName,
} from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import type { Key, Place } from "../../project/place.ts";
import {
  consumerOf,
  contains,
  isCall,
  isFunction,
  isLoop,
  isReturned,
  lastName,
  nameOfRoutine,
  type Routine,
  withoutAwait,
} from "../../syntax/nodes.ts";
import { commonFrame, framesOf } from "../../tasks/frames.ts";
import { isInternalMethod, isStepOfMainLoop } from "../../tasks/internal-methods.ts";
import type { Step, SuspendStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import type { Certainty, Scene } from "./finding.ts";

/** A key that no other call is expected to come up with. */
export function isOwnKey({ origin }: Key): boolean {
  return origin === "made" || origin === "loaded" || origin === "listed";
}

/** A race is as certain as its least certain part. */
export function weakest(...parts: readonly Certainty[]): Certainty {
  return parts.includes("guarded") ? "guarded" : parts.includes("plausible") ? "plausible" : "sure";
}

export function sureIf(isSure: boolean): Certainty {
  return isSure ? "sure" : "plausible";
}

export function despite(protection: Protection): Certainty {
  return protection === "certain" ? "guarded" : sureIf(protection === "none");
}

/** Each round has its own copy, and so has each closure that the round makes. */
function isDeclaredInLoop({ variable }: Binding): boolean {
  const { block, type } = variable.scope;
  return isLoop(block) || (type === "block" && block.parent !== undefined && isLoop(block.parent));
}

/** `message.client.queues` and `request.app.locals` belong to what all requests come from. */
function isInHost({ parent }: Place): boolean {
  return parent !== undefined && (parent.parent?.parent ? isInHost(parent) : isHostName(parent.field));
}

/** A map that lies deep in an argument, as in `ctx.state.sessions`, was not made for the one call. */
function isInRegistry({ key, parent }: Place): boolean {
  return key !== undefined && key.origin !== "constant" && parent?.parent?.parent !== undefined;
}

/** How surely other code reaches the same place. Nothing if the place belongs to this call. For an argument, `weighEvidence` asks the callers. */
export function sharing(place: Place): Certainty | undefined {
  const { root, isGuessed } = place;
  if (root.kind === "store") return undefined;
  if (root.kind === "parameter")
    return isPerCallName(root.name) && !isInHost(place) && !isInRegistry(place) ? undefined : sureIf(!isGuessed);
  return sureIf(root.kind !== "foreign" && !isGuessed && !(root.kind === "variable" && isDeclaredInLoop(root.binding)));
}

/** What a function returns for one request, or to go on with its own arguments, has the one user that asked for it. */
function isOfOneRequest(entry: Routine, { root }: Place): boolean {
  const home = root.kind === "variable" ? root.binding.home : undefined;
  const holder = consumerOf(entry);
  const made = holder?.type === "Property" ? holder.parent : entry;
  if (root.kind !== "variable" || !isFunction(home) || !isReturned(made)) return false;
  const isArgument = root.binding.reassigned && root.binding.variable.defs.some(({ type }) => type === "Parameter");
  return isArgument || home.params.some((parameter) => isRequestParameterName(lastName(parameter)));
}

function callsItself({ file, entry }: Trace): boolean {
  const mentions = file.outline.survey.callers.get(nameOfRoutine(entry) ?? "") ?? [];
  return mentions.some(([, node]) => contains(entry, node));
}

/** How surely a second run of the trace reaches the same place while the first is suspended. */
export function selfOverlap(trace: Trace, place: Place): Certainty | undefined {
  const { entry, overlap } = trace;
  const shared = sharing(place);
  if (!shared || overlap === "never" || place.root.kind === "foreign") return undefined;
  if (overlap !== "fan-out") return weakest(shared, sureIf(overlap === "likely" && !isOfOneRequest(entry, place)));
  // Each run of a fan-out has an element of its own.
  const { keys } = place;
  if (place.root.kind === "parameter" || keys.some(isOwnKey)) return undefined;
  // A collection that is made for this very fan-out is tested because its keys do repeat.
  if (place.root.kind === "variable" && isFunction(place.root.binding.home) && callsItself(trace)) return "sure";
  return sureIf(!keys.some(({ origin, name }) => origin === "given" || isUniqueKeyName(name)));
}

function isDoubtful({ via, node }: SuspendStep): boolean {
  const work = withoutAwait(node);
  if (isCall(work) && apiNamed(lastName(work.callee)).isModal) return true;
  // A timer whose handle is kept can be cancelled.
  if (via === "timer")
    return consumerOf(node)?.type !== "ExpressionStatement" && consumerOf(node)?.type !== "ArrowFunctionExpression";
  return via === "event" || via === "unknown" || via === "pause";
}

/** Between two steps this far apart lies a whole job, which callers seldom start twice at once. */
const LONG_JOB = 10;

/** How surely the act follows the earlier step after a wait that others can use. */
export function ofGaps(earlier: Step, gaps: readonly SuspendStep[]): Certainty {
  // The return from an async helper that looked at the state is a window of one microtask.
  const isMereReturn = ({ resumes }: SuspendStep): boolean => resumes !== undefined && resumes.id < earlier.id;
  const waits = new Set(gaps.filter(({ resumes }) => !resumes).map(({ node }) => node));
  return sureIf(!gaps.some(isDoubtful) && !gaps.every(isMereReturn) && waits.size < LONG_JOB);
}

/** How many calls lie between an entry point and a check, and between a check and its act, before callers decide. */
const FAR_FROM_ENTRY = 3;
const FAR_FROM_CHECK = 2;
const MANY_STAGES = 6;

/** How surely two calls of the entry point meet at these two steps, going by how far apart everything lies. */
export function ofDistance({ file, trace: { entry, steps } }: Scene, earlier: Step, act: Step): Certainty {
  const common = commonFrame(earlier, act);
  const depth = common?.depth ?? 0;
  // Set-up, a main loop and a job of many stages are meant to run once at a time, whatever their helpers test.
  const stages = (): number =>
    new Set(steps.flatMap((step) => (step.kind === "suspend" && step.frame.routine === entry ? [step.node] : []))).size;
  const isInMainLoop = (): boolean =>
    framesOf(act).some(({ site, caller }) => caller?.routine === entry && isStepOfMainLoop(site));
  const isSetUp = depth > 0 && (isLifecycleName(nameOfRoutine(entry)) || isInMainLoop() || stages() >= MANY_STAGES);
  // An unknown wrapper may never run the act.
  const isWrapped = act.locks.some((lock) => !lock.certain && !earlier.locks.includes(lock));
  // A callback that is written beside the check is near it, however many calls lie between.
  const isNear = depth < FAR_FROM_ENTRY && (act.frame.depth - depth < FAR_FROM_CHECK || act.frame.lexical === common);
  return sureIf(isNear && !isSetUp && !isWrapped && !isInternalMethod(file, entry));
}
