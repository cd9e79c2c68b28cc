// How a run keeps its answer from landing once a later one has started: it is cancelled, or asks if it is still wanted.
import { isCancellerName, isCancellingName } from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import { mayTakeTime } from "../../project/waits.ts";
import {
  argumentsOf,
  type CallNode,
  callOf,
  consumerOf,
  contains,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  receiverOf,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { functionBehind } from "./functions.ts";
import type { Run, TimedStore, Wait } from "./run.ts";
import { type Read, sourcesOf } from "./sources.ts";
import type { Start } from "./starts.ts";
import { calledName, isSame, isThunk, originOf, roleOf, stateOf, takenKeyOf } from "./state.ts";
import { operatorsOf, sourceOfStream } from "./streams.ts";

const MAX_HELPERS = 4;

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
export function isCancelled(run: Run, start: Start, answers: readonly Wait[]): boolean {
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

/** Whether a test compares a counter that the file moves on with what it was before. */
function comparesCounter(run: Run, test: Node): boolean {
  const { file } = run;
  const counters = file.outline.writes.flatMap(({ target }) => {
    const user = consumerOf(target);
    const isStep =
      user?.type === "UpdateExpression" || (user?.type === "AssignmentExpression" && user.operator === "+=");
    return isStep ? [stateOf(file, target)?.path] : [];
  });
  const { reads, nodes } = sourcesOf(run, test);
  return (
    nodes.some((node) => node.type === "BinaryExpression" && /^[!=]==?$/.test(node.operator)) &&
    counters.some((path) => reads.filter(({ state }) => state.age === "live" && state.path === path).length > 1)
  );
}

/** Whether a helper ends by comparing a counter, and keeps an outdated run from going on with its result. */
function turnsAway(run: Run, call: Node, isResultTested: boolean, depth = 0): boolean {
  const { file } = run;
  const helper = isCall(call) && depth < MAX_HELPERS ? functionBehind(file, call.callee) : undefined;
  if (!helper) return false;
  const results = resultsOf(helper);
  const [executor] = results
    .flatMap((each) => (each.type === "NewExpression" ? argumentsOf(each) : []))
    .filter(isFunction);
  const stops = (node: Node): boolean =>
    node.type === "ThrowStatement" ||
    (node.type === "ReturnStatement" && isResultTested) ||
    (isCall(node) && isSame(file, node.callee, executor?.params[1]));
  const lastWait = Math.max(0, ...file.outline.summaryOf(helper).waits);
  const isCheck = (node: Node): boolean =>
    node.type === "IfStatement" &&
    node.range[0] >= lastWait &&
    descendants(node.consequent).some(stops) &&
    comparesCounter(run, node.test);
  const handedOn = results.filter((each) => each.type === "CallExpression" && mayTakeTime(file, each));
  return handedOn.length > 0
    ? handedOn.every((each) => turnsAway(run, each, isResultTested, depth + 1))
    : descendants(helper.body).some(isCheck);
}

/** Whether the helper that a store last waits for, or one that is called on the way from there, turns an outdated run away. */
function isCheckedByHelper(run: Run, { node, tests, waits }: TimedStore): boolean {
  const last = waits.at(-1);
  if (!last) return false;
  const isResultTested = tests.some(
    (test) => test.waits === waits.length && sourcesOf(run, test.node).answers.includes(last),
  );
  const isOnTheWay = (call: Node): boolean => {
    const statement = consumerOf(call);
    return (
      statement?.type === "ExpressionStatement" && call.range[1] <= node.range[0] && contains(statement.parent, node)
    );
  };
  return (
    turnsAway(run, last.work, isResultTested) ||
    [...run.calls].some(([call, now]) => now.waits.at(-1) === last && isOnTheWay(call) && turnsAway(run, call, false))
  );
}

/** How a store is kept from outdated runs: by a test after its last wait, or only before a short one. */
export function checkOf(run: Run, start: Start, store: TimedStore): "checked" | "nearly" | "none" {
  const { tests, waits } = store;
  if (isCheckedByHelper(run, store)) return "checked";
  const last = tests.findLast((test) => test.waits > 0 && asksIfCurrent(run, start, test.node));
  if (!last) return "none";
  const since = waits.slice(last.waits);
  if (since.length === 0) return "checked";
  return since.every(({ node, work }) => roleOf(work).readsBody || node.type !== "AwaitExpression") ? "nearly" : "none";
}
