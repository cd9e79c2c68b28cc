import { operationOf } from "../models/collections.ts";
import { isLookupMethod } from "../models/conventions.ts";
import { isSynchronousIterator } from "../models/iterators.ts";
import {
  callOf,
  consumerOf,
  isCall,
  lastName,
  nameOfRoutine,
  type Node,
  receiverOf,
  rootOf,
  unwrap,
} from "../syntax/nodes.ts";
import { mayPatchState } from "./spellings.ts";
import type { Summary, Survey } from "./survey.ts";
import { mayWait } from "./timing.ts";

export interface Write {
  readonly summary: Summary;
  readonly act: Node;
  readonly target: Node;
  /** The function around it that has the target to itself, so that only closures share it. */
  readonly home: Summary | undefined;
}

const NEW_OBJECTS = new Set<string | undefined>(["ArrayExpression", "ObjectExpression", "NewExpression"]);

/** The function whose every call has its own copy of a variable, or makes the object that an expression is part of. */
export function homeOf(summary: Summary, target: Node, act?: Node): Summary | undefined {
  let root = unwrap(target);
  const isAssignment = act !== undefined && !isCall(act);
  const isVariable = isAssignment && root.type === "Identifier";
  if (isAssignment && root.type === "MemberExpression") root = unwrap(root.object);
  if (root.type !== "Identifier") return NEW_OBJECTS.has(root.type) ? summary : undefined;
  const scope = declarerOf(summary, root.name);
  return scope?.parent && (isVariable || NEW_OBJECTS.has(scope.locals.get(root.name)?.type)) ? scope : undefined;
}

/** Whether a routine runs within one call of `home`, and never beside another run of itself. */
export function isPartOf(summary: Summary, home: Summary | undefined): boolean {
  for (let scope: Summary | undefined = summary; scope && home; scope = scope.parent) {
    if (scope === home) return true;
    const call = consumerOf(scope.routine);
    if (mayWait(scope) || !isCall(call) || !isSynchronousIterator(lastName(call.callee) ?? "")) break;
  }
  return false;
}

/** Stands for a collection that came as an argument or from one of our functions, and may be any. */
export const ANY = "*";

export function declarerOf(summary: Summary | undefined, name: string): Summary | undefined {
  while (summary && !summary.locals.has(name)) summary = summary.parent;
  return summary;
}

/** The name under which a collection is stored, looking through local aliases, views and lookups. */
function storedName(summary: Summary, node: Node, hops = 4): string | undefined {
  node = unwrap(node);
  if (node.type === "LogicalExpression" || node.type === "AssignmentExpression")
    return storedName(summary, node.left, hops);
  if (node.type === "MemberExpression") {
    const name = lastName(node);
    return name === undefined || name === "length" ? storedName(summary, node.object, hops) : name;
  }
  if (isCall(node)) {
    const receiver = receiverOf(node);
    if (!receiver || receiver.type === "ThisExpression" || mayPatchState(node))
      return node.type === "CallExpression" ? ANY : undefined;
    const method = lastName(node.callee) ?? "";
    return isLookupMethod(method) || operationOf(undefined, method) === "view"
      ? storedName(summary, receiver, hops)
      : undefined;
  }
  if (node.type !== "Identifier") return undefined;
  const scope = declarerOf(summary, node.name);
  const initial = scope?.locals.get(node.name);
  if (!scope?.parent || !initial || NEW_OBJECTS.has(initial.type)) return node.name;
  return initial.parent === scope.routine || hops === 0 ? ANY : (storedName(scope, initial, hops - 1) ?? node.name);
}

export function mayRemove(act: Node): boolean {
  if (isCall(act)) return /^(delete|clear|splice|assign)$/.test(lastName(act.callee) ?? "");
  if (act.type !== "AssignmentExpression") return act.type === "UnaryExpression";
  const value = unwrap(act.right);
  return (
    (value.type === "Literal" && !value.value) ||
    lastName(value) === "undefined" ||
    value.type === "UnaryExpression" ||
    isEmptyLiteral(value)
  );
}

function isEmptyLiteral(node: Node): boolean {
  if (node.type === "ArrayExpression") return node.elements.length === 0;
  return node.type === "ObjectExpression"
    ? node.properties.every((item) => item.type === "Property" && unwrap(item.value).type === "Literal")
    : node.type === "NewExpression" && node.arguments.length === 0;
}

/** What a write changes, by name. A collection that came as an argument also goes by what the callers pass. */
export function namesOf(survey: Survey, { summary, act, target }: Write): readonly string[] {
  return target.type === "Identifier" && !isCall(act) ? [target.name] : aliasesOf(survey, summary, target);
}

export function aliasesOf(survey: Survey, summary: Summary, node: Node, hops = 2): string[] {
  const name = storedName(summary, node);
  if (name !== ANY) return name === undefined ? [] : [name];
  const root = rootOf(node);
  if (root.type !== "Identifier") return [ANY];

  const scope = declarerOf(summary, root.name);
  const declared = scope?.locals.get(root.name);
  const index =
    scope && declared && "params" in scope.routine ? (scope.routine.params as Node[]).indexOf(declared) : -1;
  if (!scope || index < 0) return [root.name, ANY];
  const calls = hops > 0 ? (survey.callers.get(nameOfRoutine(scope.routine) ?? "(none)") ?? []) : [];
  const passed = calls.flatMap(([caller, use]) => {
    const argument = (isCall(use) ? use : callOf(use))?.arguments[index];
    return argument ? aliasesOf(survey, caller, argument, hops - 1) : [];
  });
  return [...new Set([root.name, ...passed])];
}
