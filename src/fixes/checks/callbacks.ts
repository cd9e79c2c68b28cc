import { isAbortName } from "../../models/conventions.ts";
import { lastName, type Node } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import type { Draft } from "../draft.ts";
import { canJumpOut } from "./control-flow.ts";
import { mayDeadlock } from "./deadlock.ts";
import { losesNarrowing } from "./narrowing.ts";
import { declaresResource, isSelfContained } from "./scopes.ts";

/** Whether code means the same in a function that the runtime calls, and that other callers wait for. */
export function canBecomeCallback(draft: Draft, code: readonly Node[]): boolean {
  const { file, source } = draft;
  return (
    isSelfContained(file, code) &&
    !declaresResource(code) &&
    !canJumpOut(source, code) &&
    !losesNarrowing(draft, code) &&
    !mayDeadlock(file, code)
  );
}

/** Whether other callers can also take the outcome of a load. They must not fail because its first caller gave up. */
export function canShareLoad(draft: Draft, code: readonly Node[]): boolean {
  const names = code.flatMap((root) => descendants(root)).map(lastName);
  return !names.some(isAbortName) && canBecomeCallback(draft, code);
}
