import { isMutatingMethod } from "../../models/collections.ts";
import { isRandomName } from "../../models/conventions.ts";
import { FIELD_OPERATORS, FIELD_SETTERS } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { assignedTo, ingredientsOf } from "../../project/origins.ts";
import {
  argumentOf,
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  keyName,
  lastName,
  literalOf,
  type Node,
  propertyOf,
  rootOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";

type Mutation = "accumulates" | "assigns";

const MAX_COPIES = 12;
const CONVERSIONS = /^(parse|stringify|Number|String|parseInt|parseFloat|toString|structuredClone)$/;

export function mutationAt(mention: Node): Mutation | undefined {
  let target = mention;
  let user = consumerOf(mention);
  for (; user?.type === "MemberExpression" && contains(user.object, target); user = consumerOf(user)) target = user;
  if (target === mention) {
    return isCall(user) && lastName(user.callee) === "assign" && argumentOf(user, 0) === mention
      ? "assigns"
      : undefined;
  }
  // Without a key, it is a record that marks itself as deleted.
  if (lastName(target) === "delete" && callOf(target)?.arguments.length === 0) return "assigns";
  if (callOf(target)) return isMutatingMethod(lastName(target) ?? "") ? "accumulates" : undefined;
  if (user?.type === "UpdateExpression") return "accumulates";
  if (user?.type === "UnaryExpression") return user.operator === "delete" ? "assigns" : undefined;
  if (user?.type !== "AssignmentExpression" || !contains(user.left, target)) return undefined;
  return user.operator === "=" ? "assigns" : "accumulates";
}

/** How the code changes, in place, the object in a variable. */
export function mutationOf(file: File, name: Node): Mutation | undefined {
  const mutations = file.variables.referencesTo(name).map(mutationAt);
  return mutations.includes("accumulates") ? "accumulates" : mutations.find(Boolean);
}

function isParameter(file: File, node: Node): boolean {
  return file.variables.bindingOf(node)?.variable.defs[0]?.type === "Parameter";
}

export function isMadeFrom(file: File, expression: Node, reads: readonly Node[]): boolean {
  const readers = reads.map(enclosingRoutine);
  // The value may have come in through a parameter, as in `.then((old) => …)`.
  return ingredientsOf(file, expression).some(
    (node) => reads.includes(node) || (isParameter(file, node) && !readers.includes(enclosingRoutine(node))),
  );
}

/** The expressions of which a node passes one on, as it is or in another format. Nothing if it computes a new value. */
function passedOnBy(file: File, node: Node): readonly Node[] | undefined {
  switch (node.type) {
    case "AwaitExpression":
      return [node.argument];
    case "LogicalExpression":
      return [node.left, node.right];
    case "ConditionalExpression":
      return [node.consequent, node.alternate];
    case "Identifier":
      return assignedTo(file, node);
    default: {
      const [converted] = isCall(node) && CONVERSIONS.test(lastName(node.callee) ?? "") ? node.arguments : [];
      return converted && [converted];
    }
  }
}

/** Whether an expression is what was read, as it is, or else something that owes it nothing: `cached ?? await load()`. */
export function isUnchanged(file: File, expression: Node, reads: readonly Node[]): boolean {
  const pending = new Set([unwrap(expression)]);
  const followed = new Set<unknown>();
  for (const node of pending) {
    const binding = file.variables.bindingOf(node);
    if (reads.includes(node) || followed.has(binding)) continue;
    if (binding && (isParameter(file, node) || mutationOf(file, node))) return false;
    if (binding) followed.add(binding);
    const parts = passedOnBy(file, node);
    if (!parts && isMadeFrom(file, node, reads)) return false;
    for (const part of parts ?? []) pending.add(unwrap(part));
  }
  return true;
}

/** What a value is written as, behind `JSON.stringify` and a variable that nothing changes. */
export function literalBehind(file: File, value: Node): Node {
  const node = withoutFormat(value);
  const binding = file.variables.bindingOf(node);
  return binding?.initial && !binding.reassigned && !mutationOf(file, node) ? binding.initial : node;
}

function withoutFormat(value: Node): Node {
  const node = unwrap(value);
  return isCall(node) && lastName(node.callee) === "stringify" && node.arguments[0] ? unwrap(node.arguments[0]) : node;
}

/** `user.name = name` or `{ ...user, name }`: fixed fields are removed, or get values that owe nothing to the old ones. */
export function onlyReplacesFields(file: File, value: Node, reads: readonly Node[]): boolean {
  const node = literalBehind(file, value);
  const isNew = (part: Node): boolean => !isMadeFrom(file, part, reads);
  const isCopy = (literal: Node): boolean => {
    const [old, ...fields] = literal.type === "ObjectExpression" ? literal.properties : [];
    return (
      old?.type === "SpreadElement" &&
      !mutationOf(file, unwrap(old.argument)) &&
      fields.every((each) => each.type === "Property" && !each.computed && isNew(each.value))
    );
  };
  if (node.type === "ObjectExpression") return isCopy(node);
  const { initial } = file.variables.bindingOf(node) ?? {};
  if (initial?.type === "ObjectExpression" && !isCopy(initial)) return false;
  const changes = file.variables.referencesTo(node).filter(mutationAt).map(consumerOf);
  const replacesField = (member: Node | undefined): boolean => {
    const act = member?.type === "MemberExpression" && !member.computed ? consumerOf(member) : undefined;
    // `all[id].isHidden = true` is a switch, which is not thrown for two entries at the same moment.
    const inner = member && actOn(member);
    if (inner?.type === "AssignmentExpression" && inner.left !== member && inner.operator === "=")
      return lastName(inner.left) !== undefined && typeof literalOf(inner.right) === "boolean";
    return (
      act?.type === "UnaryExpression" ||
      (act?.type === "AssignmentExpression" && act.operator === "=" && isNew(act.right))
    );
  };
  return changes.length > 0 && changes.every(replacesField);
}

/** `{ hash, createdAt: old.createdAt }`: a new record, into which some old fields are copied as they are. */
export function onlyKeepsFields(file: File, value: Node, reads: readonly Node[]): boolean {
  const literal = literalBehind(file, value);
  const isKept = (part: Node, depth: number): boolean => {
    const node = unwrap(part);
    if (mutationOf(file, node)) return false;
    if (reads.includes(node) || !isMadeFrom(file, node, reads)) return true;
    if (isParameter(file, node)) return false;
    const parts = node.type === "MemberExpression" ? [node.object] : passedOnBy(file, node);
    return depth < MAX_COPIES && parts !== undefined && parts.every((each) => isKept(each, depth + 1));
  };
  return (
    literal.type === "ObjectExpression" &&
    literal.properties.every((each) => each.type === "Property" && !each.computed && isKept(each.value, 0))
  );
}

/** Whether a value is the old one with something added to it, as a count or a list is. */
export function accumulates(file: File, value: Node, reads: readonly Node[]): boolean {
  const adds = (node: Node): boolean =>
    (node.type === "BinaryExpression" && /^[-+]$/.test(node.operator)) ||
    node.type === "UpdateExpression" ||
    (node.type === "AssignmentExpression" && /^[-+]=$/.test(node.operator)) ||
    (node.type === "ArrayExpression" && node.elements.length > 1) ||
    (isCall(node) && lastName(node.callee) === "concat") ||
    (file.variables.bindingOf(node)?.home.type !== "Program" && mutationOf(file, node) === "accumulates");
  const assigned = (node: Node): Node[] =>
    file.variables.referencesTo(node).flatMap((use) => {
      const act = mutationAt(use) === "assigns" ? actOn(use) : undefined;
      return act?.type === "AssignmentExpression" ? ingredientsOf(file, act.right) : [];
    });
  // The object that holds a getter is an ingredient too, with all its other methods.
  const home = functionsAround(value).at(-1) ?? value;
  const parts = ingredientsOf(file, value);
  return [...parts, ...parts.flatMap(assigned)].some(
    (node) => contains(home, node) && adds(node) && isMadeFrom(file, node, reads),
  );
}

/** What is done with a variable, or with a member of it. */
function actOn(mention: Node): Node | undefined {
  const user = consumerOf(mention);
  return user?.type === "MemberExpression" ? actOn(user) : user;
}

/** Whether a value comes from a function that is given something to work on, as `render(page)` does. */
export function isComputed(file: File, value: Node): boolean {
  return ingredientsOf(file, value).some(
    (node) =>
      node.type === "CallExpression" && node.arguments.length > 0 && !CONVERSIONS.test(lastName(node.callee) ?? ""),
  );
}

/** Whether a value is made at random, so that two callers never come to the same one. A pick from a list is not. */
export function isMadeUp(file: File, value: Node): boolean {
  const isRandom = (part: Node): boolean =>
    ingredientsOf(file, part).some((node) => isCall(node) && isRandomName(lastName(node.callee)));
  const [origin, other] = isCall(unwrap(value)) ? [] : assignedTo(file, rootOf(value)).map(unwrap);
  const isPick = origin?.type === "MemberExpression" && origin.computed && !other;
  return isRandom(isPick ? origin.object : value);
}

/** `row.name`, or a variable that a pattern takes from that field. */
export function readsField(file: File, node: Node, name: string): boolean {
  if (node.type === "MemberExpression") return lastName(node) === name;
  const holder = file.variables.bindingOf(node)?.variable.identifiers[0]?.parent;
  const property = holder?.type === "AssignmentPattern" ? holder.parent : holder;
  return property?.type === "Property" && keyName(property.key, property.computed) === name;
}

/** Whether an update of some fields of a record may compute one of them from its own old value. */
export function rewritesField(file: File, update: Node, reads: readonly Node[]): boolean {
  const literal = literalBehind(file, update);
  const fields = FIELD_SETTERS.map((name) => propertyOf(literal, name)).find(Boolean) ?? literal;
  if (fields.type !== "ObjectExpression") return true;
  return fields.properties.some((field) => {
    const path = field.type === "Property" ? keyName(field.key, field.computed) : undefined;
    if (field.type !== "Property" || path === undefined) return isMadeFrom(file, field, reads);
    if (path.startsWith("$") || FIELD_OPERATORS.some((name) => propertyOf(field.value, name))) return false;
    const name = path.slice(path.lastIndexOf(".") + 1);
    // `name: name ?? user.name` only keeps what the caller leaves out.
    const value = unwrap(field.value);
    const computed = value.type === "LogicalExpression" ? value.left : value;
    return (
      isMadeFrom(file, computed, reads) && ingredientsOf(file, computed).some((node) => readsField(file, node, name))
    );
  });
}

/** Whether a value is worked out from a field, where merely passing the field on does not count. */
export function computesFromField(file: File, value: Node, name: string): boolean {
  const computes = (node: Node): boolean =>
    /^(Binary|Unary|Update)Expression$|^(SpreadElement|TemplateLiteral)$/.test(node.type) ||
    (isCall(node) && !CONVERSIONS.test(lastName(node.callee) ?? "")) ||
    (node.type === "Identifier" && mutationOf(file, node) === "accumulates");
  return ingredientsOf(file, value).some(
    (node) => computes(node) && ingredientsOf(file, node).some((part) => readsField(file, part, name)),
  );
}
