// What sets a function going. The search in guards has to see every caller to rule a race out. This one needs just one
// caller to make a race likely, so it also goes by a function's name.
import { fateOf } from "../guards/waiting.ts";
import { isConnectionName, startsProgram } from "../models/conventions.ts";
import { SERVERS } from "../models/libraries.ts";
import { SOCKET_SERVERS } from "../models/libraries/network.ts";
import type { Server } from "../models/serving.ts";
import { isInLargeApplication, runsOnDevice } from "../project/applications.ts";
import { roleOfCallback } from "../project/callbacks.ts";
import { callsNamed } from "../project/callees.ts";
import { dependsOnAny } from "../project/dependencies.ts";
import type { File } from "../project/file.ts";
import { mayBeMethod } from "../project/routes.ts";
import { usesOf } from "../project/uses.ts";
import { memoized } from "../syntax/lookups.ts";
import {
  callOf,
  consumerOf,
  enclosingRoutine,
  type FunctionNode,
  headOf,
  isCall,
  isFunction,
  isInLoop,
  isWaitedFor,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  receiverOf,
  type Routine,
  unwrap,
} from "../syntax/nodes.ts";
import { isMethod, methodOf } from "../syntax/routines.ts";
import { controlsOf } from "./components/controls.ts";
import { usesOfFunction } from "./components/functions.ts";
import { isRenderer } from "./components/state.ts";
import { declaredHandler, listed } from "./requests/handlers.ts";
import { importersWith } from "./requests/mentions.ts";

const MAX_USES = 20;
const MAX_FILES_WITH_NAME = 30;
const MAX_FILES_OPENED = 14;
const MAX_FUNCTIONS = 45;
/** A request leads through layers of services. A control or a fan-out that far away says little of this function. */
const LEVELS = { far: 7, near: 1 };

function callsByName(file: File, fn: FunctionNode, name: string): Node[] {
  const { project } = file;
  const { neighbours } = project;
  const home = file.at(fn);
  const paths = neighbours.filesWithWord(name, MAX_FILES_WITH_NAME) ?? importersWith(home, name);
  const modules = paths.slice(0, MAX_FILES_OPENED).flatMap((path) => neighbours.moduleAt(path) ?? []);
  const files = new Set([
    home,
    ...modules.filter(({ source }) => source.scopeManager).map((each) => project.fileOf(each)),
  ]);
  const mayBeIt = (callee: Node): boolean => {
    if (callee.type === "MemberExpression") return !isMethod(fn) || mayBeMethod(file, callee, fn);
    return !isMethod(fn) && (file.variables.bindingOf(callee)?.fn ?? fn) === fn;
  };
  return [...files].flatMap((each) => callsNamed(each, name).map(({ callee }) => unwrap(callee))).filter(mayBeIt);
}

const likelyUsesOf = memoized((file: File, fn: FunctionNode): readonly Node[] => {
  const found = new Set<Node>();
  let isOpen = false;
  for (const use of usesOf(file, fn)) {
    if (!use) isOpen = true;
    else if (found.add(use).size === MAX_USES) break;
  }
  const name = nameOfRoutine(fn);
  const guessed = (isOpen || found.size === 0) && name && name !== "constructor" ? callsByName(file, fn, name) : [];
  // `save = debounce(work)` is called as `save`.
  const wrapped = usesOfFunction(file.at(fn), fn).filter(callOf);
  return [...new Set([...found, ...wrapped, ...guessed])].slice(0, MAX_USES);
});

/** A listener or an effect goes at its own pace, whoever has set it up. */
function runsWithItsUser(file: File, use: Node, fn: FunctionNode): boolean {
  const taker = consumerOf(use);
  if (callOf(use) || !isCall(taker)) return callOf(use) !== undefined;
  const role = roleOfCallback(file.at(use), taker, fn);
  return role !== "listener" && role !== "interval" && role !== "locked";
}

/** Whether a test holds for a function, or for one that leads to it through no more than so many calls. */
function isReachedFrom(
  { project }: File,
  routine: Routine,
  levels: number,
  isStart: (file: File, fn: FunctionNode) => boolean,
): boolean {
  const whole = project.whole.linted;
  const depths = new Map([[routine, 0]]);
  if (isFunction(routine) && isStart(whole, routine)) return true;
  for (const [fn, depth] of depths) {
    if (!isFunction(fn) || isRenderer(whole.at(fn), fn)) continue;
    for (const use of likelyUsesOf(whole, fn)) {
      const caller = enclosingRoutine(use);
      // A callback is a part of the function that it is written in.
      const next = use === fn ? depth : depth + 1;
      if (next > levels || depths.has(caller) || !runsWithItsUser(whole, use, fn)) continue;
      if (isFunction(caller) && isStart(whole, caller)) return true;
      if (depths.set(caller, next).size > MAX_FUNCTIONS) return false;
    }
  }
  return false;
}

/** `app.get("/", …)`, or `socket.on("join", …)` and `procedure.mutation(…)` in a package that depends on such a server. */
function isHandedToServer(file: File, use: Node): boolean {
  const call = consumerOf(use);
  const receiver = isCall(call) && !callOf(use) ? receiverOf(call) : undefined;
  if (!isCall(call) || !receiver) return false;
  const name = lastName(call.callee) ?? "";
  if (name === "on") return isConnectionName(lastName(receiver)) && dependsOnAny(file, SOCKET_SERVERS);
  const hasPath = String(literalOf(call.arguments[0])).startsWith("/");
  const takesHandler = ({ packages, registers }: Server): boolean => {
    const handling = listed(registers, name);
    if (!handling || handling.concurrency) return false;
    return handling.followsPath ? hasPath : dependsOnAny(file, packages);
  };
  return !isWaitedFor(call) && SERVERS.some(takesHandler);
}

/** `@Post("/")`, which many frameworks spell alike. */
function isRouteByName(fn: FunctionNode): boolean {
  const names = (methodOf(fn)?.decorators ?? []).map(({ expression }) => lastName(headOf(expression)) ?? "");
  return SERVERS.some(({ decorators }) => names.some((name) => listed(decorators, name)));
}

/** Whether a server's handler leads to a function, so that any two clients can be in it at once. */
export function isServed(file: File, routine: Routine): boolean {
  // On a device, the one client is the program's own page.
  return (
    !runsOnDevice(file) &&
    isReachedFrom(file, routine, LEVELS.far, (whole, fn) => {
      const handler = declaredHandler(whole.at(fn), fn);
      if (handler) return handler.overlaps !== "no";
      return isRouteByName(fn) || [fn, ...likelyUsesOf(whole, fn)].some((use) => isHandedToServer(whole.at(use), use));
    })
  );
}

/** Whether a control on the page calls a function, so that its user can start it again. */
export function isRunByControl(file: File, routine: Routine): boolean {
  return isReachedFrom(file, routine, LEVELS.near, (whole, fn) => controlsOf(whole.at(fn), fn).length > 0);
}

function startsBesideOthers(file: File, use: Node, fn: FunctionNode): boolean {
  const call = callOf(use);
  const user = consumerOf(call ?? use);
  if (!call)
    return (
      isCall(user) &&
      /^(map|flatMap|forEach)$/.test(lastName(user.callee) ?? "") &&
      roleOfCallback(file.at(use), user, fn) === "iterator"
    );
  return (
    user?.type === "ArrayExpression" || (isInLoop(call) && fateOf(call) !== "awaited" && fateOf(call) !== "returned")
  );
}

/** Whether code starts a function for each item of a list, or along with other work, and waits for them only then. */
export function isFannedOut(file: File, routine: Routine): boolean {
  return isReachedFrom(file, routine, LEVELS.near, (whole, fn) =>
    likelyUsesOf(whole, fn).some((use) => startsBesideOthers(whole, use, fn)),
  );
}

/** Whether code starts a function and goes on, so that its next call may find the last still at work. */
export function isLeftRunning(file: File, routine: Routine): boolean {
  const isDropped = (use: Node): boolean =>
    fateOf(callOf(use) ?? use) === "dropped" && isFunction(enclosingRoutine(use));
  return isReachedFrom(file, routine, LEVELS.near, (whole, fn) => likelyUsesOf(whole, fn).some(isDropped));
}

/** Whether nothing in the project names a function. It is then as open to any caller as that of a library. */
export function hasNoCallerYet(file: File, routine: Routine): boolean {
  return isFunction(routine) && usesOf(file, routine)[Symbol.iterator]().next().done === true;
}

/** Whether the start of the program waits for a function, directly or through one other. */
export function isAwaitedAtStartUp({ project }: File, fn: FunctionNode, levels = LEVELS.near): boolean {
  const whole = project.whole.linted;
  return likelyUsesOf(whole, fn).some((use) => {
    const user = consumerOf(use);
    const call = callOf(use) ?? (isCall(user) && lastName(user.callee) === "then" ? user : undefined);
    const caller = enclosingRoutine(use);
    if (!call || !isFunction(caller) || (fateOf(call) !== "awaited" && fateOf(call) !== "returned")) return false;
    const isMain = startsProgram(nameOfRoutine(caller)) && !isMethod(caller);
    return isMain || (levels > 0 && isAwaitedAtStartUp(whole.at(caller), caller, levels - 1));
  });
}

/** Whether a place in a large application is one that nothing leads to as yet: no caller, and no framework. */
export function isUnused(file: File, routine: Routine): boolean {
  return isInLargeApplication(file) && hasNoCallerYet(file, routine) && !isServed(file, routine);
}
