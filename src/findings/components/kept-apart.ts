// Whether the page lets its user bring about a race that the traces have found in a component.
import { isPrimaryKeyName, isSelectionName } from "../../models/conventions.ts";
import { viewRoleOf } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import {
  argumentOf,
  type CallNode,
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  rootOf,
  withoutAwait,
} from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";
import { handlesFailure } from "../../tasks/failures.ts";
import { framesOf } from "../../tasks/frames.ts";
import type { Step, SuspendStep } from "../../tasks/steps.ts";
import type { Finding, Kind } from "../races/finding.ts";
import { endInOrder } from "./answer-order.ts";
import { areDisabled, areDisabledFromOutside } from "./busy-flags.ts";
import { areHeldByChildren } from "./children.ts";
import { bindsBothWays, type Control, controlsOf, nameInMarkup } from "./controls.ts";
import { asksUser, dialogsAround, endsDialog, isConfirmation, isOpenFlag } from "./dialogs.ts";
import { adds } from "./double-clicks.ts";
import { nameOfHandler, usesOfFunction } from "./functions.ts";
import { paceOf, referencesIn } from "./pace.ts";
import { callsByParents, isOpenToAnyUse } from "./parents.ts";
import { isArgumentPinned } from "./pinned-arguments.ts";
import { isBrief, onlyReads } from "./race.ts";
import { type Run, runOf, type TimedStore, type Wait } from "./run.ts";
import { requestedWith } from "./sources.ts";
import { startByUse, startsIn } from "./starts.ts";
import { isPerInstance, isRenderer, isSingleFile, originOf, roleOf, stateOf, thisHolderOf } from "./state.ts";
import { type Attribute, tagsOf } from "./template.ts";
import { isOfComponentObject, triggersOf } from "./triggers.ts";

/** `perhaps` leaves the race to `strict`. */
type Answer = "yes" | "perhaps" | "no";

/** The traces know these only as calls that overlap, and know neither the framework's guards nor its remedy. */
export const ORDER_KINDS: ReadonlySet<Kind> = new Set(["overtaken", "olderResultWins", "outdatedInput"]);

/** Whether each instance of a component has its own copy of some state. */
function isOfInstance(file: File, subject: Node): boolean {
  const state = stateOf(file, subject);
  if (!state) return false;
  if (state.root.type === "ThisExpression") {
    // What lies deeper in a class is mostly a service's, and a `$` marks what all components of Vue share.
    const [, key = "", ...deeper] = state.path.split(".");
    const isOptions = thisHolderOf(state.root)?.type === "ObjectExpression";
    return isOptions ? !key.startsWith("$") : deeper.length === 0 || key === "state";
  }
  const [binding, origin] = [file.variables.bindingOf(state.root), originOf(file, state.root)];
  const isMadeHere = !origin || roleOf(origin).state !== undefined || /^(Literal|Array|Object)/.test(origin.type);
  return (
    binding !== undefined &&
    !binding.imported &&
    isMadeHere &&
    (isFunction(binding.home) || isPerInstance(file, binding.variable.identifiers[0] ?? subject))
  );
}

/** A `setState` names no state of its own, but what it goes by does. */
function isOwnOf(file: File, { earlier, act }: Finding): boolean {
  return isOfInstance(file, earlier.place === act.place ? earlier.subject : act.subject);
}

/** The run of a finding's entry point, and its first wait that lets the rival in. */
function waitingRunOf(file: File, { trace: { entry }, gaps }: Finding): readonly [Run, Wait] | undefined {
  const run = isFunction(entry) ? runOf(file, entry) : undefined;
  const wait = run?.waits.find(({ node }) => gaps.some((gap) => gap.node === node)) ?? run?.waits[0];
  return run && wait && [run, wait];
}

/** Whether each parent that calls a method does so from a handler whose controls it disables. */
function areHeldByParents(file: File, calls: readonly CallNode[]): boolean {
  return calls.every((call) => {
    const [parent, handler] = [
      file.at(call),
      functionsAround(call).findLast((fn) => nameOfHandler(fn) !== undefined && !viewRoleOf(nameOfHandler(fn)).setsUp),
    ];
    const controls = handler && triggersOf(parent, handler)?.controls.filter((each) => !isConfirmation(each));
    const run = handler && runOf(parent, handler);
    return controls && run?.waits[0] && areDisabled(run, run.waits[0], controls) === "yes";
  });
}

/** Whether nothing but one effect or watcher leads to a function, and the user changes nothing that it watches. */
function seldomReruns(file: File, fn: FunctionNode): boolean {
  const [start, other] = startsIn(file).filter(({ code }) => runOf(file, code).parts.has(fn));
  if (!start?.call || other || !roleOf(start.call).reruns || isOpenToAnyUse(file)) return false;
  const watched = start.by === "tracked" ? start.code : start.source;
  return watched !== undefined && referencesIn(file, watched).every((each) => paceOf(file, each) !== "often");
}

/** Whether two calls ask for the same thing, or get their answers in the order in which they asked. */
function keepsOrder(file: File, finding: Finding): boolean {
  const [run, wait] = (ORDER_KINDS.has(finding.kind) && !finding.rival && waitingRunOf(file, finding)) || [];
  const store = run?.stores.find(({ node }) => node === finding.act.node);
  return run && wait && store ? isArgumentPinned(run, wait) || endInOrder(file, store.waits) : false;
}

function keepsOutSecondCall(file: File, finding: Finding): Answer {
  const { kind, earlier, act, trace } = finding;
  const fn = framesOf(earlier).find((frame) => frame.file === file && framesOf(act).includes(frame))?.routine;
  const [run, wait] = waitingRunOf(file, finding) ?? [];
  if (!isFunction(fn) || !run || !wait) return "no";
  const direct = controlsOf(file, trace.entry);
  if (direct.length > 0 && areDisabled(run, wait, direct) === "yes") return "yes";
  if (isOwnOf(file, finding) && (endsDialog(fn) || (kind === "duplicateLoad" && seldomReruns(file, fn))))
    return "perhaps";
  const triggers = triggersOf(file, fn);
  if (!triggers || (triggers.runsOnMount && !isOwnOf(file, finding))) return "no";
  const { controls, runsOnMount, methods } = triggers;
  if (controls.length > 0) {
    const isHeld = areDisabled(run, wait, controls) === "yes" || areDisabledFromOutside(file, controls);
    return isHeld || areHeldByChildren(file, controls) ? "perhaps" : "no";
  }
  const calls = methods.flatMap((name) => callsByParents(file, name));
  return (runsOnMount || calls.length > 0) && areHeldByParents(file, calls) ? "perhaps" : "no";
}

/** Whether the user starts a run from within a dialog that stays open, and covers some other controls. */
function staysInDialog(run: Run, covered: readonly Control[]): boolean {
  const { file, code, stores } = run;
  const own = (isFunction(code) && triggersOf(file, code)?.controls) || [];
  const dialogs = new Set(own.flatMap(dialogsAround));
  return (
    own.length > 0 &&
    own.every((control) => dialogsAround(control).length > 0) &&
    !stores.some(({ waits, name }) => waits.length === 0 && isOpenFlag(file, name)) &&
    !covered.some((control) => dialogsAround(control).some((dialog) => dialogs.has(dialog)))
  );
}

/** A finding names one rival, and there may be others, so none is ruled out for good. */
function keepsOutRival(file: File, finding: Finding, rival: Step): boolean {
  const { routine } = rival.frame;
  const [run, wait] = waitingRunOf(file, finding) ?? [];
  // A rival that has waited itself may have been started before.
  if (!run || !wait || rival.gap || !isFunction(routine) || !file.holds(routine)) return false;
  const isOpening = framesOf(rival).some(
    (frame) => isFunction(frame.routine) && frame.file === file && runsOnOpening(file, frame.routine),
  );
  if (isOpening && staysInDialog(run, [])) return true;
  const controls = triggersOf(file, routine)?.controls ?? [];
  return controls.length > 0 && (areDisabled(run, wait, controls) === "yes" || staysInDialog(run, controls));
}

/** Whether a wait is over before the user can act, or is for the user. */
function leavesNoTime({ node, via }: SuspendStep): boolean {
  const work = withoutAwait(node);
  const isAtOnce =
    via === "timer" && isCall(work) && (work.arguments.length === 1 || literalOf(argumentOf(work, 1)) === 0);
  return isAtOnce || isBrief(work) || asksUser(work);
}

/** A form is blanked or a selection is undone once it has been sent, which the user expects. */
function resetsInput(file: File, { kind, act: { subject } }: Finding): boolean {
  if (kind !== "clearedAfterFlush") return false;
  const root = rootOf(subject);
  const names = [nameInMarkup(subject), ...(root.type === "Identifier" ? [root.name] : [])];
  const isBound = ({ name, words }: Attribute): boolean => bindsBothWays(name) && names.includes(words[0]);
  return isSelectionName(names[0]) || tagsOf(file).some(({ attributes }) => attributes.some(isBound));
}

/** The old value only says what to ask for, and the answer is the server's word on it. To ask twice for more would add it twice. */
function reloads(file: File, finding: Finding): boolean {
  const { kind, earlier, act } = finding;
  const run = kind === "lostUpdate" ? waitingRunOf(file, finding)?.[0] : undefined;
  const request = run?.stores
    .find(({ node }) => node === act.node)
    ?.waits.findLast(({ work }) => !roleOf(work).readsBody);
  if (!run || !request || run.stores.some((store) => store.waits.length > 0 && adds(run, store))) return false;
  const sent = requestedWith(run, [request]).filter(
    ({ node }) => contains(node, earlier.node) || contains(earlier.node, node),
  );
  const isById = sent.every(({ node }) => isPrimaryKeyName(lastName(node)));
  return sent.length > 0 && (isById || onlyReads(request.work));
}

/** Whether a function opens a dialog or watches for that, so that the user has to close the dialog first. */
function runsOnOpening(file: File, fn: FunctionNode): boolean {
  const opens = ({ waits, value, name }: TimedStore): boolean =>
    waits.length === 0 && literalOf(value) === true && isOpenFlag(file, name);
  const watched = usesOfFunction(file, fn).flatMap((use) => startByUse(file, fn, use)?.source ?? []);
  return (
    runOf(file, fn).stores.some(opens) ||
    watched.flatMap((source) => referencesIn(file, source)).some((flag) => isOpenFlag(file, flag))
  );
}

const KINDS_OF_LATE_MARKS: ReadonlySet<Kind> = new Set(["recordedLate", "flagRaisedLate", "undoesSibling"]);

/** Whether the page keeps the two sides of a race apart, or makes it harmless. */
export function isKeptApart(file: File, finding: Finding): Answer {
  const { kind, gaps, rival, act, trace, hasUnseenRival } = finding;
  if (gaps.length === 0 || !file.holds(act.node)) return "no";
  const answer = rival || hasUnseenRival || trace.overlap === "fan-out" ? "no" : keepsOutSecondCall(file, finding);
  if (answer !== "no") return answer;
  const isOwnState = isOwnOf(file, finding) && (isSingleFile(file) || isInComponent(file, act.node));
  const showsFailure = KINDS_OF_LATE_MARKS.has(kind) && handlesFailure(act);
  if (isOwnState && (gaps.every(leavesNoTime) || showsFailure || resetsInput(file, finding) || reloads(file, finding)))
    return "perhaps";
  if (keepsOrder(file, finding)) return "perhaps";
  return rival && keepsOutRival(file, finding, rival) ? "perhaps" : "no";
}

function isInComponent(file: File, node: Node): boolean {
  return functionsAround(node).some((fn) => isRenderer(file, fn) || isOfComponentObject(file, fn));
}
