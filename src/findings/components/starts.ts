// What sets off the code of a component, and so whether two runs of it can overlap.
import type { TSESTree } from "@typescript-eslint/utils";
import { isSynchronousIterator } from "../../models/iterators.ts";
import { apiNamed, viewRoleOf } from "../../models/libraries.ts";
import type { ViewRole } from "../../models/views.ts";
import type { File } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  argumentOf,
  type CallNode,
  callOf,
  consumerOf,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  isSvelteScript,
  keyName,
  lastName,
  literalOf,
  type Node,
  propertyOf,
  receiverOf,
} from "../../syntax/nodes.ts";
import { topLevelOf } from "../../syntax/sources.ts";
import { nameOfHandler, usesOfFunction } from "./functions.ts";
import { waitingIn } from "./signs.ts";
import { isRenderer, isSingleFile, roleOf, thisHolderOf } from "./state.ts";
import { isInTemplate } from "./template.ts";

export interface Start {
  /** A function, or a reactive statement of Svelte. */
  readonly code: Node;
  /** `handler` is for all that a control, a parent or another file may call. */
  readonly by: NonNullable<ViewRole["reruns"]> | "change" | "stream" | "handler" | "once";
  /** The call that registers it. */
  readonly call?: CallNode;
  /** What it watches: a list of values, a source, a stream, or the key of a watcher among Vue's options. */
  readonly source?: Node | undefined;
}

function isReactiveStatement(node: Node): node is TSESTree.LabeledStatement {
  return (
    /^(SvelteReactive|Labeled)Statement$/.test(node.type) && (node as TSESTree.LabeledStatement).label.name === "$"
  );
}

export function isInReactiveStatement(node: Node): boolean {
  while (node.parent && !isReactiveStatement(node)) node = node.parent;
  return isReactiveStatement(node);
}

/** The key of `watch: { id() {} }` or `watch: { id: { handler() {} } }`. */
function watchedKeyOf(use: Node): Node | undefined {
  let property = consumerOf(use);
  if (property?.type === "Property" && keyName(property.key, property.computed) === "handler")
    property = consumerOf(property.parent);
  const section = property?.type === "Property" ? consumerOf(property.parent) : undefined;
  const isWatched = section?.type === "Property" && viewRoleOf(lastName(section.key)).reruns === "source";
  return isWatched && property?.type === "Property" ? property.key : undefined;
}

/** The keys of `watch: { id: "load" }` and `watch: { id: { handler: "load" } }`. */
export function watchersNaming(method: FunctionNode, name: string | undefined): Node[] {
  const section = propertyOf(thisHolderOf(method.body), "watch");
  return (section?.type === "ObjectExpression" && name !== undefined ? section.properties : []).flatMap((each) =>
    each.type === "Property" && literalOf(propertyOf(each.value, "handler") ?? each.value) === name ? [each.key] : [],
  );
}

/** Svelte's parser also gives the functions in the markup, which is read as text like that of the others. */
export function isInMarkup(node: Node): boolean {
  while (node.parent && node.parent.type !== "Program") node = node.parent;
  return node.type.startsWith("Svelte") && !isSvelteScript(node);
}

function startByCall(code: FunctionNode, call: CallNode, use: Node): Start | undefined {
  const { reruns, lifecycle, makesThunk } = roleOf(call);
  const name = lastName(call.callee);
  if (reruns === "listed") {
    const memo = isCall(use) && lastName(use.callee) === "useCallback" ? use : undefined;
    const source = argumentOf(call, 1) ?? (memo && argumentOf(memo, 1));
    const isOnce = source?.type === "ArrayExpression" && source.elements.length === 0;
    return { code, by: isOnce ? "once" : reruns, call, source };
  }
  if (reruns === "source") {
    if (argumentOf(call, 1) !== use) return undefined;
    const isOnce = literalOf(propertyOf(argumentOf(call, 2), "once")) === true;
    return { code, by: isOnce ? "once" : reruns, call, source: argumentOf(call, 0) };
  }
  if (reruns ?? lifecycle) return { code, by: reruns ?? lifecycle ?? "once", call };
  if (name === "subscribe") return { code, by: "stream", call, source: receiverOf(call) };
  // These are a part of the run around them.
  const { runs } = apiNamed(name);
  const isWithin = runs === "then" || runs === "immediate" || runs === "timer" || isSynchronousIterator(name ?? "");
  return isWithin && !makesThunk ? undefined : { code, by: "handler", call };
}

export function startByUse(file: File, code: FunctionNode, use: Node): Start | undefined {
  const user = consumerOf(use);
  if (callOf(use)) return undefined;
  if (isCall(user)) return startByCall(code, user, use);
  const source = watchedKeyOf(use);
  if (source) return { code, by: "source", source };
  const name = user && "key" in user && "computed" in user ? keyName(user.key, user.computed) : undefined;
  const observed = user?.type === "Property" && name === "next" ? consumerOf(user.parent) : undefined;
  if (isCall(observed)) return startByCall(code, observed, use);
  if (user?.type === "MethodDefinition" && user.kind === "constructor") return { code, by: "once" };
  // Angular calls the setter of an input with each new value.
  if (user?.type === "MethodDefinition" && user.kind === "set") return { code, by: "change" };
  const isCalledHere = name !== undefined && usesOfFunction(file, code).some((each) => callOf(each));
  const { lifecycle } = viewRoleOf(name);
  return isCalledHere && !lifecycle && !isInTemplate(file, name) ? undefined : { code, by: lifecycle ?? "handler" };
}

function startsOfFunction(file: File, code: FunctionNode): Start[] {
  const uses = usesOfFunction(file, code);
  const starts = uses.flatMap((use) => startByUse(file, code, use) ?? []);
  const name = nameOfHandler(code);
  starts.push(...watchersNaming(code, name).map((source): Start => ({ code, by: "source", source })));
  const isOpen = uses.length === 0 || (name !== undefined && isInTemplate(file, name));
  if (isOpen) starts.push({ code, by: "handler" });
  // All the handlers of one function are one start.
  return starts.filter(
    (start, index) => start.by !== "handler" || starts.findIndex(({ by }) => by === "handler") === index,
  );
}

/** A composable or a `setup`, of which each run has state of its own. */
function declaresState(file: File, fn: FunctionNode): boolean {
  return file.outline
    .summaryOf(fn)
    .calls.some((call) => roleOf(call).state !== undefined && consumerOf(call)?.type === "VariableDeclarator");
}

/** The code of a file that may wait, each with what starts it. */
export const startsIn = memoized((file: File): readonly Start[] => {
  const routines = new Set(waitingIn(file).map(({ routine }) => routine));
  // A function that is kept behind a wrapper has no name in the outline, so callers are found by its uses.
  for (const routine of routines) {
    if (!isFunction(routine)) continue;
    for (const use of usesOfFunction(file, routine)) if (isCall(consumerOf(use))) routines.add(enclosingRoutine(use));
  }
  const statements = isSingleFile(file) ? topLevelOf(file.source).filter(isReactiveStatement) : [];
  return [
    ...statements.map(({ body }): Start => ({ code: body, by: "tracked" })),
    ...[...routines].flatMap((code) =>
      isFunction(code) && !isRenderer(file, code) && !declaresState(file, code) && !isInMarkup(code)
        ? startsOfFunction(file, code)
        : [],
    ),
  ];
});
