import type { Finding } from "../../findings/races/finding.ts";
import type { LintedFile } from "../../project/file.ts";
import { consumerOf, contains, enclosingRoutine, type Node } from "../../syntax/nodes.ts";
import type { WriteStep } from "../../tasks/steps.ts";
import type { Traces } from "../../tasks/traces.ts";
import { isNullish } from "../../tasks/values.ts";
import { hasOtherWrite } from "../checks/accesses.ts";
import { siblingsOf, suspensionsIn } from "../checks/control-flow.ts";
import { canReadLater, isPure, readsWhatOthersChange } from "../checks/purity.ts";
import { isWithin } from "../checks/scopes.ts";
import { isWaitIndependent, updateOf } from "../checks/update.ts";
import { hoistAwait } from "../edit/hoist-await.ts";
import { insertBefore, takeStatement } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

function removesValue({ how, value }: WriteStep): boolean {
  return how === "delete" || how === "clear" || isNullish(value);
}

/** A later read may find nothing, where the code counts on a value. */
function mayFindNothing(finding: Finding, traces: Traces): boolean {
  const user = consumerOf(finding.earlier.node);
  const hasDefault = user?.type === "LogicalExpression" && user.operator !== "&&";
  return !hasDefault && hasOtherWrite(finding, traces, removesValue);
}

/** Whether the declaration that holds the read can move down past the code that waits. */
function canMoveDown(file: LintedFile, finding: Finding, declaration: Node, passed: readonly Node[]): boolean {
  if (declaration.type !== "VariableDeclaration" || declaration.declarations.length !== 1) return false;
  const [{ id, init }] = declaration.declarations;
  if (!init || id.type !== "Identifier" || !isPure(file, init, finding.act.subject)) return false;
  // A function declaration is hoisted, so it can be called from the code that waits.
  const isUsedEarly = file.variables
    .bindingOf(id)
    ?.variable.references.some(
      ({ identifier }) =>
        isWithin(passed, identifier) ||
        (enclosingRoutine(identifier) !== enclosingRoutine(id) && !contains(finding.act.node, identifier)),
    );
  return !isUsedEarly && canReadLater(file, finding, [init], passed);
}

/** `n += await f()` becomes `const result = await f(); n += result`, and a read in an earlier statement moves down. */
export const readAfterWait: Fixer = (draft, finding, traces) => {
  const { act, earlier } = finding;
  const update = updateOf(finding);
  if (!update || !siblingsOf(update.last) || !isWaitIndependent(finding)) return false;
  // Writing back what was just read would do nothing.
  if ((act.kind === "write" && act.value.read === earlier) || mayFindNothing(finding, traces)) return false;

  const { first, last, steps } = update;
  const [wait, ...further] = suspensionsIn([last]);
  if (wait && (contains(wait, earlier.node) || further.some((node) => !contains(wait, node)))) return false;
  if (first !== last && !canMoveDown(draft.file, finding, first, [...steps.slice(1), ...(wait ? [wait] : [])])) {
    return false;
  }
  if (first !== last && readsWhatOthersChange(draft.file, finding, traces, [first])) return false;
  const hoisted = wait && hoistAwait(draft, finding, traces, last, wait, "result");
  if (wait && !hoisted) return false;
  insertBefore(draft, last, [...(hoisted || []), ...(first === last ? [] : [takeStatement(draft, first)])]);
  return true;
};
