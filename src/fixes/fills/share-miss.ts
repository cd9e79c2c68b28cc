// `return shareLoad(…, async () => { … })`: one caller runs the whole miss, and the others get what it gives.
import { isLogCall } from "../../lower/spellings.ts";
import type { LintedFile } from "../../project/file.ts";
import { consumerOf, contains, isCall, isLoop, lastName, type Node } from "../../syntax/nodes.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import { empties } from "../../tasks/claims.ts";
import type { Traces } from "../../tasks/traces.ts";
import { hasOtherWrite } from "../checks/accesses.ts";
import { canShareLoad, isWorthJoining } from "../checks/callbacks.ts";
import {
  alwaysLeaves,
  canJumpOut,
  isUnconditional,
  statementAround,
  statementsAfter,
  suspensionsIn,
} from "../checks/control-flow.ts";
import { mayDeadlock } from "../checks/deadlock.ts";
import { isBuiltIn } from "../checks/declarations.ts";
import { losesNarrowing } from "../checks/narrowing.ts";
import { endsInPromise } from "../checks/promises.ts";
import { declaresResource, isSameCode, isSelfContained, isWithin, mentionsOf } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { arrowOf, callWith } from "../edit/callback.ts";
import { statement, wrapStatements } from "../edit/statements.ts";
import type { Fill } from "./fill.ts";
import { fallbackOf, siteIn } from "./fill.ts";
import type { Inputs } from "./keys.ts";
import { assignsOuterLocal } from "./locals.ts";
import { effectsIn, resultOf } from "./outcomes.ts";
import type { Opening } from "./share-value.ts";

/** The code of the function that runs after a statement. Nothing is left out but loops around it. */
function codeAfter(file: LintedFile, { fn }: Fill, last: Node): Node[] {
  const around = [...file.source.getAncestors(last), last].filter(
    (node) => node !== fn.body && contains(fn.body, node),
  );
  return around.flatMap((node) => (/Statement$/.test(node.type) || node === last ? statementsAfter(node) : []));
}

/** A caller that joins runs neither branch. So a hit may count itself, but may not do anything for its caller. */
function isHitIdle(file: LintedFile, fill: Fill, inputs: Inputs, keys: readonly Node[]): boolean {
  const { hit, miss, act, finding } = fill;
  const ofMiss = effectsIn(file, miss, act.subject);
  const targetOf = (node: Node): Node =>
    isCall(node)
      ? node.callee
      : "left" in node
        ? node.left
        : "argument" in node && node.argument
          ? node.argument
          : node;
  return effectsIn(file, hit, act.subject).every((effect) => {
    const isOnCache = finding.trace.steps.some(
      (step) => step.node === effect && "place" in step && step.place?.collection === act.place.collection,
    );
    if (isOnCache) return true;
    const isPaired = ofMiss.some(
      (other) =>
        isSameCode(file.source, targetOf(other), targetOf(effect)) &&
        (!isCall(effect) || isSameCode(file.source, other, effect)),
    );
    const takesValue =
      isCall(effect) &&
      !effect.arguments.every(
        (each) => each.type === "Literal" || keys.some((key) => isSameCode(file.source, key, each)),
      );
    return (
      !isPaired && !takesValue && effect.parent?.type === "ExpressionStatement" && !inputs.differsByCall(effect, keys)
    );
  });
}

/** Whether the first caller's result will do for all. Its other arguments may go into the load, as they went into the cache. */
function givesSameToAll(
  file: LintedFile,
  { store, hit }: Fill,
  code: readonly Node[],
  inputs: Inputs,
  keys: readonly Node[],
): boolean {
  const loadEnd = Math.max(
    ...suspensionsIn(code).map(({ range }) => range[1]),
    store.range[1] * Number(suspensionsIn(code).length === 0),
  );
  const nodes = code.flatMap((root) => descendants(root, (node) => !isLogCall(node) && node !== store));
  const decides = (node: Node): boolean => node.parent?.type === "IfStatement" && node.parent.test === node;
  const isLate = (node: Node): boolean => node.type === "Identifier" && node.range[0] >= loadEnd;
  const isKeyPart = (node: Node): boolean =>
    keys.some((key) => mentionsOf(file, code, key).some((each) => contains(each, node)));
  if (nodes.some((node) => (decides(node) || (isLate(node) && !isKeyPart(node))) && inputs.differsByCall(node, keys)))
    return false;
  // A copy that each caller was to get would be one copy for all.
  const handlers = ownNodes(code).filter(({ type }) => type === "CatchClause");
  return ownNodes([...code, ...hit]).every((node) => {
    if (isWithin(handlers, node)) return true;
    const result = node.type === "ReturnStatement" && !contains(node, store) ? resultOf(node.argument) : undefined;
    const isLookup = isCall(result) && lastName(result.callee) === "get";
    const isCopy =
      isCall(result) || (result !== undefined && descendants(result).some(({ type }) => type === "SpreadElement"));
    return isLookup || !isCopy;
  });
}

/** Whether the code after the miss may look for the value in vain, now that other code can run first. */
function mayFindNothing(file: LintedFile, fill: Fill, traces: Traces, rest: readonly Node[]): boolean {
  const { act, finding, frame } = fill;
  const reads = mentionsOf(file, rest, act.subject);
  // Other code could already run after a helper has stored the value, and does at a later wait.
  const [next] = rest.filter((node) => suspensionsIn([node]).some((wait) => isUnconditional(wait, node)));
  const waitsFirst = next !== undefined && reads.length > 0 && reads.every(({ range }) => range[0] >= next.range[1]);
  if (waitsFirst || (act.frame !== frame && act.gap?.frame === act.frame)) return false;
  const isBounded =
    act.place.key !== undefined &&
    isCall(act.node) &&
    !isBuiltIn(file, act.place.collection, "Map") &&
    !isBuiltIn(file, act.place.collection, "Set");
  const readsBack =
    reads.length > 0 ||
    finding.trace.steps.some(
      (step) => step.kind === "read" && step.id > act.id && step.place === act.place && step.frame !== act.frame,
    );
  return readsBack && (isBounded || hasOtherWrite(finding, traces, empties));
}

/** The miss without the checks that it starts with, which each caller still makes on its own arguments. */
function sharedPartOf(file: LintedFile, { miss, store, act }: Fill): readonly Node[] {
  const isWork = (node: Node): boolean =>
    suspensionsIn([node]).length > 0 || contains(node, store) || effectsIn(file, [node], act.subject).length > 0;
  const checks = miss.slice(0, Math.max(0, miss.findIndex(isWork)));
  return miss.slice(checks.findLastIndex(({ type }) => type === "IfStatement") + 1);
}

function leavesLoop({ source }: LintedFile, code: readonly Node[]): boolean {
  const isTarget = (node: Node): boolean => isWithin(code, node) && (isLoop(node) || node.type === "SwitchStatement");
  return ownNodes(code).some(
    (node) =>
      "label" in node && node.type !== "LabeledStatement" && (node.label || !source.getAncestors(node).some(isTarget)),
  );
}

/** Whether the function can go on after the shared code, although another caller may have run that. */
function canGoOn(draft: Draft, fill: Fill, traces: Traces, code: readonly Node[], rest: readonly Node[]): boolean {
  const { file } = draft;
  const { node } = fill.act;
  // TypeScript would no longer know that the field is set.
  const needsNarrowing =
    draft.dialect.isTypeScript &&
    node === fill.store &&
    node.type === "AssignmentExpression" &&
    mentionsOf(file, rest, node.left).length > 0;
  return (
    !needsNarrowing &&
    !canJumpOut(file.source, code) &&
    !assignsOuterLocal(file, code) &&
    !mayFindNothing(file, fill, traces, rest)
  );
}

/** Whether the code waits until the value is stored, and for nothing after that. */
function endsWithStore(file: LintedFile, { fn, store, act, frame, finding }: Fill, code: readonly Node[]): boolean {
  const [waits, last] = [suspensionsIn(code), code.at(-1)];
  const stores = finding.trace.writes.flatMap((write) =>
    write.place === act.place && write.id >= act.id ? (siteIn(frame, write) ?? []) : [],
  );
  const isLastWait = (each: Node): boolean => waits.every(({ range }) => range[0] < each.range[1]);
  // One branch may store and leave, where another has more to load.
  const leavesAtOnce = (each: Node): boolean => {
    const rest = statementsAfter(statementAround(each) ?? each);
    return rest.at(-1)?.type === "ReturnStatement" && suspensionsIn(rest).length === 0;
  };
  if (waits.length > 0)
    return (
      isLastWait(store) || (stores.some(isLastWait) && stores.every((each) => isLastWait(each) || leavesAtOnce(each)))
    );
  const chain = last?.type === "ReturnStatement" && contains(last, store) ? last.argument : undefined;
  return chain !== undefined && chain !== null && (fn.async || endsInPromise(file, fn, chain));
}

/** A `catch`, a `finally` or a `using` around the code must not end before it does. */
function mustBeAwaited(around: readonly Node[]): boolean {
  return around.some(
    (node) => node.type === "TryStatement" || (node.type === "BlockStatement" && declaresResource(node.body)),
  );
}

export function shareMiss(draft: Draft, fill: Fill, traces: Traces, inputs: Inputs, open: Opening): boolean {
  const { file, source } = draft;
  const { store, fn } = fill;
  const code = sharedPartOf(file, fill);
  const [first, last] = [code[0], code.at(-1)];
  if (!first || !last || fill.decisions.length === 0 || !isWithin(code, store)) return false;
  const keys = inputs.keysAt(first)?.keys;
  if (!keys || !isHitIdle(file, fill, inputs, keys)) return false;
  if (!givesSameToAll(file, fill, code, inputs, keys)) return false;

  const rest = codeAfter(file, fill, last);
  const around = source.getAncestors(first).filter((node) => contains(fn.body, node));
  const isTail = alwaysLeaves(last) || (rest.length === 0 && !around.some(isLoop));
  if (isTail ? leavesLoop(file, code) : !canGoOn(draft, fill, traces, code, rest)) return false;
  if (!endsWithStore(file, fill, code) || !isSelfContained(file, code)) return false;
  if (losesNarrowing(draft, code, isTail ? [] : rest) || !isWorthJoining(file, code) || mayDeadlock(file, code))
    return false;

  const opening = open(first);
  if (!opening) return false;
  const only = code.length === 1 && first.type === "ReturnStatement" ? first.argument : undefined;
  if (only && suspensionsIn([only]).length === 0) {
    draft.replace(only.range, callWith(draft, only, opening, arrowOf(draft, only).replace(/^async /, "")));
    return true;
  }
  const wait = code.length === 1 && first.type === "ExpressionStatement" ? first.expression : undefined;
  if (wait?.type === "AwaitExpression") {
    draft.replace(wait.range, callWith(draft, wait, `await ${opening}`, arrowOf(draft, wait)));
    return true;
  }
  const givesValue = isTail && ownNodes(code).some(({ type }) => type === "ReturnStatement");
  const keyword = !givesValue ? "await" : fn.async && mustBeAwaited(around) ? "return await" : "return";
  wrapStatements(draft, [first, last], [`${keyword} ${opening}async () => {`], [statement(draft, "})")]);
  return true;
}

/** `cache.get(id) ?? (await loadAndStore(id))` shares the call of the helper. */
export function shareFallback(draft: Draft, fill: Fill, inputs: Inputs, open: Opening): boolean {
  const { store, lookup, act, decisions } = fill;
  const wait = consumerOf(store);
  const choice = wait && consumerOf(wait);
  const at = statementAround(store);
  if (decisions.length > 0 || store === act.node || wait?.type !== "AwaitExpression" || !choice || !at) return false;
  if (fallbackOf(choice) !== wait || !contains(choice, lookup) || suspensionsIn([store]).length > 0) return false;
  const { keys, force } = inputs.keysAt(at) ?? {};
  const opening = keys && !force && !inputs.differsByCall(store, keys) && canShareLoad(draft, [wait]) && open(at);
  if (opening) draft.replace(wait.range, callWith(draft, wait, `await ${opening}`, arrowOf(draft, wait)));
  return Boolean(opening);
}
