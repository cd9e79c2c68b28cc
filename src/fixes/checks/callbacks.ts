import { isAbortName } from "../../models/conventions.ts";
import type { LintedFile } from "../../project/file.ts";
import { consumerOf, isCall, isWaitedFor, lastName, type Node, receiverOf, type Variable } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import type { Draft } from "../draft.ts";
import { canJumpOut } from "./control-flow.ts";
import { mayDeadlock } from "./deadlock.ts";
import { losesNarrowing } from "./narrowing.ts";
import { declaresResource, isDeclaredIn, isSelfContained, isWithin, variablesIn } from "./scopes.ts";

/** Whether code means the same in a function that the runtime calls, and that other callers wait for. */
export function canBecomeCallback(draft: Draft, code: readonly Node[], result?: Variable): boolean {
  const { file, source } = draft;
  return (
    isSelfContained(file, code, result) &&
    !declaresResource(code) &&
    !canJumpOut(source, code) &&
    !losesNarrowing(draft, code) &&
    !mayDeadlock(file, code)
  );
}

/** Whether code waits for a promise that was started before it. A caller that skips the code would abandon its own. */
function waitsForEarlierWork(file: LintedFile, code: readonly Node[]): boolean {
  const isWaited = (node: Node): boolean => {
    const user = consumerOf(node);
    if (user?.type === "ArrayExpression" || user?.type === "SpreadElement") return isWaited(user);
    return (
      isWaitedFor(node) ||
      (isCall(user) && lastName(receiverOf(user) ?? user) === "Promise" && lastName(user.callee) !== "resolve")
    );
  };
  return variablesIn(file, code).some(
    (variable) =>
      variable.scope.block.type !== "Program" &&
      !isDeclaredIn(code, variable) &&
      variable.references.some(({ identifier }) => isWithin(code, identifier) && isWaited(identifier)),
  );
}

/** Whether a caller loses nothing by joining. It must not fail because the first one gave up. */
export function isWorthJoining(file: LintedFile, code: readonly Node[]): boolean {
  const names = code.flatMap((root) => descendants(root)).map(lastName);
  return !names.some(isAbortName) && !waitsForEarlierWork(file, code);
}

/** Whether other callers can also take the outcome of a load. */
export function canShareLoad(draft: Draft, code: readonly Node[], result?: Variable): boolean {
  return isWorthJoining(draft.file, code) && canBecomeCallback(draft, code, result);
}
