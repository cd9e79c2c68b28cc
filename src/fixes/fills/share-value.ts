// `value = await shareLoad(…, () => load())`: each caller goes on as it did, with the one value.
import type { LintedFile } from "../../project/file.ts";
import { mayTakeTime } from "../../project/waits.ts";
import {
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  isFunction,
  isLoop,
  isReturned,
  lastName,
  type Node,
  receiverOf,
  unwrap,
  valueStoredBy,
  type Variable,
} from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { buildsOnItself } from "../../tasks/accesses.ts";
import type { Step } from "../../tasks/steps.ts";
import { accessesBetween } from "../checks/accesses.ts";
import { canShareLoad } from "../checks/callbacks.ts";
import { siblingsOf, statementAround, statementOf, suspensionsIn } from "../checks/control-flow.ts";
import { wholeOf } from "../checks/project-view.ts";
import { endsInPromise } from "../checks/promises.ts";
import { isPureNode } from "../checks/purity.ts";
import { isAvailableAt, isDeclaredIn, isSameCode, isWithin, mentionsOf, variablesIn } from "../checks/scopes.ts";
import { isSettled, mayBePromiseType } from "../checks/values.ts";
import type { Draft } from "../draft.ts";
import { arrowOf, type Callback, callbackOf, callWith } from "../edit/callback.ts";
import { replaceStatements, statement, wrapStatements } from "../edit/statements.ts";
import type { Fill } from "./fill.ts";
import { fallbackOf, keepsOrLoads } from "./fill.ts";
import { assignsOuterLocal, preparesOuterLocal } from "./locals.ts";
import { effectsIn, isMadeOnHit } from "./outcomes.ts";

/** Gives the start of the call, up to its last argument, for code that begins at a node. */
export type Opening = (at: Node) => string | undefined;

/** The variables that a miss sets from its first wait on. */
function loadedVariables(file: LintedFile, { miss }: Fill, from: Node): Variable[] {
  return variablesIn(file, miss).filter(
    ({ references, scope }) =>
      scope.block.type !== "Program" &&
      references.some(
        (use) => use.isWrite() && isWithin(miss, use.identifier) && use.identifier.range[0] >= from.range[0],
      ),
  );
}

/** Whether code leaves the loaded value as it is, and makes nothing of it that there should be only one of. */
function isRepeatable(file: LintedFile, fill: Fill, code: Node, loaded: readonly Variable[], skipped?: Node): boolean {
  const { store, act } = fill;
  return effectsIn(file, [code], act.subject).every((effect) => {
    if (effect === store || (skipped && contains(skipped, effect)) || isMadeOnHit(file, fill, effect)) return true;
    if (effect.type === "AssignmentExpression" && effect.operator === "=")
      return (
        effect.left.type === "Identifier" || !variablesIn(file, [effect.left]).some((each) => loaded.includes(each))
      );
    const usesLoad =
      suspensionsIn([effect]).length > 0 || variablesIn(file, [effect]).some((each) => loaded.includes(each));
    return !usesLoad && statementOf(effect) !== undefined;
  });
}

/** The expression that a statement puts into a variable, a field or the cache, or returns. */
function valueOf({ store }: Fill, node: Node): Node | undefined {
  if (contains(node, store) && suspensionsIn([store]).length > 0)
    return isCall(store)
      ? store.arguments.find((each) => suspensionsIn([each]).length > 0)
      : "right" in store
        ? store.right
        : undefined;
  if (node.type === "VariableDeclaration")
    return node.declarations.length === 1 ? (node.declarations[0].init ?? undefined) : undefined;
  const assignment = node.type === "ExpressionStatement" ? node.expression : undefined;
  return assignment?.type === "AssignmentExpression" && assignment.operator === "=" ? assignment.right : undefined;
}

/** Whether what is stored is the shared value itself. Otherwise each caller stores an equal record of its own. */
function storesAsItIs(file: LintedFile, { store }: Fill, shared: Node, variable: Variable | undefined): boolean {
  const values = isCall(store) ? store.arguments : [fallbackOf(valueStoredBy(store)), valueStoredBy(store)];
  return values.some(
    (each) =>
      each && (unwrap(each) === unwrap(shared) || (variable && file.variables.bindingOf(each)?.variable === variable)),
  );
}

/** A record such as `{ value, expires }`, with no list or table in it that callers could fill. */
function isPlainRecord(file: LintedFile, { store, act }: Fill): boolean {
  if (store !== act.node) return false;
  const stored = isCall(store) ? store.arguments.at(1) : valueStoredBy(store);
  const value = stored && (file.variables.bindingOf(stored)?.initial ?? stored);
  const made = value ? descendants(value).filter(({ type }) => /^(Array|Object|New)Expression$/.test(type)) : [];
  return value !== undefined && made.every((each) => each === unwrap(value) && each.type === "ObjectExpression");
}

/** `user = user || (await load())` becomes `user ||= await load()`, which plainly builds on no old value. */
function shortenAssignment(draft: Draft, store: Node, wait: Node): boolean {
  if (store.type !== "AssignmentExpression" || store.right.type !== "LogicalExpression") return false;
  draft.replace([store.left.range[1], wait.range[0]], ` ${store.right.operator}= `);
  draft.replace([wait.range[1], store.range[1]], "");
  return store.right.right === wait && draft.dialect.ecmaVersion >= 2021;
}

/** The last statement keeps its place, and gets its value from the shared load. */
function shareResult(draft: Draft, fill: Fill, load: Callback, opening: string): boolean {
  const { steps, last, result } = load;
  const [first] = steps;
  // A promise that was to be stored would be waited for instead.
  const mayBePromise = !isSettled(result) && !isDataCall(draft.file, result) && !isUsedAsData(draft.file, fill, result);
  if (mayBePromise || !canShareLoad(draft, [...steps, result])) return false;
  if (!first) draft.replace(result.range, callWith(draft, result, `await ${opening}`, arrowOf(draft, result)));
  if (keepsOrLoads(fill.store)) return shortenAssignment(draft, fill.store, result);
  const { text } = draft.source;
  const [before, after] = [text.slice(last.range[0], result.range[0]), text.slice(result.range[1], last.range[1])];
  if (first) replaceStatements(draft, first, last, `${before}await ${opening}${callbackOf(draft, load)})${after}`);
  // What stands before the value is now evaluated before the steps.
  return !first || isAvailableBefore(draft.file, last, result, first);
}

function isAvailableBefore(file: LintedFile, last: Node, result: Node, first: Node): boolean {
  const ahead = descendants(last).filter(({ range }) => range[1] <= result.range[0]);
  return (
    last.type === "VariableDeclaration" ||
    ahead.every((node) => isPureNode(file, node) && isAvailableAt(file, node, first))
  );
}

/** `JSON.parse(text)` or `data.user`, or a call of the project that gives no promise. */
function isDataCall(file: LintedFile, result: Node): boolean {
  const value = unwrap(result);
  return value.type === "MemberExpression" || (isCall(value) && !mayTakeTime(wholeOf(file), value));
}

/** Whether a value goes where the declared type, or a use of its members, shows that no promise is expected. */
function isUsedAsData(file: LintedFile, { store, act, fn }: Fill, result: Node): boolean {
  if (store.type !== "AssignmentExpression" || store.right !== result) return false;
  const { type } = file.places.declarationOf(act.place);
  const isMemberUse = (use: Node): boolean => {
    const user = consumerOf(use);
    return user?.type === "MemberExpression" && !/^(then|catch|finally)$/.test(lastName(user) ?? "then");
  };
  if (mentionsOf(file, [fn], store.left).some(isMemberUse)) return true;
  return type !== undefined && file.holds(type) && !mayBePromiseType(file, type);
}

/** The statements run in the shared load, which gives the one variable that the code after them uses. */
function shareVariable(draft: Draft, code: readonly Node[], output: Variable | undefined, opening: string): boolean {
  const [first, last, declaration] = [code[0], code.at(-1), output?.defs[0]?.parent];
  if (!first || !last || !output || declaration?.type !== "VariableDeclaration" || !code.includes(declaration))
    return false;
  const initial = draft.file.variables.bindingOf(output.identifiers[0] ?? first)?.initial;
  if (!initial || !isSettled(initial) || !canShareLoad(draft, code, output)) return false;
  const giving = draft.style.indent + statement(draft, `return ${output.name}`);
  const head = `${declaration.kind} ${output.name} = await ${opening}async () => {`;
  wrapStatements(draft, [first, last], [head], [giving, statement(draft, "})")]);
  return true;
}

/** The part of a miss from its first wait on. */
interface Load {
  /** The miss, or the body of the function that it starts at once. */
  readonly own: readonly Node[];
  readonly waits: readonly Node[];
  /** The statements with the first and the last wait. */
  readonly head: Node;
  readonly tail: Node;
  /** The statements from `head` to the end of its block. */
  readonly block: readonly Node[];
  readonly loaded: readonly Variable[];
}

/** Whether a store is a call of a helper that only assigns, so that a second call with the same value changes nothing. */
function isPlainSetter(file: LintedFile, { store, act, frame, finding }: Fill): boolean {
  const { routine, site } = act.frame;
  if (site !== store || !isFunction(routine) || routine.async || act.gap?.frame !== frame) return false;
  const assigns = (effect: Node): boolean =>
    finding.trace.writes.some((write) => write.node === effect && write.how === "assign" && !buildsOnItself(write));
  return effectsIn(file, [routine.body]).every(assigns);
}

function loadOf(file: LintedFile, fill: Fill): Load | undefined {
  const { act, store, miss, finding } = fill;
  const routine = enclosingRoutine(store);
  const isInline =
    routine === fill.fn || (isCall(routine.parent) && routine.parent.callee === routine && isWithin(miss, routine));
  if (act.how !== "assign" || routine.type === "Program" || !isInline) return undefined;
  if (act.node !== store && !isPlainSetter(file, fill)) return undefined;
  const own = routine === fill.fn ? miss : [routine.body];
  const waits = suspensionsIn(own);
  const [head, tail] = [waits[0], waits.at(-1)].map((wait) => wait && statementAround(wait));
  if (!head || !tail || head.parent !== tail.parent) return undefined;
  if (waits.some(({ type, range }) => type !== "AwaitExpression" || range[0] > store.range[1])) return undefined;

  // Making room belongs with the store that follows it.
  const isMidway = ({ kind, gap }: Step): boolean => kind === "write" && gap !== finding.earlier.gap && gap !== act.gap;
  if (accessesBetween(finding).some(isMidway)) return undefined;
  // Each round of a loop has a load of its own.
  if (file.source.getAncestors(head).some((node) => isLoop(node) && isWithin(miss, node))) return undefined;
  const block = (siblingsOf(head) ?? [head]).filter((node) => node.range[0] >= head.range[0] && isWithin(own, node));
  return { own, waits, head, tail, block, loaded: loadedVariables(file, fill, head) };
}

/** Whether one caller can run `shared`, which is all or most of `code`, and each the rest of the miss. */
function canSplit(
  file: LintedFile,
  fill: Fill,
  { own, loaded }: Load,
  code: readonly Node[],
  shared: readonly Node[],
): boolean {
  const { act, store } = fill;
  const isRest = (node: Node): boolean => node.range[0] >= (code.at(-1) ?? store).range[1];
  const rest = own.flatMap((root) => descendants(root, (node) => !isRest(node))).filter(isRest);
  if (!rest.every((node) => isRepeatable(file, fill, node, loaded)) || assignsOuterLocal(file, shared)) return false;
  if (preparesOuterLocal(file, shared)) return false;
  // `pending--` must not be shared if `pending++` is not.
  const isBookkeeping = (node: Node): boolean =>
    statementOf(node) !== undefined ||
    (!isCall(node) && !variablesIn(file, [node]).some((each) => loaded.includes(each)));
  const outside = effectsIn(file, own, act.subject).filter((each) => !isWithin(code, each) && each !== store);
  const steps = effectsIn(file, code.slice(0, -1));
  // What a hit does too is done for each caller.
  const isForCaller = (node: Node): boolean => statementOf(node) !== undefined && isMadeOnHit(file, fill, node);
  return !steps.some(isForCaller) && (outside.length === 0 || !steps.some(isBookkeeping));
}

/** With `isExact`, only if the cache gets the value of one expression as it is. */
export function shareValue(draft: Draft, fill: Fill, open: Opening, isExact: boolean): boolean {
  const { file } = draft;
  const { act, store } = fill;
  const load = loadOf(file, fill);
  if (!load || !act.value.loaded) return false;
  const { waits, head, tail, block, loaded } = load;

  // What works on the value before it is stored is a part of the load.
  const last =
    block.findLast(
      (node) =>
        node.range[0] <= tail.range[0] || (node.range[1] <= store.range[0] && !isRepeatable(file, fill, node, loaded)),
    ) ?? tail;
  const code = block.slice(0, block.indexOf(last) + 1);
  const steps = code.slice(0, -1);
  const isOneAwait =
    code.length === 1 &&
    waits.every((each) => contains(waits[0] ?? each, each)) &&
    isRepeatable(file, fill, last, loaded, waits[0]);
  const whole = valueOf(fill, last);
  const isMixed = whole !== undefined && contains(whole, fill.lookup);
  const holdsWaits = whole !== undefined && !isMixed && suspensionsIn([last]).every((each) => contains(whole, each));
  const result = isOneAwait && (!holdsWaits || !isExact) ? waits[0] : holdsWaits ? whole : undefined;
  const [output, another] = loaded.filter(
    (each) =>
      each.references.some(({ identifier }) => identifier.range[0] >= last.range[1]) &&
      each.references.some((use) => use.isWrite() && isWithin(code, use.identifier)),
  );
  if (!canSplit(file, fill, load, code, result ? [...steps, result] : code)) return false;
  const isStoredAsItIs = storesAsItIs(file, fill, result ?? last, another ? undefined : output);
  if (isExact ? !result || !isStoredAsItIs : !isStoredAsItIs && !isPlainRecord(file, fill)) return false;

  const opening = open(head);
  if (!opening || (!result && another)) return false;
  return result
    ? shareResult(draft, fill, { steps, last, result }, opening)
    : shareVariable(draft, code, output, opening);
}

/** The statement that makes what is stored, and the expression in it: the store itself, or `list = []` just before it. */
function makingOf(file: LintedFile, { store }: Fill, { block }: Load): readonly [Node, Node] | undefined {
  const assignedIn = (node: Node | undefined): Node | undefined =>
    node?.type === "AssignmentExpression" && node.operator === "=" ? node.right : undefined;
  const index = block.findIndex((node) => node === statementOf(store));
  const [last, before, value] = [
    block[index],
    block[index - 1],
    isCall(store) ? store.arguments[1] : assignedIn(store),
  ];
  const making = before?.type === "ExpressionStatement" ? before.expression : undefined;
  const isOfValue =
    making && "left" in making && value?.type === "Identifier" && isSameCode(file.source, making.left, value);
  const made = isOfValue ? assignedIn(making) : undefined;
  return before && made ? [before, made] : last && value && [last, value];
}

/** What is made after a wait, as in `client = connect(settings)`, is made in the shared load too. */
export function shareStored(draft: Draft, fill: Fill, open: Opening): boolean {
  const { file } = draft;
  const { store, act } = fill;
  const load = loadOf(file, fill);
  const [last, result] = (load && makingOf(file, fill, load)) ?? [];
  if (!load || !last || !result || store !== act.node || act.value.constant) return false;
  const code = load.block.slice(0, load.block.indexOf(last) + 1);
  const steps = code.slice(0, -1);
  if (contains(result, fill.lookup) || !load.waits.every((wait) => isWithin([...steps, result], wait))) return false;
  const opening = steps.length > 0 && canSplit(file, fill, load, code, [...steps, result]) && open(load.head);
  return opening ? shareResult(draft, fill, { steps, last, result }, opening) : false;
}

/** `load().then((value) => cache.set(key, value))` gets its promise from the shared load. */
export function sharePromise(draft: Draft, fill: Fill, open: Opening): boolean {
  const { file } = draft;
  const { act, store, fn, finding } = fill;
  const callback = enclosingRoutine(store);
  const link = consumerOf(callback);
  const load = isCall(link) && lastName(link.callee) === "then" ? receiverOf(link) : undefined;
  if (!isFunction(callback) || !isCall(link) || !isCall(load) || act.node !== store || act.how !== "assign")
    return false;
  const [parameter] = draft.source.getDeclaredVariables(callback);
  if (
    !parameter ||
    enclosingRoutine(link) !== fn ||
    finding.gaps.at(-1)?.node !== link ||
    suspensionsIn([load]).length > 0
  )
    return false;
  let chain: Node = link;
  for (
    let next: Node | undefined = link;
    next;
    next = /^(catch|finally)$/.test(lastName(consumerOf(next) ?? fn) ?? "") ? callOf(consumerOf(next) ?? fn) : undefined
  )
    chain = next;
  // A library's own kind of promise becomes a native one.
  const isDropped = /^(ExpressionStatement|UnaryExpression|AwaitExpression)$/.test(consumerOf(chain)?.type ?? "");
  if (!isDropped && !(fn.async ? isReturned(chain) : endsInPromise(file, fn, chain))) return false;
  const loaded = variablesIn(file, [callback]).filter((each) => isDeclaredIn([callback], each));
  if (!storesAsItIs(file, fill, load, parameter) || !isRepeatable(file, fill, callback.body, loaded)) return false;
  const opening =
    !preparesOuterLocal(file, [load]) && canShareLoad(draft, [load]) && open(statementAround(load) ?? load);
  if (opening) draft.replace(load.range, callWith(draft, load, opening, `() => ${draft.text(load)}`));
  return Boolean(opening);
}
