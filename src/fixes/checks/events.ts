// Waits that only other code can end. Under a lock, that code may be queued behind the wait, or miss its event.
import { apiNamed } from "../../models/libraries.ts";
import { takesErrorFirst } from "../../project/callbacks.ts";
import type { File } from "../../project/file.ts";
import {
  argumentOf,
  type CallNode,
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  type FunctionNode,
  headOf,
  isCall,
  isFunction,
  lastName,
  type Node,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import { isFromPackage, isParameter } from "./suppliers.ts";

/** Whether a node runs as a part of the work in question. */
type IsOwn = (node: Node) => boolean;

/** An object that the work itself has made, such as a request, has events for nobody else. */
function isMadeByWork(file: File, object: Node, isOwn: IsOwn): boolean {
  const head = headOf(object);
  const binding = file.variables.bindingOf(head);
  if (!binding || binding.imported) return isCall(unwrap(object)) && isFromPackage(file, head);
  if (!isOwn(binding.variable.identifiers[0] ?? head)) return false;
  if (isParameter(binding)) {
    const call = consumerOf(binding.home);
    return isCall(call) && isFromPackage(file, headOf(call));
  }
  const { initial } = binding;
  return isCall(initial) && (initial.type === "NewExpression" || isFromPackage(file, headOf(initial)));
}

/** `once(bus, "open")`, `firstValueFrom(updates)` or `page.waitForEvent("load")`. */
export function waitsForEvent(file: File, call: CallNode, isOwn: IsOwn): boolean {
  const { waitsForEvent, runs } = apiNamed(lastName(call.callee));
  if (!waitsForEvent && runs !== "listener") return false;
  const receiver = receiverOf(call);
  const source = receiver && !isFromPackage(file, receiver) ? receiver : argumentOf(call, 0);
  return !source || !isMadeByWork(file, source, isOwn);
}

/** Whether whoever is handed a function calls it without the help of any other code of ours. */
function isCalledUnaided(file: File, handed: Node, isOwn: IsOwn): boolean {
  const user = consumerOf(handed);
  if (user?.type === "AssignmentExpression") {
    const target = unwrap(user.left);
    return target.type === "MemberExpression" && isMadeByWork(file, target.object, isOwn);
  }
  if (!isCall(user)) return false;
  const { runs } = apiNamed(lastName(user.callee));
  const receiver = receiverOf(user);
  if (runs === "timer" || runs === "then") return true;
  if (receiver && !file.kinds.of(file.places.ofExpression(receiver) ?? file.places.ofForeignObject(false))) {
    if (isMadeByWork(file, receiver, isOwn)) return true;
  }
  if (runs !== undefined || waitsForEvent(file, user, isOwn)) return false;
  // A function of a package, such as `fs.read`, calls back when its own work is done.
  if (isFunction(handed) && isFromPackage(file, headOf(user))) return true;
  const isCollection = receiver !== undefined && /^(push|unshift|add|set)$/.test(lastName(user.callee) ?? "");
  return !isCollection && isFunction(handed) && takesErrorFirst(file, handed);
}

/** Whether `new Promise(executor)` lets its `resolve` out, to anything but a timer or the end of its own request. */
export function isSettledByOthers(file: File, executor: FunctionNode, isOwn: IsOwn): boolean {
  const isKept = (node: Node): boolean => {
    if (node === executor) return true;
    if (!callOf(node) && !isCalledUnaided(file, node, isOwn)) return false;
    const outer = enclosingRoutine(node);
    return contains(executor, outer) && isKept(outer);
  };
  // What can only reject stands in a race, as a limit on the real work.
  const [resolve] = executor.params;
  const isRaced = consumerOf(consumerOf(executor) ?? executor)?.type === "ArrayExpression";
  if (isRaced && resolve && file.variables.referencesTo(resolve).length === 0) return false;
  const uses = executor.params.flatMap((settler) => file.variables.referencesTo(settler));
  return uses.length === 0 || !uses.every(isKept);
}

/** `while (!this.ready) await sleep(10)` */
export function polls(file: File, node: Node): boolean {
  if (node.type !== "WhileStatement" && node.type !== "DoWhileStatement") return false;
  const isShared = (part: Node): boolean => {
    const binding = file.variables.bindingOf(part);
    return part.type === "ThisExpression" || (binding?.reassigned === true && binding.home !== enclosingRoutine(node));
  };
  return ownNodes([node.body]).some(({ type }) => type === "AwaitExpression") && descendants(node.test).some(isShared);
}
