// A call that joins a load would have had a hit, had it come a little later. So the two must come to the same.
import { isLogCall } from "../../lower/spellings.ts";
import { isCopyingName } from "../../models/conventions.ts";
import type { LintedFile } from "../../project/file.ts";
import {
  consumerOf,
  contains,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  isReturned,
  lastName,
  type Node,
  receiverOf,
  rootOf,
  unwrap,
  valueStoredBy,
} from "../../syntax/nodes.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import { absenceTestAt } from "../checks/absence.ts";
import { statementsAfter, suspensionsIn } from "../checks/control-flow.ts";
import { isWritten } from "../checks/declarations.ts";
import { isPureNode } from "../checks/purity.ts";
import { isSameCode, variablesIn } from "../checks/scopes.ts";
import type { Fill } from "./fill.ts";

/** What a `return` gives, without `await` and `Promise.resolve`. */
export function resultOf(node: Node | null | undefined): Node | undefined {
  const value = node ? unwrap(node) : undefined;
  if (value?.type === "AwaitExpression") return resultOf(value.argument);
  const isResolved =
    isCall(value) && lastName(value.callee) === "resolve" && lastName(receiverOf(value) ?? value) === "Promise";
  return isResolved ? resultOf(value.arguments[0]) : value;
}

/** The `return` that comes next after a node, if the function does not just end. */
function returnAfter(file: LintedFile, fn: FunctionNode, node: Node): Node | undefined {
  // `return load().then((value) => { … })` gives what its callback does.
  const callback = enclosingRoutine(node);
  const link = consumerOf(callback);
  const isLastLink = isCall(link) && lastName(link.callee) === "then" && isReturned(link);
  if (callback !== fn && isFunction(callback) && isLastLink && callback.body.type === "BlockStatement")
    return returnAfter(file, callback, node);
  const around = [...file.source.getAncestors(node), node].filter((each) => contains(fn.body, each)).reverse();
  const isOwn = (each: Node): boolean => each.type === "ReturnStatement" && enclosingRoutine(each) === fn;
  const own = around.find(isOwn);
  const following = around.flatMap((each) => (/Statement$|Declaration$/.test(each.type) ? statementsAfter(each) : []));
  return own ?? following.find((each) => isOwn(each) || each.type === "ThrowStatement");
}

/** The constants by which a result may tell its caller that it was the first: `true`, or `{ user, created: true }`. */
function marksOf(file: LintedFile, exit: Node | undefined): string {
  const result = exit?.type === "ReturnStatement" ? resultOf(exit.argument) : undefined;
  if (!result) return exit?.type === "ThrowStatement" ? "throw" : "nothing";
  const parts =
    result.type === "ArrayExpression"
      ? result.elements
      : result.type === "ObjectExpression"
        ? result.properties.map((each) => (each.type === "Property" ? each.value : each))
        : [result];
  return parts.flatMap((part) => (part?.type === "Literal" ? [file.source.getText(part)] : [])).join();
}

/** The parts of some code that do something, other than log. */
export function effectsIn(file: LintedFile, code: readonly Node[], state?: Node): Node[] {
  const isEffect = (node: Node): boolean => {
    if (!isCall(node))
      return (
        /^(Assignment|Update)Expression$/.test(node.type) ||
        (node.type === "UnaryExpression" && node.operator === "delete")
      );
    const name = lastName(receiverOf(node) ?? node.callee) ?? "";
    const isPlain =
      /^(Date|performance|Promise|JSON)$/.test(name) || (node.type === "NewExpression" && /Error$/.test(name));
    return !isPlain && !isLogCall(node) && !isPureNode(file, node, state);
  };
  return code.flatMap((root) => descendants(root, (node) => !isFunction(node) && !isLogCall(node))).filter(isEffect);
}

/** Whether a hit changes the value that it finds, as to count its users. */
function worksOnValue(file: LintedFile, { hit, finding: { trace, act } }: Fill): boolean {
  const isInside = trace.writes.some(
    ({ node, place }) => hit.some((each) => contains(each, node)) && place !== act.place && act.place.covers(place),
  );
  const isOnLocal = (node: Node): boolean =>
    node.type === "MemberExpression" &&
    isWritten(node) &&
    file.variables.bindingOf(rootOf(node))?.home === act.frame.routine;
  return isInside || ownNodes(hit).some(isOnLocal);
}

/** Whether the cache keeps a copy, so that the caller of a miss has the loaded object to itself. */
export function givesOriginalAway(file: LintedFile, { store, fn }: Fill): boolean {
  const exit = returnAfter(file, fn, store);
  const result = exit?.type === "ReturnStatement" ? resultOf(exit.argument) : undefined;
  const copies = (node: Node): boolean =>
    isCall(node) && isCopyingName(lastName(node.callee)) && isSameCode(file.source, node.arguments[0], result);
  return descendants(store).some(copies);
}

export function endsLikeHit(file: LintedFile, fill: Fill): boolean {
  const { hit, store, decisions, fn } = fill;
  const exits = ownNodes(hit).filter(({ type }) => /^(Return|Throw|Continue|Break)Statement$/.test(type));
  if (exits.some(({ type }) => type === "ThrowStatement" || type === "BreakStatement") || worksOnValue(file, fill))
    return false;
  const returns = exits.filter(({ type }) => type === "ReturnStatement");
  const [decision] = decisions;
  const ofHit = exits.length > 0 || !decision ? returns : [returnAfter(file, fn, decision)];
  const ofMiss = marksOf(file, returnAfter(file, fn, store));
  // `name = "magick"; return "magick"` gives the value itself.
  const stored = valueStoredBy(store);
  const isStored =
    stored?.type === "Literal" && typeof stored.value === "string" && file.source.getText(stored) === ofMiss;
  return ofHit.every((exit) => marksOf(file, exit) === (isStored ? "" : ofMiss));
}

/** Whether a hit makes the same call, so that every caller already makes it with the one value. */
export function isMadeOnHit(file: LintedFile, { hit }: Fill, call: Node): boolean {
  return (
    isCall(call) && ownNodes(hit).some((each) => isCall(each) && isSameCode(file.source, each.callee, call.callee))
  );
}

/** Whether a result can be fit for its caller and yet be kept out of the cache, as a private one is. */
export function storesSomeResults(file: LintedFile, { miss, store }: Fill): boolean {
  const [wait] = suspensionsIn(miss);
  const asksIfThere = (test: Node): boolean =>
    descendants(test).some((node) => node.type === "Identifier" && absenceTestAt(node)?.decides === test.parent);
  const givesResult = (node: Node): boolean =>
    node.type === "ReturnStatement" && node.argument !== null && variablesIn(file, [node.argument]).length > 0;
  return ownNodes(miss).some((node) => {
    if (node.type === "LogicalExpression") return contains(node.right, store) && !contains(node, wait ?? store);
    if (node.type !== "IfStatement" || !wait || node.range[0] < wait.range[0] || node.range[0] > store.range[0])
      return false;
    return (contains(node, store) || ownNodes([node]).some(givesResult)) && !asksIfThere(node.test);
  });
}
