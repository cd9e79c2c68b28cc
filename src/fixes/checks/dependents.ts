// Whether the callers of a function count on its having stored something by the time that it ends.
import { isLogCall } from "../../lower/spellings.ts";
import { calleeOf, callsNamed, getterOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { usesOf } from "../../project/uses.ts";
import {
  type CallNode,
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  isLoop,
  isReturned,
  lastName,
  nameOfRoutine,
  type Node,
  receiverOf,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { isInProject, openFiles, pathsWithWord, wholeOf } from "./project-view.ts";

const MAX_CALLER_HOPS = 4;
const MAX_FUNCTIONS_READ = 60;

/** Whether some code, or a function of the project that it calls, names a variable or field. */
export function mayRead(linted: File, code: readonly Node[], name: string): boolean {
  const file = wholeOf(linted);
  const reached = new Set(code);
  for (const root of reached) {
    for (const node of descendants(root, (each) => !isLogCall(each))) {
      if (lastName(node) === name || reached.size > code.length + MAX_FUNCTIONS_READ) return true;
      const place = node.type === "MemberExpression" ? file.places.ofExpression(node) : undefined;
      const callee = isCall(node) && !isLogCall(node) ? calleeOf(file, node) : place && getterOf(file, place);
      if (callee) reached.add(callee);
    }
  }
  return false;
}

/** The calls of a function in the project. Where it cannot be followed to all of them, every call of its name counts. */
function callsOf(file: File, fn: FunctionNode): CallNode[] | undefined {
  const uses = [...usesOf(file, fn)];
  const calls = uses.flatMap((use) => (use && callOf(use)) ?? []);
  const name = nameOfRoutine(fn);
  if (!uses.includes(undefined) || name === undefined) return calls;
  const home = file.at(fn);
  const others = openFiles(file, pathsWithWord(home, name));
  return others && [...calls, ...[home, ...others].flatMap((each) => callsNamed(each, name))];
}

function hasOutsideCallers(file: File, fn: FunctionNode): boolean {
  const isPublic = isInProject(file) && file.project.neighbours.isPublic(file.at(fn).module);
  return isPublic && nameOfRoutine(fn) !== undefined && [...usesOf(file, fn)].includes(undefined);
}

/** The expression that stands for a call's promise in the end, as in `Promise.all([call.catch(log)])`. */
function promiseOf(call: Node): Node {
  const user = consumerOf(call);
  const next =
    user?.type === "MemberExpression" ? callOf(user) : user?.type === "ArrayExpression" ? consumerOf(user) : user;
  const isLink =
    isCall(next) && (user?.type === "MemberExpression" || lastName(receiverOf(next) ?? next) === "Promise");
  return isLink || /^(Logical|Conditional)/.test(next?.type ?? "") ? promiseOf(next ?? call) : call;
}

function isUnused(promise: Node): boolean {
  return /^(ExpressionStatement|UnaryExpression)$/.test(consumerOf(promise)?.type ?? "");
}

/** Whether the project has calls of a function, and none of them goes on before the function has ended. */
export function isAlwaysWaitedFor(linted: File, fn: FunctionNode): boolean {
  const calls = callsOf(wholeOf(linted), fn) ?? [];
  return calls.length > 0 && calls.every((call) => !isUnused(promiseOf(call)));
}

/** Whether a caller waits for a function, and then looks at `name`, or hands on the object that holds it. */
export function hasDependentCaller(linted: File, fn: FunctionNode, name: string, hops = 0): boolean {
  const file = wholeOf(linted);
  const calls = hops > MAX_CALLER_HOPS || hasOutsideCallers(file, fn) ? undefined : callsOf(file, fn);
  return (calls ?? [undefined]).some((call) => {
    // A function that calls itself would overtake itself.
    if (!call || (hops === 0 && contains(fn, call))) return true;
    const promise = promiseOf(call);
    const isDropped = isUnused(promise);
    const caller = enclosingRoutine(call);
    let start = call.range[1];
    for (let outer: Node | undefined = call; outer && outer !== caller; outer = outer.parent)
      if (isLoop(outer) && !isDropped) start = outer.range[0];
    const isLater = (node: Node): boolean => node.range[0] >= start;
    const later = descendants(isDropped ? promise : caller, (node) => !isLater(node)).filter(isLater);
    const holder = receiverOf(call);
    const handsOn = (node: Node): boolean =>
      holder?.type === node.type && isCall(consumerOf(node)) && plainTextOf(node) === plainTextOf(holder);
    if (mayRead(file, later, name) || later.some((root) => descendants(root).some(handsOn))) return true;
    const endsLater = isFunction(caller) && !isDropped && (caller.async || isReturned(promise));
    return endsLater && hasDependentCaller(file, caller, name, hops + 1);
  });
}
