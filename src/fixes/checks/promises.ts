import { apiNamed } from "../../models/libraries.ts";
import { callsNamed, ownCalleeOf } from "../../project/callees.ts";
import type { LintedFile } from "../../project/file.ts";
import {
  headOf,
  isCall,
  isReturned,
  isWaitedFor,
  lastName,
  nameOfRoutine,
  receiverOf,
  unwrap,
  type CallNode,
  type FunctionNode,
  type Node,
} from "../../syntax/nodes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { isGlobal } from "./declarations.ts";

const MAX_CALL_DEPTH = 2;

function isPromise(file: LintedFile, expression: Node | null, depth: number): boolean {
  const call = expression ? unwrap(expression) : undefined;
  if (!isCall(call)) return false;
  const name = lastName(call.callee) ?? "";
  const receiver = receiverOf(call);
  if (receiver && /^(then|catch|finally)$/.test(name)) return !apiNamed(lastName(headOf(call))).hasOwnPromises;
  if (receiver && isGlobal(file, receiver, "Promise")) return name === "resolve" || name === "reject";
  const callee = depth < MAX_CALL_DEPTH ? ownCalleeOf(file, call) : undefined;
  return callee !== undefined && !callee.generator && (callee.async || alwaysGivesPromise(file, callee, depth + 1));
}

/** It never throws on purpose either, as a caller could tell that from a rejection. */
function alwaysGivesPromise(file: LintedFile, { body }: FunctionNode, depth: number): boolean {
  if (body.type !== "BlockStatement") return isPromise(file, body, depth);
  return (
    body.body.at(-1)?.type === "ReturnStatement" &&
    ownNodes([body]).every((node) =>
      node.type === "ReturnStatement" ? isPromise(file, node.argument, depth) : node.type !== "ThrowStatement",
    )
  );
}

/** Whether a function that is not `async` behaves as one, and its promise is that of `last`. */
export function endsInPromise(file: LintedFile, fn: FunctionNode, last: Node): boolean {
  const needsMore = (call: CallNode): boolean => call.parent.type === "MemberExpression" && !isWaitedFor(call);
  return (
    isReturned(last) && alwaysGivesPromise(file, fn, 0) && !callsNamed(file, nameOfRoutine(fn) ?? "").some(needsMore)
  );
}
