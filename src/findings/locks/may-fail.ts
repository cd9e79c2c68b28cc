import { isCoroutine } from "../../lower/spellings.ts";
import { isCatchingName, isPauseName, isRunnerName, settlesAlways } from "../../models/conventions.ts";
import { isInLargeApplication } from "../../project/applications.ts";
import { calleeOf, ownCalleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { initialValueOf } from "../../project/imports.ts";
import { givesPlainValue } from "../../project/waits.ts";
import {
  argumentsOf,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  isReturned,
  lastName,
  type Node,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { exitsWhileHeld } from "./held-paths.ts";

const MAX_CALL_DEPTH = 3;
const MAX_IMPORTED_DEPTH = 6;

/** Whether an `await` can reject, or a call can throw. Outside code is taken to reject, but never to throw at once. */
export function mayFail(file: File, node: Node, depth = 0): boolean {
  if (node.type === "AwaitExpression") return mayReject(file, node.argument, depth);
  if (node.type === "YieldExpression") {
    const routine = enclosingRoutine(node);
    return (
      routine.type !== "Program" &&
      isCoroutine(routine) &&
      node.argument !== null &&
      mayReject(file, node.argument, depth)
    );
  }
  const callee = isCall(node) ? ownCalleeOf(file.at(node), node) : undefined;
  return callee !== undefined && !callee.async && !callee.generator && throwsOnPurpose(file, callee);
}

/** A helper that refuses its arguments. One that asserts on its own state is not expected to throw. */
function throwsOnPurpose(file: File, fn: FunctionNode): boolean {
  return fn.params.length > 0 && failsWithin(file, fn, () => false);
}

function failsWithin(file: File, routine: FunctionNode, fails: (node: Node) => boolean): boolean {
  const duty = { routine, start: undefined, ends: new Set<Node>(), mayHold: () => true, mayFail: fails };
  return exitsWhileHeld(file, duty).some(({ how }) => how === "failure");
}

export function mayReject(file: File, promise: Node, depth = 0): boolean {
  const node = unwrap(promise);
  // A long chain of calls within one file is trusted. One that leads through others most likely ends in outside work.
  const isOwn = file.project.linted.holds(node);
  if (depth > (isOwn ? MAX_CALL_DEPTH : MAX_IMPORTED_DEPTH)) return !isOwn;
  if (node.type === "AssignmentExpression") return mayReject(file, node.right, depth);
  if (node.type === "ImportExpression") return false;
  if (!isCall(node)) {
    const value = storedValueOf(file, node);
    return value !== undefined && mayReject(file, value, depth + 1);
  }
  const name = lastName(node.callee);
  const [first, second] = argumentsOf(node);
  if (node.type === "NewExpression")
    return name === "Promise" && isFunction(first) && usesParameter(file, first.params[1]);
  const handler = name === "catch" ? first : name === "then" ? second : undefined;
  if (handler) {
    const fn = initialValueOf(file, handler);
    const rejects = (result: Node): boolean =>
      isCall(result) && lastName(result.callee) === "reject" && lastName(receiverOf(result) ?? result) === "Promise";
    return isFunction(fn) && (resultsOf(fn).some(rejects) || failsWithin(file, fn, () => false));
  }
  const receiver = receiverOf(node);
  if (receiver && (name === "then" || name === "finally")) return mayReject(file, receiver, depth);

  const collection = name === "get" && receiver && file.places.ofExpression(receiver);
  if (collection && file.kinds.of(collection)) return false;
  if (first && receiver && lastName(receiver) === "Promise" && /^(all|race)$/.test(name ?? ""))
    return mayAnyReject(file, first, depth);

  const whole = file.project.whole.linted;
  const callee = calleeOf(whole, node) ?? wrapperOf(whole, node.callee);
  if (callee) return rejectsWithin(file, callee, depth);
  if (givesPlainValue(node)) return false;

  // A queue or a limiter settles as the job that it is given does.
  if (isFunction(first) && first.async && (isRunnerName(receiver && lastName(receiver)) || name === "push"))
    return rejectsWithin(file, first, depth);
  return !isPauseName(name) && !settlesAlways(name) && !isCatchingName(name) && !file.at(node).lockUses.has(node);
}

function usesParameter({ variables }: File, parameter: Node | undefined): boolean {
  return parameter !== undefined && (parameter.type !== "Identifier" || variables.referencesTo(parameter).length > 0);
}

/** The function that `const load = wrap(…)` holds. */
function wrapperOf(file: File, name: Node): FunctionNode | undefined {
  const made = initialValueOf(file, name);
  const factory = made?.type === "CallExpression" ? calleeOf(file, made) : undefined;
  const [result, other] = factory ? resultsOf(factory) : [];
  return isFunction(result) && !other ? result : undefined;
}

/** A `catch` misses the failure of a promise that is returned. After an `await`, a result is most often no promise. */
function escapesCatch(result: Node): boolean {
  let block = result;
  while (block.parent && !isFunction(block.parent) && block.parent.type !== "TryStatement") block = block.parent;
  return block.parent?.type === "TryStatement" && !ownNodes([block]).some(({ type }) => type === "AwaitExpression");
}

/** A helper that catches what its work throws is there to give a result either way, whatever else it waits for. */
function catchesItsWork(fn: FunctionNode): boolean {
  const has = (block: Node, type: string): boolean => ownNodes([block]).some((node) => node.type === type);
  return ownNodes([fn.body]).some(
    (node) =>
      node.type === "TryStatement" &&
      node.handler !== null &&
      has(node.block, "AwaitExpression") &&
      !has(node.handler, "ThrowStatement"),
  );
}

function rejectsWithin(file: File, fn: FunctionNode, depth: number): boolean {
  if (!file.project.linted.holds(fn) && catchesItsWork(fn) && isInLargeApplication(file.project.linted)) return false;
  const unseen = resultsOf(fn).filter(
    (result) => result.type === "NewExpression" || (fn.async && isCall(result) && escapesCatch(result)),
  );
  return (
    unseen.some((result) => mayReject(file, result, depth + 1)) ||
    failsWithin(file, fn, (inner) =>
      isCall(inner) && isReturned(inner) ? mayReject(file, inner, depth + 1) : mayFail(file, inner, depth + 1),
    )
  );
}

function mayAnyReject(file: File, promises: Node, depth: number): boolean {
  const list = unwrap(storedValueOf(file, promises) ?? promises);
  if (list.type === "ArrayExpression" && list.elements.length > 0)
    return list.elements.some((each) => each && (each.type === "SpreadElement" || mayReject(file, each, depth)));
  const [mapper] = isCall(list) && lastName(list.callee) === "map" ? argumentsOf(list) : [];
  return !isFunction(mapper) || rejectsWithin(file, mapper, depth);
}

/** What this function has put in a variable or field. A promise that was made elsewhere may be made not to reject. */
function storedValueOf(file: File, node: Node): Node | undefined {
  const routine = enclosingRoutine(node);
  const binding = file.variables.bindingOf(node);
  if (binding?.home === routine && !binding.reassigned) return binding.initial;
  const text = plainTextOf(node);
  const [act] =
    file
      .at(node)
      .outline.summaryOf(routine)
      .writes.filter(([{ range }, target]) => range[1] <= node.range[0] && plainTextOf(target) === text)
      .sort(([a], [b]) => b.range[0] - a.range[0])[0] ?? [];
  return act?.type === "AssignmentExpression" ? act.right : undefined;
}
