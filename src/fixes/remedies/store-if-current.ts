import { framesOf } from "../../tasks/frames.ts";
import type { TSESTree } from "@typescript-eslint/utils";
import type { Binding } from "../../lower/variables.ts";
import type { LintedFile } from "../../project/file.ts";
import type { Frame, WriteStep } from "../../tasks/steps.ts";
import { allReads } from "../../tasks/values.ts";
import type { Finding } from "../../findings/races/finding.ts";
import { contains, isCall, nameOfRoutine, rootOf, type Node } from "../../syntax/nodes.ts";
import { siblingsOf, statementOf, statementsAfter, suspensionsIn } from "../checks/control-flow.ts";
import { isPrivateMember } from "../checks/declarations.ts";
import { keepsIdentity } from "../checks/identity.ts";
import { isPure } from "../checks/purity.ts";
import { isAvailableAt, isReassigned, isVisibleAt, variablesIn } from "../checks/scopes.ts";
import { natureOfType } from "../checks/values.ts";
import type { Draft } from "../draft.ts";
import { hoistAwait } from "../edit/hoist-await.ts";
import { insertBefore } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

function plainAssignmentOf({ node }: WriteStep): TSESTree.AssignmentExpression | undefined {
  return node.type === "AssignmentExpression" && node.operator === "=" && statementOf(node) ? node : undefined;
}

/** Any other caller of a helper has recorded no choice, and would never see its result stored. */
function hasOneCaller({ outline }: LintedFile, { routine, site }: Frame): boolean {
  const name = nameOfRoutine(routine);
  if (name === undefined) return isCall(routine.parent);
  return site !== undefined && isPrivateMember(name, routine.parent) && outline.members.get(name)?.length === 1;
}

/** Whether every run of the store follows the recording of the choice. */
function followsChoice(file: LintedFile, { trace, act }: Finding, choice: WriteStep): boolean {
  if (choice.frame.routine !== trace.entry) return false;
  const frames = framesOf(act);
  const depth = frames.indexOf(choice.frame);
  const inner = frames.slice(0, depth);
  const outermost = inner.at(-1);
  const position = outermost ? (outermost.site ?? outermost.routine) : act.node;
  const rest = statementsAfter(statementOf(choice.node) ?? choice.node);
  return depth >= 0 && rest.some((node) => contains(node, position)) && inner.every((each) => hasOneCaller(file, each));
}

/** Whether the call leaves its choice alone, and nothing else in it builds on the result or stores a part of it. */
function standsAlone({ trace, act }: Finding, choice: WriteStep): boolean {
  return !trace.steps.some((step) => {
    if (step.id <= choice.id || step === act) return false;
    if (step.kind === "read") return step.id > act.id && act.place.covers(step.place);
    return step.kind === "write" && (step.place.covers(choice.place) || step.value.loaded === true);
  });
}

/** An equal choice says nothing of a result that also depends on another argument, or adds to the one before. */
function dependsOnChoiceAlone(
  { source }: LintedFile,
  { trace, gaps }: Finding,
  store: WriteStep,
  choice: WriteStep,
): boolean {
  const isRead = ({ references }: Binding["variable"]): boolean => references.some((use) => use.isRead());
  const parameters = source.getDeclaredVariables(trace.entry).filter(({ defs }) => defs[0]?.type === "Parameter");
  const reads = [...allReads(store.value), ...gaps.flatMap(({ inputs }) => inputs)];
  return (
    parameters.every((each) => each.name === choice.value.parameter || !isRead(each)) &&
    !reads.some(({ place }) => store.place.covers(place))
  );
}

/** The constant that holds this call's choice where the result is stored. */
function ownChoiceOf({ source }: LintedFile, { frame, node }: WriteStep, choice: WriteStep): Binding | undefined {
  for (let scope: Frame | undefined = frame; scope; scope = scope.lexical) {
    for (const [binding, value] of scope.constants) {
      const isChoice = binding.variable.defs[0]?.type === "Parameter" && value === choice.value;
      if (isChoice && !isReassigned(binding.variable) && isVisibleAt(source, node, binding.variable)) return binding;
    }
  }
  return undefined;
}

/** Whether the expression that the choice was stored in means the same at the store. */
function canNameChoice(file: LintedFile, recorded: Node, choice: WriteStep, store: WriteStep): boolean {
  const root = rootOf(recorded);
  if (!isPure(file, recorded) || !isAvailableAt(file, recorded, store.node)) return false;
  if (root.type === "ThisExpression") return store.frame.self.place === choice.frame.self.place;
  return root === recorded || !variablesIn(file, [recorded]).some(isReassigned);
}

/** `NaN` is not `===` to itself, so that operator is only for types that have no such value. */
function comparisonOf(draft: Draft, recorded: Node, { variable }: Binding): string {
  const type = variable.identifiers[0]?.typeAnnotation?.typeAnnotation;
  const isNoNumber = type?.type === "TSStringKeyword" || natureOfType(draft.file, type) === "object";
  const current = draft.text(recorded);
  return isNoNumber ? `${current} === ${variable.name}` : `Object.is(${current}, ${variable.name})`;
}

/** Moves an `await` out of the store, as the test must come after it. */
function waitFirst(draft: Draft, finding: Finding, { left }: TSESTree.AssignmentExpression, store: Node): boolean {
  const [wait, ...further] = suspensionsIn([store]);
  if (!wait) return true;
  // The holder of a nested field would be read after the wait, when it may be gone.
  const isNested = left.type === "MemberExpression" && left.object !== rootOf(left);
  const hoisted = !isNested && further.length === 0 && hoistAwait(draft, finding, store, wait, "result");
  if (hoisted) insertBefore(draft, store, [hoisted]);
  return Boolean(hoisted);
}

/** `this.id = id; this.user = await load(id)` stores the user only `if (this.id === id)`. */
export const storeIfCurrent: Fixer = (draft, finding) => {
  const { file } = draft;
  const { act, earlier } = finding;
  if (act.kind !== "write" || earlier.kind !== "write" || earlier.place === act.place) return false;
  const [recorded, assignment, store] = [
    plainAssignmentOf(earlier)?.left,
    plainAssignmentOf(act),
    statementOf(act.node),
  ];
  // Code after the store would announce a result that was dropped.
  if (!recorded || !assignment || !store || !siblingsOf(store) || statementsAfter(store).length > 0) return false;
  if (!followsChoice(file, finding, earlier) || !standsAlone(finding, earlier)) return false;
  if (!dependsOnChoiceAlone(file, finding, act, earlier) || !keepsIdentity(file, earlier.place)) return false;

  const own = ownChoiceOf(file, act, earlier);
  if (!own || !canNameChoice(file, recorded, earlier, act) || !waitFirst(draft, finding, assignment, store))
    return false;
  draft.insert(store.range[0], `if (${comparisonOf(draft, recorded, own)}) `);
  return true;
};
