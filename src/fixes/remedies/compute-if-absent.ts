import type { Finding } from "../../findings/races/finding.ts";
import type { LintedFile } from "../../project/file.ts";
import { consumerOf, isCall, lastName, type Node, receiverOf, unwrap } from "../../syntax/nodes.ts";
import { empties } from "../../tasks/claims.ts";
import type { WriteStep } from "../../tasks/steps.ts";
import type { Traces } from "../../tasks/traces.ts";
import { type Absence, type AbsenceTest, absenceTestAt } from "../checks/absence.ts";
import { hasOtherWrite, isWrittenBetween, writesBeside } from "../checks/accesses.ts";
import { canShareLoad } from "../checks/callbacks.ts";
import { statementOf, statementsAfter, statementsFrom } from "../checks/control-flow.ts";
import { mayBeNamedElsewhere } from "../checks/exposure.ts";
import { canJoin, type Fill, resultOfHit } from "../checks/joining.ts";
import { isPure } from "../checks/purity.ts";
import { declaresResource, isAvailableAt, isSameCode } from "../checks/scopes.ts";
import { commonNature, isSettled, natureOfType, natureOfValue, valueTypeOf } from "../checks/values.ts";
import type { Draft } from "../draft.ts";
import { type Callback, callbackOf } from "../edit/callback.ts";
import { makeConcurrent } from "../edit/concurrent-map.ts";
import { removeStatement, replaceStatements, statement } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

/** `if (hit) …; …load…; map.set(key, value)`, in one function. */
interface CacheFill extends Fill {
  readonly absence: Absence;
  readonly key: Node;
  readonly value: Node;
  /** The variable that holds the result of the lookup. */
  readonly holder: Node | undefined;
  readonly load: Callback;
}

function holderOf(lookup: Node): Node | undefined {
  const consumer = consumerOf(lookup);
  return consumer?.type === "VariableDeclarator" && consumer.id.type === "Identifier" ? consumer.id : undefined;
}

function testOf(file: LintedFile, lookup: Node): AbsenceTest | undefined {
  const holder = holderOf(lookup);
  const use = holder && file.variables.bindingOf(holder)?.variable.references.find((reference) => reference.isRead());
  return absenceTestAt(use?.identifier ?? lookup);
}

/** The expression that a statement stores in `variable`. */
function initializerOf(file: LintedFile, node: Node | undefined, variable: Node): Node | undefined {
  if (node?.type === "VariableDeclaration" && node.declarations.length === 1 && !declaresResource([node])) {
    const [{ id, init }] = node.declarations;
    return id.type === "Identifier" && id.name === lastName(variable) ? (init ?? undefined) : undefined;
  }
  const assignment = node?.type === "ExpressionStatement" ? node.expression : undefined;
  const isPlain = assignment?.type === "AssignmentExpression" && assignment.operator === "=";
  return isPlain && isSameCode(file.source, assignment.left, variable) ? assignment.right : undefined;
}

/** The code from the first wait to the value, which is in the `set` or in the statement before it. */
function loadOf(file: LintedFile, { act, gaps }: Finding, store: Node, value: Node): Callback | undefined {
  const firstGap = gaps.find(({ frame }) => frame === act.frame);
  const region = (firstGap && statementsFrom(firstGap.node, store)) ?? [];
  const isVariable = value.type === "Identifier";
  const last = region.at(isVariable ? -2 : -1);
  const result = isVariable ? initializerOf(file, last, value) : value;
  return last && result && { steps: region.slice(0, region.indexOf(last)), last, result };
}

function cacheFillOf(file: LintedFile, finding: Finding): CacheFill | undefined {
  const { act, earlier } = finding;
  const { routine } = act.frame;
  if (earlier.place !== act.place || earlier.frame !== act.frame || routine.type === "Program" || !routine.async) {
    return undefined;
  }
  const [key, value, ...further] = isCall(act.node) ? act.node.arguments : [];
  const store = statementOf(act.node);
  const found = testOf(file, earlier.node);
  if (!key || !value || further.length > 0 || !store || found?.decides.type !== "IfStatement") return undefined;

  const holder = holderOf(earlier.node);
  const isLookup = (node: Node): boolean =>
    isCall(node) &&
    lastName(node.callee) === "get" &&
    isSameCode(file.source, receiverOf(node), act.subject) &&
    isSameCode(file.source, node.arguments[0], key);
  const isVariable = (node: Node): boolean =>
    node.type === "Identifier" && [holder, value].some((each) => each && lastName(each) === node.name);
  const isValue = (node: Node): boolean => isLookup(unwrap(node)) || isVariable(unwrap(node));
  const load = loadOf(file, finding, store, value);
  return load && { ...found, test: found.decides, store, isValue, key, value, holder, load };
}

/** An invalidation during the load leaves nothing for a later `get` to find. */
function mayReadBackNothing(
  file: LintedFile,
  { store, value, holder }: CacheFill,
  finding: Finding,
  traces: Traces,
): boolean {
  const [next] = statementsAfter(store);
  const result = next?.type === "ReturnStatement" ? next.argument : holder;
  const keepsValue = value.type === "Identifier" && result && lastName(result) === value.name;
  return (
    !keepsValue &&
    (mayBeNamedElsewhere(file, finding.act.place.collection) || hasOtherWrite(finding, traces, mayDropEntry))
  );
}

function mayDropEntry(write: WriteStep): boolean {
  return empties(write) || !write.place.key;
}

/** `computeIfAbsent` goes by `has`. A value that the test takes for a miss was loaded again, and would now be kept. */
function holdsOnlyHits(file: LintedFile, { absence, load }: CacheFill, finding: Finding, traces: Traces): boolean {
  const { earlier, act } = finding;
  if (earlier.kind === "read" && earlier.how === "has") return true;
  const storedByOthers = writesBeside(finding, traces)
    .filter(({ how, node }) => how !== "delete" && how !== "clear" && node !== act.node)
    .map(({ node }) => (isCall(node) ? node.arguments[1] : undefined));
  const nature =
    natureOfType(file, valueTypeOf(file, act.place.collection)) ??
    commonNature([load.result, ...storedByOthers].map((value) => value && natureOfValue(value)));
  return nature === "object" || (nature === "defined" && absence !== "falsy");
}

/** The result now has the map's value type, which must do wherever the loaded value went. */
function keepsType(file: LintedFile, fill: CacheFill, type: Node | undefined): boolean {
  if (!type) return true;
  if (type.type === "TSUnknownKeyword" || /\bPromise(Like)?</.test(file.source.getText(type))) return false;
  const cached = resultOfHit(fill);
  const declared = file.variables.bindingOf(fill.value)?.variable.identifiers[0];
  const expected = [
    cached?.type === "TSAsExpression" ? cached.typeAnnotation : undefined,
    declared === fill.holder ? undefined : declared?.typeAnnotation?.typeAnnotation,
  ];
  if (expected.some((each) => each && !isSameCode(file.source, each, type))) return false;
  return (
    cached?.type !== "TSNonNullExpression" || type.type !== "TSUnionType" || natureOfType(file, type) !== undefined
  );
}

function rewrite(draft: Draft, { store, key, value, load }: CacheFill, map: Node): void {
  const { steps, last, result } = load;
  const call = `await ${draft.text(map)}.computeIfAbsent(${draft.operand(key)}, ${callbackOf(draft, load)})`;
  const uses = draft.file.variables.bindingOf(value)?.variable.references.filter((use) => use.isRead()) ?? [];
  const isValueUsed = last !== store && (last.type !== "VariableDeclaration" || uses.length > 1);
  const target = draft.source.text.slice(last.range[0], result.range[0]).replace(/[(\s]+$/, " ");
  replaceStatements(draft, steps[0] ?? last, last, statement(draft, isValueUsed ? target + call : call));
  if (last !== store) removeStatement(draft, store);
}

/**
 * `const v = await load(); map.set(k, v)` becomes `const v = await map.computeIfAbsent(k, () => load())`.
 * The test before it stays, so a hit costs what it did.
 */
export const computeIfAbsent: Fixer = (draft, finding, traces) => {
  const { file } = draft;
  const { place, subject } = finding.act;
  const fill = cacheFillOf(file, finding);
  // A write of the load's own would count as newer, and keep the result out of the map.
  if (!fill || !canJoin(fill) || isWrittenBetween(finding)) return false;
  if (mayReadBackNothing(file, fill, finding, traces) || !holdsOnlyHits(file, fill, finding, traces)) return false;

  const { steps, last, result } = fill.load;
  const type = valueTypeOf(file, place.collection);
  if (!(isSettled(result) || natureOfType(file, type)) || !keepsType(file, fill, type)) return false;
  // The map and the key are now evaluated before the load.
  const isReady = (node: Node): boolean => isPure(file, node) && isAvailableAt(file, node, steps[0] ?? last);
  if (!isReady(subject) || !isReady(fill.key) || !canShareLoad(draft, [...steps, result])) return false;

  rewrite(draft, fill, subject);
  return makeConcurrent(draft, place.collection, subject);
};
