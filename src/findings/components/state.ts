// The state of components and their stores: which piece of it an expression names.
import type { TSESTree } from "@typescript-eslint/utils";
import { storeCreatorOf } from "../../lower/spellings.ts";
import { isHookName } from "../../models/conventions.ts";
import { viewRoleOf } from "../../models/libraries.ts";
import type { ViewRole } from "../../models/views.ts";
import type { File } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  argumentOf,
  type CallNode,
  callOf,
  consumerOf,
  type FunctionNode,
  isCall,
  isFunction,
  isReturned,
  keyName,
  lastName,
  type Node,
  propertyOf,
  receiverOf,
  type Routine,
  unwrap,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";

export interface State {
  /** The same for every expression that names this state. The path of a part starts with that of the whole. */
  readonly path: string;
  /** A copy is fixed for one render, and a snapshot from when it is taken. What is live is always the newest. */
  readonly age: "copy" | "snapshot" | "live";
  /** The variable, or the `this`, that it is reached through. */
  readonly root: Node;
}

const MAX_ALIASES = 6;

/** The name of what is called, with `$state` for `$state.raw` and `input` for `input.required`. */
export function calledName(node: Node | undefined): string | undefined {
  if (!isCall(node)) return undefined;
  const name = lastName(node.callee);
  const holder = /^(raw|pre|by|required)$/.test(name ?? "") ? receiverOf(node) : undefined;
  return holder ? lastName(holder) : name;
}

export function roleOf(node: Node | undefined): ViewRole {
  return viewRoleOf(calledName(node));
}

/** The declaration of a variable, also of one in a pattern. */
export function declaratorOf(file: File, name: Node): TSESTree.VariableDeclarator | undefined {
  const node = file.variables.bindingOf(name)?.variable.defs[0]?.node;
  return node?.type === "VariableDeclarator" ? node : undefined;
}

/** What a variable, or the pattern that it stands in, starts as. */
export function originOf(file: File, name: Node): Node | undefined {
  const init = declaratorOf(file, name)?.init;
  return init ? unwrap(init) : undefined;
}

export interface Pair {
  readonly value: Node | undefined;
  readonly setter: Node;
  readonly call: CallNode;
}

/** `const [value, setValue] = useState()`, or the same from another hook, for either of the two names. */
export function pairOf(file: File, name: Node): Pair | undefined {
  const [pattern, call] = [declaratorOf(file, name)?.id, originOf(file, name)];
  if (pattern?.type !== "ArrayPattern" || !isCall(call) || !isHookName(calledName(call))) return undefined;
  const [value, setter] = pattern.elements;
  const isPair = setter?.type === "Identifier" && roleOf(call).input === undefined;
  return isPair ? { value: value ?? undefined, setter, call } : undefined;
}

export function isSame(file: File, a: Node | undefined, b: Node | undefined): boolean {
  const binding = a && file.variables.bindingOf(a);
  return binding !== undefined && b !== undefined && binding === file.variables.bindingOf(b);
}

/** Whether one path lies in the other. */
export function overlap(a: string, b: string): boolean {
  return liesIn(a, b) || liesIn(b, a);
}

export function liesIn(part: string, whole: string): boolean {
  return part === whole || part.startsWith(`${whole}.`);
}

/** A function that React calls for each render: it calls hooks, or gives JSX. */
export const isRenderer = memoized((file: File, fn: Routine): boolean => {
  if (!isFunction(fn) || fn.async) return false;
  const { calls } = file.outline.summaryOf(fn);
  if (calls.some((call) => roleOf(call).state === "box" || roleOf(call).state === "object")) return false;
  return calls.some((call) => isHookName(calledName(call))) || resultsOf(fn).some(({ type }) => /^JSX/.test(type));
});

/** The class or the object of options that `this` stands for. */
export function thisHolderOf(node: Node): Node | undefined {
  for (let inner = node; inner.parent; inner = inner.parent) {
    const { parent } = inner;
    if (parent.type === "ClassBody") return parent.parent;
    if (inner.type !== "FunctionExpression" || parent.type !== "Property") continue;
    let options: Node = parent.parent;
    for (let user = consumerOf(options); user?.type === "Property"; user = consumerOf(options)) options = user.parent;
    return options;
  }
  return undefined;
}

/** The keys that lead to a variable in its pattern. */
function keysTo(file: File, name: Node): string[] | undefined {
  const keys: string[] = [];
  let node: Node | undefined = file.variables.bindingOf(name)?.variable.identifiers[0];
  for (; node && node.parent?.type !== "VariableDeclarator"; node = node.parent) {
    if (node.type === "RestElement" || node.type === "ArrayPattern") return undefined;
    if (node.type === "Property") keys.unshift(keyName(node.key, node.computed) ?? "*");
  }
  return keys;
}

function stateOfVariable(file: File, name: TSESTree.Identifier, depth: number): State | undefined {
  const binding = file.variables.bindingOf(name);
  // Svelte reads and writes a store as `$store`.
  if (!binding) return /^\$\w/.test(name.name) ? { path: name.name.slice(1), age: "live", root: name } : undefined;
  const origin = binding.reassigned || depth >= MAX_ALIASES ? undefined : originOf(file, name);
  const whole = origin && stateOf(file, origin, depth + 1);
  const keys = whole && whole.age !== "live" ? keysTo(file, name) : undefined;
  if (whole && keys) return { ...whole, path: [whole.path, ...keys].join(".") };
  const { home, variable } = binding;
  const path = home.type === "Program" ? variable.name.replace(/^\$/, "") : `${variable.name}@${home.range[0]}`;
  const isCopy = isRenderer(file, home) && roleOf(origin).state !== "hidden";
  return { path, age: isCopy ? "copy" : "live", root: name };
}

function stateOfCall(file: File, call: TSESTree.CallExpression, depth: number): State | undefined {
  const [receiver, name] = [receiverOf(call), lastName(call.callee)];
  const [only] = call.arguments;
  if (only) return name === "get" && !receiver ? stateOf(file, only, depth) : undefined;
  const creator = storeCreatorOf(call, "get");
  if (creator) return { path: `store@${creator.range[0]}`, age: "snapshot", root: call.callee };
  if (viewRoleOf(takenKeyOf(file, call.callee)).isSnapshot || isThunkParameter(file, call.callee, 1)) {
    const holder = receiver && stateOf(file, receiver, depth);
    return { path: `${holder?.path ?? "store"}.state`, age: "snapshot", root: call.callee };
  }
  const signal = receiver && name === "getValue" ? receiver : call.callee;
  return roleOf(makerOfState(file, signal)).state === "signal" || roleOf(makerOfState(file, signal)).input === "props"
    ? stateOf(file, signal, depth)
    : undefined;
}

/** The state that an expression reads, if it is a plain reference. */
export function stateOf(file: File, expression: Node, depth = 0): State | undefined {
  const node = unwrap(expression);
  switch (node.type) {
    case "Identifier":
      return stateOfVariable(file, node, depth);
    case "ThisExpression":
      return { path: `this@${thisHolderOf(node)?.range[0]}`, age: "live", root: node };
    case "CallExpression":
      return stateOfCall(file, node, depth);
    case "MemberExpression": {
      const whole = stateOf(file, node.object, depth);
      const key = lastName(node) ?? "*";
      // A box and its value are one piece of state.
      if (!whole || (key === "value" && whole.age === "live")) return whole;
      const isFrozen = unwrap(node.object).type === "ThisExpression" && (key === "state" || key === "props");
      const age = isFrozen && thisHolderOf(node)?.type !== "ObjectExpression" ? "snapshot" : whole.age;
      return { ...whole, path: `${whole.path}.${key}`, age: key === "current" ? "live" : age };
    }
    default:
      return undefined;
  }
}

/** The expression that a variable or a field of `this` is declared with. */
export function makerOfState(file: File, reference: Node): Node | undefined {
  const node = unwrap(reference);
  if (node.type !== "MemberExpression") return originOf(file, node);
  const member = unwrap(node.object).type === "ThisExpression" ? memberOfThis(node) : undefined;
  return member && unwrap(member);
}

/** The method or first value of `this.name`, also in the `methods` or `actions` of an object of options. */
export function memberOfThis(member: TSESTree.MemberExpression): Node | undefined {
  const [holder, name] = [thisHolderOf(member), lastName(member)];
  return holder && name !== undefined ? memberNamed(holder, name) : undefined;
}

export function memberNamed(holder: Node, name: string): Node | undefined {
  if (holder.type === "ObjectExpression")
    return (
      propertyOf(propertyOf(holder, "methods"), name) ??
      propertyOf(propertyOf(holder, "actions"), name) ??
      propertyOf(holder, name)
    );
  if (holder.type !== "ClassDeclaration" && holder.type !== "ClassExpression") return undefined;
  for (const each of holder.body.body) {
    const isMember = each.type === "MethodDefinition" || each.type === "PropertyDefinition";
    if (isMember && keyName(each.key, each.computed) === name) return each.value ?? undefined;
  }
  return undefined;
}

/** The `dispatch` or `getState` of `(id) => async (dispatch, getState) => …`. */
export function isThunkParameter(file: File, name: Node, index: number): boolean {
  const home = file.variables.bindingOf(name)?.home;
  return isFunction(home) && isSame(file, home.params[index], name) && isThunk(file, home);
}

/** A function that another returns, and that calls its first parameter with an action and drops the result. */
export const isThunk = memoized((file: File, fn: FunctionNode): boolean => {
  const calls = fn.params[0] && isReturned(fn) ? file.variables.referencesTo(fn.params[0]).map(callOf) : [];
  const isAction = (node: Node | undefined): boolean =>
    node?.type === "CallExpression" || propertyOf(node, "type") !== undefined;
  return calls.length > 0 && calls.every((call) => call?.arguments.length === 1 && isAction(argumentOf(call, 0)));
});

/** The key under which a parameter or variable is taken out of an object, or else its own name. */
export function takenKeyOf(file: File, name: Node): string | undefined {
  const declared = file.variables.bindingOf(name)?.variable.identifiers[0]?.parent;
  const property = declared?.type === "AssignmentPattern" ? declared.parent : declared;
  return property?.type === "Property" ? keyName(property.key, property.computed) : lastName(name);
}

/** A value that the parent gives to a React component. */
export function isProp(file: File, reference: Node): boolean {
  const state = stateOf(file, reference);
  const binding = state && file.variables.bindingOf(state.root);
  if (!binding) return state !== undefined && /^this@\d+\.props\./.test(state.path);
  return binding.variable.defs[0]?.type === "Parameter" && isRenderer(file, binding.home);
}

/** A Vue or Svelte file, whose template sees the variables of its script. */
export const isSingleFile = memoized(
  ({ source }: File): boolean => /^\s*</.test(source.text) && /<script[\s>]/.test(source.text),
);

/** Whether React's state goes into nothing but the `key` of a child and its own next value. */
export function isNeverShown(file: File, name: Node): boolean {
  const pair = pairOf(file, name);
  if (!pair?.value || !roleOf(pair.call).takesUpdater) return false;
  return file.variables.referencesTo(pair.value).every((use) => {
    const user = consumerOf(use);
    const holder = user && consumerOf(user);
    if (holder?.type === "JSXAttribute") return holder.name.name === "key";
    return isCall(holder) && user?.type === "BinaryExpression" && isSame(file, holder.callee, pair.setter);
  });
}

/** Whether a node of a Vue or Svelte file stands in a script that runs for each instance. */
export function isPerInstance(file: File, node: Node): boolean {
  const { text, start = 0 } = file.source;
  const tag = /^<script[^>]*/.exec(text.slice(text.lastIndexOf("<script", node.range[0] - start)))?.[0] ?? "";
  const hasOptions = /^<template\b|\bexport default\b/m.test(text);
  return isSingleFile(file) && (/\bsetup\b/.test(tag) || (!hasOptions && !/\bmodule\b/.test(tag)));
}
