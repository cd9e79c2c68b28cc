// All that can set off a function of a component, through the functions of its file that call it.
import { isReadingName } from "../../models/conventions.ts";
import { isSynchronousIterator } from "../../models/iterators.ts";
import { viewRoleOf } from "../../models/libraries.ts";
import { roleOfCallback } from "../../project/callbacks.ts";
import type { File } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  callOf,
  consumerOf,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  isInLoop,
  isReturned,
  isWaitedFor,
  nameOfRoutine,
  type Node,
  type Routine,
} from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { attributeAround, type Control, controlsOf } from "./controls.ts";
import { nameOfHandler, usesOfFunction } from "./functions.ts";
import { isInMarkup, isInReactiveStatement, type Start, startByUse, watchersNaming } from "./starts.ts";
import { calledName, isRenderer, isSingleFile, thisHolderOf } from "./state.ts";
import { tagsOf } from "./template.ts";

export interface Triggers {
  readonly controls: readonly Control[];
  /** It runs when the component is made or mounted. */
  readonly runsOnMount: boolean;
  /** The methods on the way to it, which a parent can call through a ref. */
  readonly methods: readonly string[];
}

const MAX_FUNCTIONS = 20;

/** `getTab((tab) => …)` calls back once, with its answer. */
function isAnswerCallback(file: File, start: Start | undefined): boolean {
  const call = start?.by === "handler" ? start.call : undefined;
  return (
    call !== undefined &&
    consumerOf(call)?.type === "ExpressionStatement" &&
    !isInLoop(call) &&
    isReadingName(calledName(call)) &&
    roleOfCallback(file, call, undefined) !== "listener"
  );
}

/** `setup() { …; return { save }; }` only shows a function to the template. */
export function isReturnedBySetUp(use: Node): boolean {
  const holder = consumerOf(use);
  return (
    holder?.type === "Property" &&
    isReturned(holder.parent) &&
    viewRoleOf(nameOfRoutine(enclosingRoutine(use))).setsUp === true
  );
}

/** Nothing if a watcher, a timer or code that we cannot see may call it too. */
export function triggersOf(file: File, code: FunctionNode): Triggers | undefined {
  const [controls, methods, reached]: [Control[], string[], Set<Routine>] = [[], [], new Set([code])];
  let runsOnMount = false;
  for (const fn of reached) {
    if (!isFunction(fn) || viewRoleOf(nameOfRoutine(fn)).setsUp) {
      if (!isFunction(fn) && !isSingleFile(file)) return undefined;
      runsOnMount = true;
      continue;
    }
    const [name, uses, own] = [nameOfHandler(fn), usesOfFunction(file, fn), controlsOf(file, fn)];
    const isUnused = uses.length === 0 && own.length === 0;
    if (isUnused || isExported(fn) || reached.size > MAX_FUNCTIONS || watchersNaming(fn, name).length > 0)
      return undefined;
    controls.push(...own);
    for (const use of uses) {
      if (attributeAround(use) || isInMarkup(use) || isReturnedBySetUp(use)) continue;
      const start = startByUse(file, fn, use);
      const user = consumerOf(use);
      if (start?.by === "once") runsOnMount = true;
      else if (isAnswerCallback(file, start)) reached.add(enclosingRoutine(use));
      else if (use === fn && !isCall(user) && name !== undefined && (start?.by ?? "handler") === "handler") {
        if (!isOfComponentObject(file, fn)) return undefined;
        methods.push(name);
      } else if (start || !isCall(user) || isInReactiveStatement(use) || isSynchronousIterator(calledName(user) ?? ""))
        return undefined;
      else if (isInLoop(use) && !isWaitedFor(callOf(use) ?? use)) return undefined;
      else if (isRenderer(file, enclosingRoutine(use))) return undefined;
      else reached.add(enclosingRoutine(use));
    }
  }
  return { controls, runsOnMount, methods };
}

export function isExported(fn: FunctionNode): boolean {
  const holder = consumerOf(fn);
  const declaration = holder?.type === "VariableDeclarator" ? holder.parent : fn;
  return declaration.parent.type.startsWith("Export");
}

const rendersMarkup = memoized((holder: Node): boolean =>
  descendants(holder).some(({ type }) => type === "JSXElement"),
);

/** A method of a component, as opposed to one of a store or a service. */
export function isOfComponentObject(file: File, fn: FunctionNode): boolean {
  const holder = thisHolderOf(fn.body);
  if (holder?.type === "ObjectExpression") return isSingleFile(file);
  return holder !== undefined && (tagsOf(file).length > 0 || rendersMarkup(holder));
}
