// Where the work that code waits for is done. That says how long the wait is, and so whether anything gets in.
import { isBridgeName, isRemoteName, isRequestAddress, startsProcess } from "../models/conventions.ts";
import { isSynchronousIterator } from "../models/iterators.ts";
import { apiNamed, WORKPLACES } from "../models/libraries.ts";
import {
  argumentOf,
  type CallNode,
  consumerOf,
  headOf,
  isCall,
  isFunction,
  isGivenFunction,
  isReturned,
  isWaitedFor,
  lastName,
  literalOf,
  type Node,
  receiverOf,
  rootOf,
  unwrap,
} from "../syntax/nodes.ts";
import { functionsAround } from "../syntax/routines.ts";
import { descendants } from "../syntax/traverse.ts";
import { runsOnDevice } from "./applications.ts";
import { calleeOf } from "./callees.ts";
import type { File } from "./file.ts";
import { initialValueOf } from "./imports.ts";
import { isAmongPackages, packageBehind } from "./packages.ts";
import { givesPlainValue } from "./waits.ts";

/**
 * `remote`: another machine or program, which can take seconds. `local`: the device itself, which answers before its
 * user can act again. `unknown`: code that cannot be seen.
 */
export type Destination = "remote" | "unknown" | "local";

const MAX_DEPTH = 6;
const MAX_FUNCTIONS = 40;

/** These only pass on what their receiver or their arguments give. */
const PASSING = /^(then|catch|finally|all|allSettled|race|resolve|reject|Promise|pipe|subscribe|unwrap)$/;

/** `client`, `users` and `list` for `client.users().list`. */
function namesAlong(callee: Node): string[] {
  const node = unwrap(callee);
  if (isCall(node)) return namesAlong(node.callee);
  return [...(node.type === "MemberExpression" ? namesAlong(node.object) : []), lastName(node) ?? ""];
}

function textAtStart(argument: Node | undefined): string | undefined {
  const text = argument?.type === "TemplateLiteral" ? argument.quasis[0]?.value.raw : literalOf(argument);
  return typeof text === "string" ? text : undefined;
}

function destinationByModel(file: File, { callee }: CallNode): Destination | undefined {
  const from = packageBehind(file, callee);
  const head = rootOf(headOf(callee));
  const names = file.variables.bindingOf(head) ? [] : namesAlong(callee);
  const global = file.places.ofGlobal(names[0] ?? "") ? names[1] : names[0];
  return WORKPLACES.find(({ packages, globals }) => isAmongPackages(packages, from) || globals.includes(global ?? ""))
    ?.where;
}

function destinationByName(file: File, call: CallNode): Destination {
  const names = namesAlong(call.callee);
  const [first = "", , third] = names;
  // A desktop program gives its page an object on `window`, through which that calls the main process.
  if (names.some(isBridgeName) || (third !== undefined && file.places.ofGlobal(first))) return "local";
  const address = textAtStart(argumentOf(call, 0));
  const isRequest =
    isRequestAddress(address) ||
    (address?.startsWith("/") === true && receiverOf(call) !== undefined) ||
    (names.at(-1) === "json" && call.arguments.length === 0);
  return isRequest || names.some(isRemoteName) || startsProcess(names.at(-1)) ? "remote" : "unknown";
}

function isInExecutor(node: Node): boolean {
  return functionsAround(node).some((fn) => consumerOf(fn)?.type === "NewExpression");
}

/** `load()` in `await load()`, and in `return withSpinner(load())`. */
function isAwaited(call: Node): boolean {
  const user = consumerOf(call);
  return isWaitedFor(call) || isReturned(call) || (isCall(user) && !isGivenFunction(user) && isAwaited(user));
}

/** The function of the project that a call runs, or the expression that wraps it, as in `load = memoize(…)`. */
function codeBehind(file: File, call: CallNode): Node | undefined {
  if (call.type === "NewExpression") return undefined;
  const callee = calleeOf(file, call);
  const wrapped = callee ? undefined : initialValueOf(file, call.callee);
  return callee ?? (isCall(wrapped) ? wrapped.arguments.map(unwrap).find(isFunction) : undefined);
}

/** `const pending = load(); await Promise.all([pending])` waits for `load`. */
function withStoredWork(file: File, work: Node): Node[] {
  const [list] = isCall(work) && PASSING.test(lastName(work.callee) ?? "") ? work.arguments : [];
  const names = list?.type === "ArrayExpression" ? list.elements : [list ?? work];
  const stored = names.flatMap((name) => (name && file.variables.bindingOf(name)?.initial) ?? []);
  return [work, ...stored.filter((value) => !isFunction(value))];
}

/** The farthest place that some work leads to, through the functions of the project. It reads other files. */
export function destinationOf({ project }: File, works: readonly Node[]): Destination {
  const file = project.whole.linted;
  const depths = new Map(works.flatMap((work) => withStoredWork(file, work)).map((work) => [work, 0]));
  let isUnknown = works.some((work) => !isCall(work) && work.type !== "ImportExpression");
  for (const [code, depth] of depths) {
    for (const call of descendants(code).filter(isCall)) {
      const counts = call === code || isAwaited(call);
      const isKept = /^(VariableDeclarator|AssignmentExpression)$/.test(consumerOf(call)?.type ?? "");
      if (!counts && depth > 0 && !isKept && !isInExecutor(call)) continue;
      const name = lastName(call.callee) ?? "";
      // A promise that was made elsewhere may stand for any work.
      isUnknown ||= name === "then" && !isCall(receiverOf(call));
      // So may a function that is handed over by its name.
      isUnknown ||= counts && isSynchronousIterator(name) && !isGivenFunction(call);
      if (PASSING.test(name) || isSynchronousIterator(name) || givesPlainValue(call)) continue;
      const inner = counts || !isKept ? codeBehind(file, call) : undefined;
      if (inner) {
        if (depth >= MAX_DEPTH || depths.size >= MAX_FUNCTIONS) isUnknown = true;
        else if (!depths.has(inner)) depths.set(inner, depth + 1);
        continue;
      }
      const byModel = destinationByModel(file, call);
      const found = byModel ?? (counts ? destinationByName(file, call) : undefined);
      if (found === "remote") return found;
      isUnknown ||= found === "unknown" || apiNamed(name).runs === "timer";
    }
  }
  return isUnknown ? "unknown" : "local";
}

/** A server or a page mostly waits for other machines, and a program on a device for that device. */
export function likelyDestinationOf(file: File, works: readonly Node[]): Destination {
  const destination = destinationOf(file, works);
  return destination === "unknown" && runsOnDevice(file) ? "local" : destination;
}
