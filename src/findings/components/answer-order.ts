// Waits that end in the order in which they began, so that an older answer cannot land last.
import { viewRoleOf } from "../../models/libraries.ts";
import { calleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { asJson } from "../../project/files/manifests.ts";
import { definitionOf } from "../../project/imports.ts";
import { mayTakeTime } from "../../project/waits.ts";
import {
  argumentsOf,
  type CallNode,
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  receiverOf,
  rootOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import type { Wait } from "./run.ts";
import { roleOf } from "./state.ts";
import { operatorsOf, sourceOfStream } from "./streams.ts";

const MAX_DEPTH = 8;

/** Whether a call goes to a module that runs on the server, and whose calls the page's framework sends one at a time. */
function isQueued(file: File, call: CallNode): boolean {
  const definition = definitionOf(file, call.callee);
  const first = definition && file.at(definition).source.ast.body[0];
  const directive = first?.type === "ExpressionStatement" ? literalOf(first.expression) : undefined;
  const framework = typeof directive === "string" ? viewRoleOf(directive).isQueuedBy : undefined;
  if (framework === undefined) return false;
  const manifest = file.project.neighbours.manifestOf(file.project.linted.module);
  return ["dependencies", "devDependencies", "peerDependencies"].some((key) => framework in asJson(manifest[key]));
}

/** Whether a function fills a variable or a field outside it, and only while that is empty. */
function fillsOnce(file: File, fn: FunctionNode, kept: Node): boolean {
  const [nodes, root] = [ownNodes([fn.body]), rootOf(kept)];
  const isKept = (node: Node | undefined): boolean => node !== undefined && plainTextOf(node) === plainTextOf(kept);
  const guards = nodes.filter((node) => node.type === "IfStatement");
  const isGuarded = (write: Node): boolean =>
    guards.some(({ test, consequent, range }) => {
      const asked = unwrap(test);
      if (asked.type === "UnaryExpression")
        return asked.operator === "!" && isKept(unwrap(asked.argument)) && contains(consequent, write);
      const returns = resultsOf(fn).some((result) => contains(consequent, result) && isKept(result));
      return isKept(asked) && returns && range[1] <= write.range[0];
    });
  const writes = nodes
    .filter((node) => node.type === "AssignmentExpression")
    .filter(({ left }) => isKept(unwrap(left)));
  return (
    (root.type === "ThisExpression" || file.variables.bindingOf(root)?.home !== fn) &&
    writes.length > 0 &&
    writes.every((write) => write.operator !== "=" || isGuarded(write))
  );
}

function isCalleeInOrder(file: File, call: CallNode, depth: number): boolean {
  const callee = calleeOf(file, call);
  if (!callee) return false;
  const home = file.at(callee);
  const awaited = ownNodes([callee.body]).flatMap((node) => (node.type === "AwaitExpression" ? [node.argument] : []));
  // A promise that is kept for some arguments is not the one that a call with others gets.
  const isShared = (work: Node): boolean => {
    const kept = work.type === "AssignmentExpression" ? unwrap(work.left) : work;
    return call.arguments.length === 0 && !isCall(kept) && fillsOnce(home, callee, kept);
  };
  // What a variable of an async function holds has mostly been awaited, which is judged on its own.
  const isAnswer = (result: Node): boolean => {
    const binding = callee.async && !isCall(result) ? home.variables.bindingOf(rootOf(result)) : undefined;
    return binding?.home === callee && binding.initial?.type === "AwaitExpression";
  };
  const parts = [...awaited, ...resultsOf(callee).filter((result) => !isAnswer(result))]
    .map(unwrap)
    .filter((part) => part.type !== "AwaitExpression" && mayTakeTime(home, part));
  return parts.length > 0 && parts.every((part) => isShared(part) || isInOrder(home, part, depth));
}

function isInOrder(file: File, expression: Node, depth: number): boolean {
  const work = unwrap(expression);
  if (!isCall(work) || depth++ > MAX_DEPTH) return false;
  const source = sourceOfStream(work);
  if (source !== work) {
    const keepsOrder = (operator: Node): boolean => Boolean(roleOf(operator).keepsOrder ?? roleOf(operator).limits);
    return operatorsOf(work).every(keepsOrder) && isInOrder(file, source, depth);
  }
  const receiver = /^(then|catch|finally)$/.test(lastName(work.callee) ?? "") ? receiverOf(work) : undefined;
  if (!receiver) return isQueued(file, work) || isCalleeInOrder(file, work, depth);
  const isPrompt = (callback: Node): boolean =>
    isFunction(callback) && !callback.async && !resultsOf(callback).some(isCall);
  return argumentsOf(work).every(isPrompt) && isInOrder(file, receiver, depth);
}

/** Whether each of some waits is for a queued call, or for one promise that all runs share. It reads other files. */
export function endInOrder(file: File, waits: readonly Wait[]): boolean {
  const whole = file.project.whole.fileOf(file.module);
  return waits.length > 0 && waits.every(({ work }) => isInOrder(whole, work, 0));
}
