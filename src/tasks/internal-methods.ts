import { isResetName, isRunStateName, isTeardownName } from "../models/conventions.ts";
import type { File } from "../project/file.ts";
import {
  callOf,
  consumerOf,
  enclosingRoutine,
  isCall,
  isFunction,
  lastName,
  nameOfRoutine,
  type Node,
  rootOf,
  type Routine,
  unwrap,
} from "../syntax/nodes.ts";
import { methodOf } from "../syntax/routines.ts";
import { descendants } from "../syntax/traverse.ts";
import { isStepOfFactory } from "./instances.ts";

/** `while (this.running)`, or `for await` over a source of the object's own. A loop over an argument has a run for each. */
function isMainLoop(node: Node): boolean {
  const hasOwnMember = (head: Node, counts: (member: Node) => boolean): boolean =>
    descendants(head).some(
      (member) =>
        member.type === "MemberExpression" && unwrap(member.object).type === "ThisExpression" && counts(member),
    );
  if (node.type === "WhileStatement") return hasOwnMember(node.test, (member) => isRunStateName(lastName(member)));
  return node.type === "ForOfStatement" && node.await && hasOwnMember(node.right, () => true);
}

/** Whether a call is waited for by a loop that runs for as long as its object does. An object has one such run. */
export function isStepOfMainLoop(call: Node | undefined): boolean {
  if (!call || consumerOf(call)?.type !== "AwaitExpression") return false;
  for (let node: Node | undefined = call.parent; node && !isFunction(node); node = node.parent)
    if (isMainLoop(node)) return true;
  return false;
}

/** JavaScript often leaves internal methods unmarked. A symbol for a name, or how the file calls one, gives it away. */
export function isInternalMethod(file: File, method: Routine): boolean {
  const member = methodOf(method);
  if (!member) return false;
  if (member.computed) {
    const key = file.variables.bindingOf(unwrap(member.key))?.initial;
    return isCall(key) && lastName(rootOf(key.callee)) === "Symbol";
  }
  const uses = file.outline.members.get(nameOfRoutine(method) ?? "") ?? [];
  return uses.length > 0 && uses.every((use) => isStepOfFactory(file, use, method) || isStepOfMainLoop(callOf(use)));
}

/** A method that the file calls from constructors alone. One that resets or tears down is there for others too. */
export function isPartOfConstructor({ outline }: File, method: Routine): boolean {
  const name = nameOfRoutine(method);
  const uses = outline.members.get(name ?? "") ?? [];
  const isCallInConstructor = (use: Node): boolean =>
    callOf(use) !== undefined && nameOfRoutine(enclosingRoutine(use)) === "constructor";
  return uses.length > 0 && uses.every(isCallInConstructor) && !isResetName(name) && !isTeardownName(name);
}
