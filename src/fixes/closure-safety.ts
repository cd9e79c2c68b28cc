import { findMember } from "../calls/owners.ts";
import type { File } from "../file.ts";
import { exclusionOfAcquire, exclusionOfCallback } from "../guards/lock-calls.ts";
import {
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  isFunction,
  isReturned,
  isWaitedFor,
  lastName,
  nameOfRoutine,
  receiverOf,
  unwrap,
  type CallNode,
  type Node,
} from "../syntax/nodes.ts";
import { descendants } from "../syntax/traverse.ts";
import { mentionsOf, ownNodes } from "./code.ts";
import type { Draft } from "./draft.ts";
import { isDeclaredIn, isReassigned, isWithin, variablesIn } from "./scopes.ts";

/** The functions of this file that a node may stand for. A method is matched by name, on any object. */
function functionsNamedBy(file: File, node: Node): Node[] {
  if (node.type === "Identifier") {
    const { initial } = file.variables.bindingOf(node) ?? {};
    // Also a function that was wrapped, as in `const load = retry(async () => …)`.
    return isFunction(initial) ? [initial] : isCall(initial) ? initial.arguments : [];
  }
  const name = node.type === "MemberExpression" ? lastName(node) : undefined;
  if (name === undefined) return [];
  const receiver = unwrap((node as { object: Node }).object);
  const place = file.places.ofExpression(receiver);
  // `this.client.connect` is not our own `connect`, unless the client is of a class in this file.
  if (place?.parent && !file.places.ownerOf(place)) return [];
  if (place && file.kinds.of(place)) return [];
  if (file.variables.bindingOf(receiver)?.imported) return [];
  return file.outline.routines.filter((routine) => nameOfRoutine(routine) === name);
}

/** A function that the caller, or a subclass, supplies. It may call back. */
function isSupplied(file: File, call: CallNode): boolean {
  const callee = unwrap(call.callee);
  if (callee.type === "Identifier") {
    const binding = file.variables.bindingOf(callee);
    return (
      binding !== undefined &&
      !binding.fn &&
      !binding.imported &&
      (binding.home.type !== "Program" || binding.reassigned)
    );
  }
  const receiver = receiverOf(call);
  if (receiver?.type === "Super" || lastName(callee) === undefined) return !isFunction(callee);
  return (
    receiver?.type === "ThisExpression" && !findMember(file.owners.ofThisAt(receiver), lastName(callee) ?? "")?.method
  );
}

function isRisky(file: File, node: Node, isInside: (node: Node) => boolean): boolean {
  if (node.type === "ThisExpression") {
    const consumer = consumerOf(node);
    const isBinding = isCall(consumer) && /^(bind|call|apply)$/.test(lastName(consumer.callee) ?? "");
    return !isBinding && (isCall(consumer) || consumer?.type === "Property" || consumer?.type === "ArrayExpression");
  }
  if (node.type === "AwaitExpression") {
    // A promise from elsewhere may be waiting for us.
    const awaited = unwrap(node.argument);
    const binding = file.variables.bindingOf(awaited);
    return (
      awaited.type === "MemberExpression" ||
      (binding !== undefined && !(isCall(binding.initial) && isInside(binding.initial)))
    );
  }
  if (!isCall(node)) return false;
  if (node.type === "NewExpression") {
    // So may whoever is to settle a promise of ours, unless that is a timer.
    return (
      lastName(node.callee) === "Promise" &&
      !descendants(file.source, node).some((each) => /^set(Timeout|Immediate)$/.test(lastName(each) ?? ""))
    );
  }
  const takesLock = node.arguments.some(isFunction) ? exclusionOfCallback(file, node) : exclusionOfAcquire(file, node);
  const isResultUsed = isWaitedFor(node) || isReturned(node) || consumerOf(node)?.type !== "ExpressionStatement";
  const isSettler = /^(resolve|reject)$/.test(lastName(node.callee) ?? "");
  return takesLock !== undefined || (isResultUsed && !isSettler && isSupplied(file, node));
}

/** Whether code could come to wait for itself, or for another holder, if it ran one call at a time. */
export function mayDeadlock(file: File, code: readonly Node[]): boolean {
  const reached = new Set(code);
  for (const root of reached) {
    for (const node of descendants(file.source, root)) {
      if (isRisky(file, node, (inner) => contains(root, inner))) return true;
      for (const callee of functionsNamedBy(file, node)) {
        if (code.some((part) => contains(callee, part))) return true;
        reached.add(callee);
      }
    }
  }
  return false;
}

/** The expressions whose type a node may narrow for the code after it. */
function narrowedBy(node: Node): Node[] {
  switch (node.type) {
    case "IfStatement":
    case "WhileStatement":
      return [node.test];
    case "SwitchStatement":
      return [node.discriminant];
    case "AssignmentExpression":
      return [node.left];
    case "CallExpression":
      return /assert|invariant/i.test(lastName(node.callee) ?? "") ? [node.callee, ...node.arguments] : [];
    default:
      return [];
  }
}

/** Inside a new function, and after it, TypeScript forgets what it knew of fields and reassigned variables. */
export function losesNarrowing(
  { file, source, dialect }: Draft,
  code: readonly Node[],
  rest: readonly Node[] = [],
): boolean {
  const [first] = code;
  if (!dialect.isTypeScript || !first) return false;
  const routine = enclosingRoutine(first);
  const isUnsettled = variablesIn(file, code).some(
    (variable) =>
      !isDeclaredIn(code, variable) &&
      isReassigned(variable) &&
      variable.scope.variableScope.block === routine &&
      !variable.defs.some(({ type }) => type === "Parameter"),
  );
  if (isUnsettled) return true;

  const own = ownNodes(source, routine.type === "Program" ? routine.body : [routine.body]);
  const narrowed = (isIncluded: (node: Node) => boolean): Node[] =>
    own
      .filter(isIncluded)
      .flatMap(narrowedBy)
      .flatMap((test) => descendants(source, test))
      .filter((node) => {
        const binding = file.variables.bindingOf(node);
        const place = file.places.ofExpression(node);
        // A collection that is only asked about is not narrowed.
        const isAsked =
          node.parent?.type === "MemberExpression" && !node.parent.optional && place && file.kinds.of(place);
        return !isAsked && (node.type === "MemberExpression" || binding?.reassigned === true);
      });
  const isLostInside = narrowed((node) => node.range[0] < first.range[0]).some(
    (node) => !isWithin(code, node) && node.range[0] < first.range[0] && mentionsOf(source, code, node).length > 0,
  );
  return (
    isLostInside || narrowed((node) => isWithin(code, node)).some((node) => mentionsOf(source, rest, node).length > 0)
  );
}
