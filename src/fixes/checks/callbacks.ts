import { isAbortName } from "../../models/conventions.ts";
import { lastName, type Node, type Variable } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import type { Draft } from "../draft.ts";
import { canJumpOut } from "./control-flow.ts";
import { mayDeadlock } from "./deadlock.ts";
import { losesNarrowing } from "./narrowing.ts";
import { declaresResource, isSelfContained } from "./scopes.ts";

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

/** Other callers must not fail because the first one gave up. */
export function mayBeAborted(code: readonly Node[]): boolean {
  return code.flatMap((root) => descendants(root)).some((node) => isAbortName(lastName(node)));
}

/** Whether other callers can also take the outcome of a load. */
export function canShareLoad(draft: Draft, code: readonly Node[], result?: Variable): boolean {
  return !mayBeAborted(code) && canBecomeCallback(draft, code, result);
}
