// What writes the state of a component or a store.
import type { TSESTree } from "@typescript-eslint/utils";
import { storeCreatorOf } from "../../lower/spellings.ts";
import { isHookName, isSetterProp } from "../../models/conventions.ts";
import { apiNamed, viewRoleOf } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { ingredientsOf } from "../../project/origins.ts";
import {
  argumentOf,
  type CallNode,
  consumerOf,
  isCall,
  isFunction,
  keyName,
  lastName,
  type Node,
  propertyOf,
  receiverOf,
  targetsIn,
  unwrap,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import {
  calledName,
  isProp,
  isSame,
  isSingleFile,
  isThunkParameter,
  makerOfState,
  originOf,
  pairOf,
  roleOf,
  type State,
  stateOf,
  takenKeyOf,
  thisHolderOf,
} from "./state.ts";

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

const ADDING = /^(push|unshift|add)$/;

function isDispatch(file: File, callee: Node): boolean {
  const origin = originOf(file, callee);
  if (origin && isCall(origin)) return roleOf(origin).dispatches === true;
  return viewRoleOf(takenKeyOf(file, callee)).dispatches === true || isThunkParameter(file, callee, 0);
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
