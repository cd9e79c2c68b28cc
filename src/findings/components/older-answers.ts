// Each change starts a request, and the answers are stored in whatever order they come.
import { isCancellerName, isCancellingName, isWritingName } from "../../models/conventions.ts";
import { apiNamed, viewRoleOf } from "../../models/libraries.ts";
import { callsNamed } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import {
  argumentOf,
  argumentsOf,
  type CallNode,
  callOf,
  consumerOf,
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  propertyOf,
  receiverOf,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { areDisabled, controlsChanging, controlsOf, isClaimed } from "./controls.ts";
import { functionBehind } from "./functions.ts";
import { paceOfInput, paceOfStream } from "./inputs.ts";
import type { AnswerKind, ComponentRace } from "./race.ts";
import { firstOf } from "./race.ts";
import { Run, runOf, type TimedStore, type Wait } from "./run.ts";
import { storeBySetter } from "./setters.ts";
import type { Read } from "./sources.ts";
import { buildsOn, requestedWith, sourcesOf } from "./sources.ts";
import type { Start } from "./starts.ts";
import { calledName, isProp, isSame, isThunk, originOf, overlap, pairOf, roleOf, takenKeyOf } from "./state.ts";
import { operatorsOf, sourceOfStream } from "./streams.ts";

/** The functions that run before the next run does. */
function cleanupsOf(run: Run, { code, call }: Start): Node[] {
  const { file } = run;
  const returned =
    isFunction(code) && !code.async && apiNamed(calledName(call)).cleanup === "returned" ? resultsOf(code) : [];
  const registered = [...run.calls.keys()].filter(
    (each) =>
      roleOf(each).registersCleanup ??
      (isFunction(code) && !isThunk(file, code) && code.params.some((name) => isSame(file, name, each.callee))),
  );
  return [...returned, ...registered.flatMap(argumentsOf)].filter((node) => apiNamed(calledName(node)).runs !== "then");
}

/** Whether the request is cancelled, or its stream left, when the next one starts. */
function isCancelled(run: Run, start: Start, answers: readonly Wait[]): boolean {
  const { file } = run;
  const nodes = answers.flatMap(({ work }) => sourcesOf(run, work, true).nodes);
  const isGivenSignal = nodes.some((node) => {
    const name =
      node.type === "Property"
        ? lastName(node.key)
        : node.type === "MemberExpression"
          ? lastName(node)
          : node.type === "Identifier"
            ? takenKeyOf(file, node)
            : undefined;
    return isCancellerName(name) || (node.type === "NewExpression" && isCancellerName(lastName(node.callee)));
  });
  const cleanups = cleanupsOf(run, start).map((node) => functionBehind(file, node) ?? node);
  if (cleanups.some((node) => !isFunction(node) && node.type !== "Literal" && lastName(node) !== "undefined"))
    return true;
  const calls = [...run.calls].flatMap(([call, { waits }]) => (waits.length === 0 ? [call] : []));
  const ending = [...calls, ...cleanups.flatMap((node) => descendants(node).filter(isCall))];
  const cancels = ending.filter(
    (call) =>
      isCancellingName(lastName(call.callee)) &&
      !functionBehind(file, receiverOf(call) ?? call.callee) &&
      !apiNamed(lastName(call.callee)).clearsTimer &&
      !/^stop\w*Propagation$/.test(lastName(call.callee) ?? ""),
  );
  const isController = (call: CallNode): boolean =>
    isCancellerName(calledName(originOf(file, receiverOf(call) ?? call)));
  if (cancels.some((call) => !isController(call))) return true;
  if (isGivenSignal)
    return (
      cancels.length > 0 || !nodes.some((node) => node.type === "NewExpression") || /\.abort\(/.test(file.source.text)
    );
  // `takeUntil(changed)`, where this run, or the stream that starts it, is what sends on `changed`.
  const ends = answers
    .flatMap(({ work }) => operatorsOf(work))
    .filter((operator) => roleOf(operator).limits === "until");
  const senders = [...ending.map(receiverOf), start.source && sourceOfStream(start.source)];
  return ends.some((end) => senders.some((sender) => sender && plainTextOf(end).includes(plainTextOf(sender))));
}

/** `mounted.current` stays true from run to run, and so tells an outdated one nothing. */
function onlyTellsOfUnmount(run: Run, start: Start, { node }: Read): boolean {
  const { file } = run;
  const user = consumerOf(node);
  if (user?.type === "BinaryExpression" || callOf(node) || node.type !== "MemberExpression") return false;
  const writes = file.outline.memberAssignments.filter(({ left }) => plainTextOf(left) === plainTextOf(node));
  const isOwn = (write: Node): boolean => [start.code, ...run.parts].some((part) => contains(part, write));
  return writes.length > 0 && writes.every((write) => typeof literalOf(write.right) === "boolean" && !isOwn(write));
}

/** Whether a test can come out otherwise once a later run has started. */
export function asksIfCurrent(run: Run, start: Start, test: Node): boolean {
  const { file } = run;
  const { reads, nodes } = sourcesOf(run, test);
  const isFlag = (node: Node): boolean =>
    file.variables.bindingOf(node)?.assignedElsewhere === true ||
    (node.type === "MemberExpression" &&
      file.variables.bindingOf(node.object)?.home === start.code &&
      file.outline.memberAssignments.some(({ left }) => plainTextOf(left) === plainTextOf(node)));
  const isLive = (read: Read): boolean => {
    const binding = file.variables.bindingOf(read.state.root);
    if (callOf(read.node))
      return (callOf(read.node) as CallNode).arguments.length === 0 || (binding !== undefined && !binding.imported);
    if (read.state.age === "copy" || binding?.imported || binding?.home === start.code) return false;
    return !onlyTellsOfUnmount(run, start, read);
  };
  return nodes.some((node) => isFlag(node) || lastName(node) === "aborted") || reads.some(isLive);
}

/** How a store is kept from outdated runs: by a test after its last wait, or only before a short one. */
function checkOf(run: Run, start: Start, { tests, waits }: TimedStore): "checked" | "nearly" | "none" {
  const last = tests.findLast((test) => test.waits > 0 && asksIfCurrent(run, start, test.node));
  if (!last) return "none";
  const since = waits.slice(last.waits);
  if (since.length === 0) return "checked";
  return since.every(({ node, work }) => roleOf(work).readsBody || node.type !== "AwaitExpression") ? "nearly" : "none";
}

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
function replacesAnswer(run: Run, store: TimedStore, inputs: readonly Read[]): boolean {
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

function raceAt(run: Run, start: Start, store: TimedStore): ComponentRace<AnswerKind> | undefined {
  const { file } = run;
  const { answers } = sourcesOf(run, store.value, true);
  const request = firstOf(answers);
  if (!request || store.hasFailed) return undefined;
  const inputs = requestedWith(run, answers);
  if (inputs.length === 0 || !replacesAnswer(run, store, inputs)) return undefined;
  const check = checkOf(run, start, store);
  if (check === "checked" || isCancelled(run, start, answers) || isClaimed(run, request)) return undefined;
  // The pace of a prop is looked up in other files, and so comes last.
  const often = inputs.find((read) => paceOfInput(run, start, read) === "often");
  const input = often ?? inputs.find((read) => paceOfInput(run, start, read) === "perhaps");
  if (!input) return undefined;
  const controls = start.by === "handler" ? controlsOf(file, start.code) : controlsChanging(file, input.node);
  const disabled = areDisabled(run, request, controls);
  if (disabled === "yes") return undefined;
  // `if (rows) return` loads once, whatever changes.
  const loadsOnce = request.before.tests.some(({ node }) =>
    sourcesOf(run, node).reads.some((read) => store.state && overlap(read.state.path, store.state.path)),
  );
  // An action may carry its key, or be one of many that a reducer adds up.
  const isHandedOver =
    !store.state &&
    store.name.parent !== undefined &&
    start.by !== "handler" &&
    !pairOf(file, store.name) &&
    !isProp(file, store.name);
  // `task = await save(task)` is an edit, which users seldom repeat before they see it done.
  const isEdit =
    inputs.some(({ state }) => store.state && overlap(state.path, store.state.path)) ||
    (start.by === "handler" && isWritingName(calledName(sourceOfStream(request.work))));
  // A flag that disables some other control may well disable the menu that this one is in.
  const mayBeDisabled =
    start.by === "handler" &&
    disabled === "perhaps" &&
    controls.length > 0 &&
    controls.every(({ event }) => viewRoleOf(event).event !== "change");
  const isSure = often !== undefined && !mayBeDisabled && !isEdit && check === "none" && !loadsOnce && !isHandedOver;
  return {
    kind: "olderAnswer",
    certainty: isSure ? "sure" : "plausible",
    site: store.node,
    subject: store.name,
    other: withMembers(input.node),
    related: request.work,
    gap: request.node,
    found: { start, run, store },
  };
}

/** One race for a run: the first store that is sure to have it, or else the first that may. */
export function findOlderAnswer(run: Run, start: Start): ComponentRace<AnswerKind>[] {
  const late = start.by === "once" ? [] : run.stores.filter(({ waits }) => waits.length > 0);
  const races: ComponentRace<AnswerKind>[] = [];
  for (const store of late) {
    const race = raceAt(run, start, store);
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

/** `changes.pipe(mergeMap((value) => request(value)))`, of which only the last answer is kept. */
export function findMergedAnswers(file: File): ComponentRace<AnswerKind>[] {
  return callsNamed(file, "pipe").flatMap((stream): ComponentRace<AnswerKind>[] => {
    const operators = operatorsOf(stream);
    const merge = argumentsOf(stream)
      .filter(isCall)
      .find((each) => roleOf(each).mergesUnlike && each.arguments.length === 1);
    const project = merge && functionBehind(file, argumentOf(merge, 0));
    const [request] = project ? resultsOf(project) : [];
    if (
      !merge ||
      !project?.params[0] ||
      !isCall(request) ||
      (/^(of|from)$/.test(calledName(request) ?? "") && !descendants(request).slice(1).some(isCall))
    )
      return [];
    const pace = paceOfStream(file, stream);
    const isCut = operatorsOf(request).some((operator) => roleOf(operator).limits === "until");
    if (pace === "never" || isCut || !keepsLast(file, stream, operators.slice(operators.indexOf(merge)))) return [];
    const certainty = pace === "often" ? "sure" : "plausible";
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
