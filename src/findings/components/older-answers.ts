// Each change starts a request, and the answers are stored in whatever order they come.
import { isListingName, isWritingName } from "../../models/conventions.ts";
import { viewRoleOf } from "../../models/libraries.ts";
import { isInLargeApplication } from "../../project/applications.ts";
import { callsNamed } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { mayTakeTime } from "../../project/waits.ts";
import {
  argumentOf,
  argumentsOf,
  type CallNode,
  callOf,
  consumerOf,
  type FunctionNode,
  isCall,
  isFunction,
  lastName,
  type Node,
  propertyOf,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { textOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import type { Fault } from "../fault.ts";
import { endInOrder } from "./answer-order.ts";
import { areDisabled, isClaimed } from "./busy-flags.ts";
import { areHeldByChildren } from "./children.ts";
import { type Control, controlsChanging, controlsOf } from "./controls.ts";
import { dialogsAround, isConfirmation, isForDialog } from "./dialogs.ts";
import { functionBehind } from "./functions.ts";
import { paceOfInput, paceOfStream } from "./inputs.ts";
import { checkOf, isCancelled } from "./outdated-runs.ts";
import type { Pace } from "./pace.ts";
import { isOpenToAnyUse } from "./parents.ts";
import { isArgumentPinned } from "./pinned-arguments.ts";
import type { AnswerKind, ComponentRace } from "./race.ts";
import { firstOf, leavesTimeForUser } from "./race.ts";
import { Run, runOf, type TimedStore, type Wait } from "./run.ts";
import { storeBySetter } from "./setters.ts";
import type { Read } from "./sources.ts";
import { buildsOn, requestedWith, sourcesOf } from "./sources.ts";
import type { Start } from "./starts.ts";
import { calledName, isNeverShown, isProp, isSame, isThunk, overlap, pairOf, roleOf } from "./state.ts";
import { operatorsOf, sourceOfStream } from "./streams.ts";

/** Whether this file has the reducer of an action, and that adds to its state or stores under a key. */
function isAddedByReducer(file: File, action: Node): boolean {
  const reducers = file.outline
    .routinesNamed(lastName(action) ?? "")
    .filter((fn) => consumerOf(fn)?.type === "Property");
  return reducers
    .flatMap((fn) => descendants(fn))
    .some(
      (node) =>
        /^(push|concat|unshift)$/.test(calledName(node) ?? "") ||
        (node.type === "ArrayExpression" && node.elements.length > 1) ||
        (node.type === "MemberExpression" && node.computed),
    );
}

/** Whether a store puts an answer in the place of the last one, and not beside it or under its key. */
export function replacesAnswer(run: Run, store: TimedStore, inputs: readonly Read[]): boolean {
  const { file } = run;
  const { reads } = sourcesOf(run, store.value);
  const { state, value } = store;
  const isKeyed = reads.some((read) => inputs.some((input) => overlap(input.state.path, read.state.path)));
  const addsToOld = reads.some((read) => (state ? overlap(read.state.path, state.path) : buildsOn(read)));
  // `(old) => ({ ...old, rows })` still replaces `rows`.
  const [result, ...others] = isFunction(value) ? resultsOf(value) : [];
  const replacesField =
    others.length === 0 &&
    result?.type === "ObjectExpression" &&
    result.properties.every((field) =>
      field.type === "SpreadElement"
        ? isSame(file, field.argument, (value as FunctionNode).params[0])
        : !field.computed && !descendants(field).some((part) => isSame(file, part, (value as FunctionNode).params[0])),
    );
  if (store.how !== "replaces") return replacesField;
  if (!state && isAddedByReducer(file, store.name)) return false;
  return !addsToOld && !(isKeyed && (!state || value.type === "ObjectExpression"));
}

/** `event.target.value` for its `event`, and `query` for `query.trim`. */
function withMembers(node: Node): Node {
  const user = consumerOf(node);
  if (node.type === "MemberExpression" && callOf(node)) return node.object;
  return user?.type === "MemberExpression" && !user.computed && !callOf(user) ? withMembers(user) : node;
}

/** Whether a control within a dialog changes one of a request's inputs. */
function isChosenInDialog(file: File, inputs: readonly Read[]): boolean {
  const changes = (control: Control): boolean =>
    viewRoleOf(control.event).event === "change" || (dialogsAround(control).length > 0 && !isConfirmation(control));
  return inputs.some(({ node }) => controlsChanging(file, node).some(changes));
}

/** Whether two answers that cross would do no harm, or the run seldom asks twice, whatever its inputs do. */
function isHarmless(run: Run, start: Start, store: TimedStore, request: Wait, inputs: readonly Read[]): boolean {
  const { file } = run;
  const isStored = ({ state }: Read): boolean => store.state !== undefined && overlap(state.path, store.state.path);
  // `if (rows) return` loads once, whatever changes.
  const loadsOnce = request.before.tests.some(({ node }) => sourcesOf(run, node).reads.some(isStored));
  // An action may carry its key, or be one of many that a reducer adds up.
  const isHandedOver = !store.state && start.by !== "handler" && !pairOf(file, store.name) && !isProp(file, store.name);
  // `task = await save(task)` is an edit, which users seldom repeat before they see it done.
  const isEdit = inputs.some(isStored) || isWritingName(calledName(sourceOfStream(request.work)));
  // A stream that an object holds tells of events. One for a request is made by a call.
  const isOfEvents =
    calledName(request.node) === "subscribe" && sourceOfStream(request.work).type === "MemberExpression";
  return loadsOnce || isOfEvents || isHandedOver || isEdit || isNeverShown(file, store.name);
}

/** Whether a request is for a part of a list, such as a page or a search. */
function asksForListing(inputs: readonly Read[]): boolean {
  return inputs.some(({ node }) => isListingName(textOf(withMembers(node))));
}

function raceAt(
  run: Run,
  start: Start,
  store: TimedStore,
  wanted: Fault["certainty"],
): ComponentRace<AnswerKind> | undefined {
  const { file } = run;
  const { answers } = sourcesOf(run, store.value, true);
  const request = firstOf(answers);
  if (!request) return undefined;
  const inputs = requestedWith(run, answers);
  if (inputs.length === 0 || !replacesAnswer(run, store, inputs)) return undefined;
  const check = checkOf(run, start, store);
  const isLikely = check === "none" && !isHarmless(run, start, store, request, inputs);
  if (check === "checked" || (!isLikely && wanted === "sure")) return undefined;
  // Only the pace of an effect's input is looked up in other files, so for a handler it is the cheaper question.
  const isGuarded = (): boolean => isCancelled(run, start, answers) || isClaimed(run, request);
  if (start.by !== "handler" && isGuarded()) return undefined;
  const having = (pace: Pace): Read | undefined => inputs.find((read) => paceOfInput(run, start, read) === pace);
  const often = having("often");
  const input = often ?? (wanted === "sure" ? undefined : having("perhaps"));
  if (!input || (start.by === "handler" && isGuarded())) return undefined;
  const controls = start.by === "handler" ? controlsOf(file, start.code) : controlsChanging(file, input.node);
  const disabled = areDisabled(run, request, controls);
  if (disabled === "yes") return undefined;
  // A flag that disables some other control may well disable the menu that this one is in.
  const isTyped = controls.some(({ event }) => viewRoleOf(event).event === "change");
  const mayBeDisabled = start.by === "handler" && disabled === "perhaps" && controls.length > 0 && !isTyped;
  // A thunk is mostly sent once for a page.
  const isSentOnce = isFunction(start.code) && isThunk(file, start.code) && !asksForListing(inputs);
  const isSure =
    often !== undefined &&
    isLikely &&
    !mayBeDisabled &&
    (isTyped || !isForDialog(run, request) || isChosenInDialog(file, inputs)) &&
    answers.some(({ work }) => mayTakeTime(file, work)) &&
    !(start.by === "handler" && (isArgumentPinned(run, request) || areHeldByChildren(file, controls))) &&
    !(isSentOnce && isInLargeApplication(file)) &&
    !endInOrder(file, store.waits) &&
    leavesTimeForUser(file, store.waits);
  return {
    kind: "olderAnswer",
    certainty: isSure ? "sure" : "plausible",
    isDebatable: () =>
      isInLargeApplication(file) && (isOpenToAnyUse(file) || (controls.length === 0 && !asksForListing(inputs))),
    site: store.node,
    subject: store.name,
    other: withMembers(input.node),
    related: request.work,
    gap: request.node,
    found: { start, run, store },
  };
}

/** One race for a run: the first store that is sure to have it, or else the first that may. */
export function findOlderAnswer(run: Run, start: Start, wanted: Fault["certainty"]): ComponentRace<AnswerKind>[] {
  const races: ComponentRace<AnswerKind>[] = [];
  for (const store of start.by === "once" ? [] : run.stores) {
    const mayBeAnswer = store.waits.length > 0 && !store.hasFailed && store.value.type !== "Literal";
    const race = mayBeAnswer ? raceAt(run, start, store, wanted) : undefined;
    if (race?.certainty === "sure") return [race];
    if (race) races.push(race);
  }
  return races.slice(0, 1);
}

/** Whether only the last value of a stream is kept: by a subscriber that stores it, or by the template. */
function keepsLast(file: File, stream: Node, operators: readonly CallNode[]): boolean {
  const user = consumerOf(stream);
  const subscription = user?.type === "MemberExpression" && lastName(user) === "subscribe" ? callOf(user) : undefined;
  if (operators.some(({ callee }) => /^(scan|reduce|toArray)$/.test(lastName(callee) ?? ""))) return false;
  if (!subscription)
    return (
      user?.type === "PropertyDefinition" || user?.type === "AssignmentExpression" || calledName(user) === "toSignal"
    );
  const observer = argumentOf(subscription, 0);
  const taps = operators.filter(({ callee }) => lastName(callee) === "tap").map((tap) => argumentOf(tap, 0));
  return [propertyOf(observer, "next") ?? observer, ...taps].some((callback) => {
    const fn = functionBehind(file, callback);
    if (!fn) return callback !== undefined && storeBySetter(file, callback, callback, callback) !== undefined;
    const run = runOf(file, fn);
    const isValue = (value: Node): boolean =>
      sourcesOf(run, value).reads.some(({ state }) => file.variables.bindingOf(state.root)?.home === fn);
    const stored = run.stores
      .filter((store) => store.tests.length === 0 && replacesAnswer(run, store, []))
      .map(({ value }) => value);
    return stored.some(isValue);
  });
}

/** `of(value)`, also with a fixed delay, asks nobody and so keeps its order. */
function onlyPassesOn(stream: Node): boolean {
  const source = sourceOfStream(stream);
  const hasWork = (call: Node): boolean => descendants(call).slice(1).some(isCall);
  return /^(of|from)$/.test(calledName(source) ?? "") && ![source, ...operatorsOf(stream)].some(hasWork);
}

/** `changes.pipe(mergeMap((value) => request(value)))`, of which only the last answer is kept. */
export function findMergedAnswers(file: File): ComponentRace<AnswerKind>[] {
  return callsNamed(file, "pipe").flatMap((stream): ComponentRace<AnswerKind>[] => {
    const operators = operatorsOf(stream);
    const merge = argumentsOf(stream)
      .filter(isCall)
      .find((each) => roleOf(each).mergesUnlike && each.arguments.length === 1);
    const project = merge && functionBehind(file, argumentOf(merge, 0));
    const [request] = project ? resultsOf(project) : [];
    if (!merge || !project?.params[0] || !isCall(request) || onlyPassesOn(request)) return [];
    const pace = paceOfStream(file, stream);
    const isCut = operatorsOf(request).some((operator) => roleOf(operator).limits === "until");
    if (pace === "never" || isCut || !keepsLast(file, stream, operators.slice(operators.indexOf(merge)))) return [];
    const certainty = pace === "often" && leavesTimeForUser(file, [{ work: request }]) ? "sure" : "plausible";
    return [
      {
        kind: "mergedAnswers",
        certainty,
        site: merge.callee,
        subject: sourceOfStream(stream),
        other: merge.callee,
        related: request,
        gap: request,
      },
    ];
  });
}
