import type { Binding } from "../../lower/variables.ts";
import { holdsCallbacks } from "../../models/conventions.ts";
import type { LintedFile } from "../../project/file.ts";
import { exclusionOfAcquire, exclusionOfCallback } from "../../project/lock-calls.ts";
import { findMember } from "../../project/owners.ts";
import {
  consumerOf,
  contains,
  isCall,
  isFunction,
  lastName,
  receiverOf,
  unwrap,
  type CallNode,
  type Node,
} from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { isWithin } from "./scopes.ts";

function functionsInVariable({ initial }: Binding): Node[] {
  // A function may be wrapped, as in `const load = retry(async () => …)`, or stand in a table.
  if (isCall(initial)) return initial.arguments;
  const holdsFunctions = isFunction(initial) || /^(Identifier|(Object|Array)Expression)$/.test(initial?.type ?? "");
  return initial && holdsFunctions ? [initial] : [];
}

/** The code in this file that a node may stand for. A method is matched by name, on any object. */
export function functionsNamedBy(file: LintedFile, node: Node): readonly Node[] {
  const binding = file.variables.bindingOf(node);
  if (binding) return functionsInVariable(binding);
  const name = lastName(node);
  if (node.type !== "MemberExpression" || name === undefined) return [];
  const place = file.places.ofExpression(node.object);
  // `this.client.connect` is not our own `connect`, unless the client is of a class in this file.
  if (place?.parent && !file.places.ownerOf(place)) return [];
  if ((place && file.kinds.of(place)) || file.variables.bindingOf(unwrap(node.object))?.imported) return [];
  return file.outline.routinesNamed(name);
}

/** A function that the caller, or a subclass, supplies. It may call back. */
function isSupplied(file: LintedFile, expression: Node): boolean {
  const callee = unwrap(expression);
  if (callee.type === "Identifier") {
    const binding = file.variables.bindingOf(callee);
    if (!binding || binding.fn || binding.imported) return false;
    return binding.home.type !== "Program" || binding.reassigned;
  }
  const name = lastName(callee);
  if (callee.type !== "MemberExpression" || name === undefined) return !isFunction(callee);
  const receiver = unwrap(callee.object);
  if (name === "call" || name === "apply") return isSupplied(file, receiver);
  if (receiver.type === "ThisExpression") return !findMember(file.owners.ofThisAt(receiver), name)?.method;
  return receiver.type === "Super" || (holdsCallbacks(lastName(receiver)) && !/^(get|has|includes)$/.test(name));
}

/** `items.map(visit)` and `retry(task)` call what they are given. */
function passesSupplied(file: LintedFile, call: CallNode): boolean {
  const callsArgument = /^(map|flatMap|then|catch|finally)$/.test(lastName(call.callee) ?? "");
  return call.arguments.some((argument) => {
    const type = file.variables.bindingOf(argument)?.variable.identifiers[0]?.typeAnnotation?.typeAnnotation;
    const isNamedFunction = lastName(argument) !== undefined && (callsArgument || type?.type === "TSFunctionType");
    return isNamedFunction && isSupplied(file, argument);
  });
}

function mayCallBack(file: LintedFile, call: CallNode): boolean {
  // Nobody waits for a call whose result is dropped.
  if (consumerOf(call)?.type === "ExpressionStatement") return false;
  if (/^(resolve|reject)$/.test(lastName(call.callee) ?? "") && !receiverOf(call)) return false;
  return isSupplied(file, call.callee) || passesSupplied(file, call);
}

function takesLock(file: LintedFile, call: CallNode): boolean {
  return (call.arguments.some(isFunction) ? exclusionOfCallback : exclusionOfAcquire)(file, call) !== undefined;
}

/** Whoever is given `this` can call any method. */
function handsOutThis(node: Node): boolean {
  const user = consumerOf(node);
  if (isCall(user)) return !/^(bind|call|apply)$/.test(lastName(user.callee) ?? "");
  return user?.type === "Property" || user?.type === "ArrayExpression";
}

/** A promise that was made elsewhere may be waiting for us. */
function isForeignPromise(file: LintedFile, awaited: Node, isOwn: (node: Node) => boolean): boolean {
  const binding = file.variables.bindingOf(awaited);
  if (!binding) return awaited.type === "MemberExpression";
  const { initial } = binding;
  return !(isCall(initial) && isOwn(initial));
}

/** So may whoever is to settle a promise of ours, unless that is a timer. */
function isSettledByOthers(made: CallNode): boolean {
  const isTimer = (node: Node): boolean => /^set(Timeout|Immediate)$/.test(lastName(node) ?? "");
  const [executor] = made.arguments;
  const body = isFunction(executor) ? executor.body : undefined;
  const steps = body?.type === "BlockStatement" ? body.body : body ? [body] : [];
  return lastName(made.callee) === "Promise" && !steps.every((step) => descendants(step).some(isTimer));
}

function mayWaitForOthers(file: LintedFile, node: Node, isOwn: (node: Node) => boolean): boolean {
  switch (node.type) {
    case "ThisExpression":
      return handsOutThis(node);
    case "AwaitExpression":
      return isForeignPromise(file, unwrap(node.argument), isOwn);
    case "NewExpression":
      return isSettledByOthers(node);
    case "CallExpression":
      // A call that cancels the one before it would instead wait for it to end.
      return takesLock(file, node) || mayCallBack(file, node) || /^(abort|cancel)$/.test(lastName(node.callee) ?? "");
    default:
      return false;
  }
}

/** Whether code could come to wait for itself, or for another holder, if it ran one call at a time. */
export function mayDeadlock(file: LintedFile, code: readonly Node[]): boolean {
  const reached = new Set(code);
  for (const root of reached) {
    const isOwn = (node: Node): boolean => contains(root, node) || isWithin(code, node);
    for (const node of descendants(root)) {
      if (mayWaitForOthers(file, node, isOwn)) return true;
      for (const callee of functionsNamedBy(file, node)) {
        if (isWithin(code, callee)) continue;
        if (code.some((part) => contains(callee, part))) return true;
        reached.add(callee);
      }
    }
  }
  return false;
}
