import type { Finding } from "../../findings/races/finding.ts";
import type { Node } from "../../syntax/nodes.ts";
import { canJumpOut, siblingsOf, statementOf, statementsFrom } from "../checks/control-flow.ts";
import { declaresResource, isAvailableAt, isSelfContained, isWithin } from "../checks/scopes.ts";
import type { Draft, Edit } from "../draft.ts";
import { statement, wrapStatements } from "./statements.ts";

/** Statements that send or save something, and the one after them that resets it. */
export interface Send {
  readonly code: readonly Node[];
  readonly first: Node;
  readonly last: Node;
  readonly reset: Node;
}

/** The statements from `start` to the act. Nothing unless they hold every wait, and can only fail by throwing. */
export function sendOf({ file, source }: Draft, { act, gaps }: Finding, start: Node | undefined): Send | undefined {
  const reset = statementOf(act.node);
  const code = (reset && start && siblingsOf(reset) && statementsFrom(start, reset)?.slice(0, -1)) ?? [];
  const [first, last] = [code[0], code.at(-1)];
  if (!reset || !first || !last || !isAvailableAt(file, act.node, first)) return undefined;
  if (source.getText(reset).includes("?.")) return undefined;
  const holdsEveryWait = gaps.every(({ node, frame }) => frame !== act.frame || isWithin(code, node));
  const fitsInTry = !canJumpOut(source, code) && isSelfContained(file, code) && !declaresResource(code);
  return holdsEveryWait && fitsInTry ? { code, first, last, reset } : undefined;
}

/** Puts the statements `before` ahead of the send, and `undo` in a `catch` around it. */
export function undoOnFailure(
  draft: Draft,
  { first, last, reset }: Send,
  before: readonly string[],
  undo: readonly string[],
  edits: readonly Edit[] = [],
): void {
  const error = draft.freshName("error", reset);
  const handler = [...undo, `throw ${error}`].map((code) => draft.style.indent + statement(draft, code));
  wrapStatements(draft, [first, last], [...before, "try {"], [`} catch (${error}) {`, ...handler, "}"], edits);
}
