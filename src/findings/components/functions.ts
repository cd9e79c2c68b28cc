// The functions of a component, and the wrappers and names that they are kept under.
import { storeCreatorOf } from "../../lower/spellings.ts";
import { isDelayingName, isHookName } from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import {
  argumentOf,
  type CallNode,
  callOf,
  consumerOf,
  type FunctionNode,
  isCall,
  isFunction,
  keyName,
  lastName,
  nameOfRoutine,
  type Node,
  propertyOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { calledName, memberOfThis } from "./state.ts";

const MAX_WRAPPERS = 4;

/** The function of this file that an expression gives, also through `useCallback`, `debounce` and `this`. */
export function functionBehind(file: File, expression: Node | undefined, depth = 0): FunctionNode | undefined {
  const node = expression && unwrap(expression);
  if (!node || isFunction(node)) return node;
  if (depth > MAX_WRAPPERS) return undefined;
  if (isCall(node)) return isForwarder(node) ? functionBehind(file, argumentOf(node, 0), depth + 1) : undefined;
  if (node.type === "MemberExpression") {
    const object = unwrap(node.object);
    const creator = isCall(object) ? storeCreatorOf(object, "get") : undefined;
    if (creator) return functionBehind(file, propertyOf(resultsOf(creator)[0], lastName(node) ?? ""), depth + 1);
    return object.type === "ThisExpression" ? functionBehind(file, memberOfThis(node), depth + 1) : undefined;
  }
  const binding = file.variables.bindingOf(node);
  return binding && !binding.reassigned ? functionBehind(file, binding.initial, depth + 1) : undefined;
}

function isForwarder(call: CallNode): boolean {
  const name = lastName(call.callee);
  return apiNamed(name).runs === "forwarded" || isDelayingName(name);
}

/** The expressions that give a function: itself, the wrappers around it, and the uses of the name that it is kept under. */
export function usesOfFunction(file: File, fn: Node, depth = 0): Node[] {
  const user = consumerOf(fn);
  if (depth > MAX_WRAPPERS) return [];
  if (isCall(user) && isForwarder(user) && argumentOf(user, 0) === fn) return usesOfFunction(file, user, depth + 1);
  const name = fn.type === "FunctionDeclaration" ? fn.id : user?.type === "VariableDeclarator" ? user.id : undefined;
  if (name?.type === "Identifier") {
    // Vue's parser counts the declaration as a use, where the template has one.
    const uses = file.variables.referencesTo(name).filter((use) => use !== name && !isListed(use));
    return uses.flatMap((use) =>
      isCall(consumerOf(use)) && !callOf(use) ? usesOfFunction(file, use, depth + 1) : [use],
    );
  }
  const isMember =
    user?.type === "MethodDefinition" || user?.type === "PropertyDefinition" || user?.type === "Property";
  const members = isMember ? (file.outline.members.get(keyName(user.key, user.computed) ?? "") ?? []) : [];
  return [fn, ...members.filter(({ object }) => unwrap(object).type === "ThisExpression")];
}

/** Whether a name only stands in the list of a hook's dependencies. */
function isListed(use: Node): boolean {
  const list = consumerOf(use);
  return list?.type === "ArrayExpression" && isHookName(calledName(consumerOf(list)));
}

/** The name that a function is kept under, also behind `debounce`. */
export function nameOfHandler(fn: Node): string | undefined {
  const user = consumerOf(fn);
  return isCall(user) && isForwarder(user) ? nameOfHandler(user) : nameOfRoutine(fn as FunctionNode);
}
