// `return shareLoad(…, async () => { … })`: one caller runs the whole miss, and the others get what it gives.
import { isLogCall } from "../../lower/spellings.ts";
import type { LintedFile } from "../../project/file.ts";
import { contains, isCall, isLoop, lastName, type Node } from "../../syntax/nodes.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import { empties } from "../../tasks/claims.ts";
import type { Traces } from "../../tasks/traces.ts";
import { hasOtherWrite } from "../checks/accesses.ts";
import { mayBeAborted } from "../checks/callbacks.ts";
import { canJumpOut, statementsAfter, suspensionsIn } from "../checks/control-flow.ts";
import { mayDeadlock } from "../checks/deadlock.ts";
import { isBuiltIn } from "../checks/declarations.ts";
import { losesNarrowing } from "../checks/narrowing.ts";
import { endsInPromise } from "../checks/promises.ts";
import { declaresResource, isSameCode, isSelfContained, isWithin, mentionsOf } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { arrowOf, callWith } from "../edit/callback.ts";
import { statement, wrapStatements } from "../edit/statements.ts";
import type { Fill } from "./fill.ts";
import type { Inputs } from "./keys.ts";
import { effectsIn, resultOf } from "./outcomes.ts";
import { assignsOuterLocal, type Opening } from "./share-value.ts";

function alwaysLeaves(node: Node | null | undefined): boolean {
  if (node?.type === "BlockStatement") return alwaysLeaves(node.body.at(-1));
  if (node?.type === "IfStatement") return alwaysLeaves(node.consequent) && alwaysLeaves(node.alternate);
  if (node?.type === "TryStatement")
    return alwaysLeaves(node.block) && (!node.handler || alwaysLeaves(node.handler.body));
  return node?.type === "ReturnStatement" || node?.type === "ThrowStatement";
}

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
  return ownNodes([...code, ...hit]).every((node) => {
    const result = node.type === "ReturnStatement" && !contains(node, store) ? resultOf(node.argument) : undefined;
    const isLookup = isCall(result) && lastName(result.callee) === "get";
    const isCopy =
      isCall(result) || (result !== undefined && descendants(result).some(({ type }) => type === "SpreadElement"));
    return isLookup || !isCopy;
  });
}

/** Whether the code after the miss may look for the value in vain, now that other code can run first. */
function mayFindNothing(file: LintedFile, { act, finding }: Fill, traces: Traces, rest: readonly Node[]): boolean {
  const isBounded =
    act.place.key !== undefined &&
    isCall(act.node) &&
    !isBuiltIn(file, act.place.collection, "Map") &&
    !isBuiltIn(file, act.place.collection, "Set");
  const readsBack =
    mentionsOf(file, rest, act.subject).length > 0 ||
    finding.trace.steps.some(
      (step) => step.kind === "read" && step.id > act.id && step.place === act.place && step.frame !== act.frame,
    );
  return readsBack && (isBounded || hasOtherWrite(finding, traces, empties));
}

export function shareMiss(draft: Draft, fill: Fill, traces: Traces, inputs: Inputs, open: Opening): boolean {
  const { file, source } = draft;
  const { miss, store, fn, act } = fill;
  // Each caller checks its own arguments, and works out what needs no waiting.
  const isOwn = (node: Node): boolean =>
    suspensionsIn([node]).length === 0 &&
    !contains(node, store) &&
    node.type !== "VariableDeclaration" &&
    effectsIn(file, [node], act.subject).length === 0;
  const start = miss.findLastIndex(
    (_, index) =>
      miss
        .slice(0, index)
        .every(
          (each) =>
            isOwn(each) ||
            (each.type === "VariableDeclaration" &&
              suspensionsIn([each]).length === 0 &&
              effectsIn(file, [each]).length === 0),
        ) &&
      (index === 0 || miss[index - 1]?.type === "IfStatement"),
  );
  const code = miss.slice(start);
  const [first, last] = [code[0], code.at(-1)];
  if (!first || !last || fill.decisions.length === 0 || !isWithin(code, store)) return false;
  const keys = inputs.keysAt(first);
  if (!keys || !isHitIdle(file, fill, inputs, keys) || !givesSameToAll(file, fill, code, inputs, keys)) return false;

  const rest = codeAfter(file, fill, last);
  const around = source.getAncestors(first).filter((node) => contains(fn.body, node));
  const isTail = alwaysLeaves(last) || (rest.length === 0 && !around.some(isLoop));
  const leavesLoop = ownNodes(code).some(
    (node) =>
      /^(Break|Continue)Statement$/.test(node.type) &&
      !source
        .getAncestors(node)
        .some((each) => isWithin(code, each) && (isLoop(each) || each.type === "SwitchStatement")),
  );
  if (isTail ? leavesLoop : canJumpOut(source, code) || mayFindNothing(file, fill, traces, rest)) return false;
  if (suspensionsIn(code).some(({ range }) => range[0] >= store.range[1]) || (!isTail && assignsOuterLocal(file, code)))
    return false;
  if (
    !fn.async &&
    !(code.length === 1 && endsInPromise(file, fn, resultOf("argument" in last ? last.argument : undefined) ?? last))
  )
    return false;
  if (fn.async && suspensionsIn(code).length === 0 && !(last.type === "ReturnStatement" && contains(last, store)))
    return false;
  if (
    !isSelfContained(file, code) ||
    losesNarrowing(draft, code, isTail ? [] : rest) ||
    mayBeAborted(code) ||
    mayDeadlock(file, code)
  )
    return false;
  if (
    !isTail &&
    draft.dialect.isTypeScript &&
    act.node.type === "AssignmentExpression" &&
    mentionsOf(file, rest, act.node.left).length > 0
  )
    return false;

  const opening = open(first);
  if (!opening) return false;
  const only = code.length === 1 && first.type === "ReturnStatement" ? first.argument : undefined;
  const mustWait =
    fn.async &&
    (around.some(({ type }) => type === "TryStatement") ||
      declaresResource(around.flatMap((node) => (node.type === "BlockStatement" ? node.body : []))));
  const givesValue = ownNodes(code).some(({ type }) => type === "ReturnStatement");
  const keyword = !isTail || !givesValue ? "await" : mustWait ? "return await" : "return";
  if (only && suspensionsIn([only]).length === 0)
    draft.replace(only.range, callWith(draft, only, opening, arrowOf(draft, only).replace(/^async /, "")));
  else wrapStatements(draft, [first, last], [`${keyword} ${opening}async () => {`], [statement(draft, "})")]);
  return true;
}
