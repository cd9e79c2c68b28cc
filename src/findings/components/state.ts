// The state of components and their stores: what reads a piece of it, and what writes one.
import type { TSESTree } from "@typescript-eslint/utils";
import { storeCreatorOf } from "../../lower/spellings.ts";
import { isHookName, isSetterProp } from "../../models/conventions.ts";
import { apiNamed, viewRoleOf } from "../../models/libraries.ts";
import type { ViewRole } from "../../models/vocabulary.ts";
import type { File } from "../../project/file.ts";
import { ingredientsOf } from "../../project/origins.ts";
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
  targetsIn,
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

export interface Store {
  readonly node: Node;
  /** Nothing where the value is handed to a parent or a reducer, which puts it where we cannot see. */
  readonly state: State | undefined;
  /** What a message calls the state. */
  readonly name: Node;
  readonly value: Node;
  /** `newest` builds on whatever is there by then, and `entry` changes one part under a key. */
  readonly how: "replaces" | "newest" | "entry";
}

const MAX_ALIASES = 6;
const ADDING = /^(push|unshift|add)$/;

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
function isThunkParameter(file: File, name: Node, index: number): boolean {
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

function isDispatch(file: File, callee: Node): boolean {
  const origin = originOf(file, callee);
  if (origin && isCall(origin)) return roleOf(origin).dispatches === true;
  return viewRoleOf(takenKeyOf(file, callee)).dispatches === true || isThunkParameter(file, callee, 0);
}

/** A value that the parent gives to a React component. */
export function isProp(file: File, reference: Node): boolean {
  const state = stateOf(file, reference);
  const binding = state && file.variables.bindingOf(state.root);
  if (!binding) return state !== undefined && /^this@\d+\.props\./.test(state.path);
  return binding.variable.defs[0]?.type === "Parameter" && isRenderer(file, binding.home);
}

/** One store for each field of `{ … }` or of `(state) => ({ … })`. */
function storesOfPatch(file: File, node: CallNode, whole: State): Store[] {
  const patch = argumentOf(node, 0);
  if (patch && !isFunction(patch) && patch.type !== "ObjectExpression")
    return [{ node, state: whole, name: patch, value: patch, how: "replaces" }];
  const parameter = isFunction(patch) ? patch.params[0] : undefined;
  const objects = isFunction(patch) ? resultsOf(patch) : patch ? [patch] : [];
  return objects.flatMap((object) =>
    (object.type === "ObjectExpression" ? object.properties : []).flatMap((field): Store[] => {
      if (field.type !== "Property") return [];
      const state = { ...whole, path: `${whole.path}.${keyName(field.key, field.computed) ?? "*"}` };
      const isBuiltOn = parameter && ingredientsOf(file, field.value).some((part) => isIn(file, part, parameter));
      const how = field.computed ? "entry" : isBuiltOn ? "newest" : "replaces";
      return [{ node, state, name: field.key, value: unwrap(field.value), how }];
    }),
  );
}

function isIn(file: File, name: Node, pattern: Node): boolean {
  return targetsIn(pattern).some((target) => isSame(file, target, name));
}

/** The store that a call of a setter makes. */
export function storeBySetter(file: File, node: Node, setter: Node, value: Node): Store | undefined {
  const pair = pairOf(file, setter);
  if (!pair || !isSame(file, pair.setter, setter)) return undefined;
  const name = pair.value?.type === "Identifier" ? pair.value : pair.setter;
  const isReducer = roleOf(pair.call).state === "pair" && !roleOf(pair.call).takesUpdater;
  if (isReducer) return { node, state: undefined, name, value, how: "replaces" };
  const how = isFunction(value) && value.params.length > 0 ? "newest" : "replaces";
  return { node, state: stateOf(file, name), name, value, how };
}

function storesOfCall(file: File, node: TSESTree.CallExpression): Store[] {
  const [callee, receiver, value] = [unwrap(node.callee), receiverOf(node), argumentOf(node, 0)];
  if (!value) return [];
  const own = storeBySetter(file, node, callee, value);
  if (own) return [own];
  const creator = storeCreatorOf(node, "set");
  if (creator) return storesOfPatch(file, node, { path: `store@${creator.range[0]}`, age: "snapshot", root: callee });
  if (isDispatch(file, callee)) {
    return [{ node, state: undefined, name: isCall(value) ? value.callee : callee, value, how: "replaces" }];
  }
  const isStoreAction = !receiver && isHookName(calledName(originOf(file, callee)));
  if (isProp(file, callee) || isStoreAction) {
    const isSetter = isSetterProp(takenKeyOf(file, callee)) && node.arguments.length === 1;
    return isSetter
      ? [{ node, state: undefined, name: callee, value, how: isFunction(value) ? "newest" : "replaces" }]
      : [];
  }
  const state = receiver && stateOf(file, receiver);
  const method = lastName(callee) ?? "";
  const { writes } = viewRoleOf(method);
  if (!state) return [];
  if (writes === "fields")
    return storesOfPatch(file, node, apiNamed(method).patchesState ? { ...state, path: `${state.path}.state` } : state);
  if (writes && node.arguments.length === 1 && roleOf(makerOfState(file, receiver)).state === "signal")
    return [{ node, state, name: receiver, value, how: writes === "value" ? "replaces" : "newest" }];
  return ADDING.test(method) && isShown(file, state) ? [{ node, state, name: receiver, value, how: "newest" }] : [];
}

/** Whether plain assignments to something change what is shown. */
export function isShown(file: File, { root, path }: State): boolean {
  if (root.type === "ThisExpression") {
    const holder = thisHolderOf(root);
    if (!holder) return false;
    if ("decorators" in holder) return holder.decorators.some(({ expression }) => roleOf(expression).ownsThis);
    const user = consumerOf(holder);
    return user?.type === "ExportDefaultDeclaration"
      ? ["data", "methods", "watch"].some((key) => propertyOf(holder, key))
      : roleOf(user).ownsThis === true;
  }
  const binding = file.variables.bindingOf(root);
  if (!binding) return isSingleFile(file) && !path.includes("@");
  const { state } = roleOf(originOf(file, root));
  if (state) return state !== "hidden" && state !== "pair";
  return binding.home.type === "Program" && isSingleFile(file) && !binding.imported;
}

/** A Vue or Svelte file, whose template sees the variables of its script. */
export const isSingleFile = memoized(
  ({ source }: File): boolean => /^\s*<script[\s>]/m.test(source.text) && /^\s*</.test(source.text),
);

/** What an assignment or a call stores in the state of a component or a store. */
export function storesOf(file: File, node: Node): Store[] {
  if (node.type === "CallExpression") return storesOfCall(file, node);
  if (node.type !== "AssignmentExpression" && node.type !== "UpdateExpression") return [];
  const isAssignment = node.type === "AssignmentExpression";
  return targetsIn(isAssignment ? node.left : node.argument).flatMap((target): Store[] => {
    const state = stateOf(file, target);
    if (!state || !isShown(file, state)) return [];
    const how = state.path.includes(".*") ? "entry" : isAssignment && node.operator === "=" ? "replaces" : "newest";
    return [{ node, state, name: unwrap(target), value: isAssignment ? unwrap(node.right) : node, how }];
  });
}
