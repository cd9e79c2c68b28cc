import type { TSESTree } from "@typescript-eslint/utils";
import { rootOf, type Node } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { isFirstAfter, isWholeBody } from "../checks/control-flow.ts";
import { isPure } from "../checks/purity.ts";
import { isAvailableAt, isSameCode } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { removeStatement, replaceStatements, statement } from "./statements.ts";

/** An atomic operation that stands for a test and the write that follows it. */
export interface Fused {
  readonly call: string;
  /** What to put after the call, so that it gives the outcome of the old test. */
  readonly comparison: string;
}

function dereferencedIn(code: Node): Node[] {
  return descendants(code).flatMap((node) => (node.type === "MemberExpression" && !node.optional ? [node.object] : []));
}

/**
 * Whether the operands of a write can be evaluated along with a test, whatever its outcome.
 * `job.id` may throw where the test used to keep a missing `job` away, unless the test or a type shows that it is there.
 */
export function canEvaluateWith(draft: Draft, test: Node, operands: readonly Node[], state?: Node): boolean {
  const { file, source, dialect } = draft;
  const proven = dereferencedIn(test);
  const isThere = (object: Node): boolean => {
    if (proven.some((other) => isSameCode(source, other, object))) return true;
    if (object.type === "TSNonNullExpression") return false;
    const binding = file.variables.bindingOf(rootOf(object));
    return dialect.isTypeScript || !binding || (binding.home.type === "Program" && !binding.reassigned);
  };
  return operands.every(
    (node) => isPure(file, node, state) && isAvailableAt(file, node, test) && dereferencedIn(node).every(isThere),
  );
}

/** Replaces the test of an `if`, and the write that is the first thing to follow when it has the given outcome. */
export function fuse(
  draft: Draft,
  branch: TSESTree.IfStatement,
  store: Node,
  outcome: boolean,
  { call, comparison }: Fused,
): boolean {
  if (outcome && isWholeBody(branch, store)) {
    replaceStatements(draft, branch, branch, statement(draft, call));
    return true;
  }
  if (!isFirstAfter(branch, store, outcome)) return false;
  draft.replace(branch.test.range, `${call.startsWith("await ") ? `(${call})` : call} ${comparison}`);
  removeStatement(draft, store);
  return true;
}
