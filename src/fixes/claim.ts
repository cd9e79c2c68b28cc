import { conditionsOf } from "../flow/order.ts";
import { empties } from "../guards/claims.ts";
import { contains } from "../syntax/nodes.ts";
import { canJumpOut, isPure, isSameCode, siblingsOf, statementOf, statementsFrom } from "./code.ts";
import type { Fixer } from "./fixer.ts";
import { isAvailableAt } from "./scopes.ts";

/** Moves a mark ahead of the wait, where a `catch` or `finally` already takes it back. */
export const markFirst: Fixer = (draft, { trace, act, gaps }) => {
  const statement = statementOf(act.node);
  const guard = statement?.parent.parent;
  if (
    !statement ||
    act.kind !== "write" ||
    !act.value.constant ||
    guard?.type !== "TryStatement" ||
    guard.block !== statement.parent
  )
    return false;
  const firstGap = gaps.find(({ frame }) => frame === act.frame);
  const region = firstGap && statementsFrom(firstGap.node, statement);
  const [first] = region ?? [];
  if (!region || !first || first === statement || !isAvailableAt(draft.file, act.node, first)) return false;

  const isUndoneIn = (block: typeof guard.finalizer | undefined): boolean =>
    trace.writes.some(
      (write) => write.place === act.place && empties(write) && statementOf(write.node)?.parent === block,
    );
  const isUndone =
    isUndoneIn(guard.finalizer) || (isUndoneIn(guard.handler?.body) && !canJumpOut(draft.source, region));
  // What the function calls meanwhile must not see the mark early.
  const isSeen = trace.steps.some(
    (step) => step.kind === "read" && step.place === act.place && step.id > (gaps[0]?.id ?? 0) && step.id < act.id,
  );
  const isTested = trace.tests.some(
    ({ facts, frame, id }) => frame !== act.frame && id < act.id && facts.some(({ read }) => read.place === act.place),
  );
  if (!isUndone || isSeen || isTested) return false;
  draft.insertBefore(first, [draft.text(statement)]);
  draft.remove(statement);
  return true;
};

/** Repeats the test that an entry's removal depends on. */
export const checkAgain: Fixer = (draft, { act, earlier }) => {
  const statement = statementOf(act.node);
  const test = conditionsOf(act).find(({ test: { facts } }) => facts.some(({ read }) => read === earlier))?.test.node;
  const decision = test?.parent;
  if (!statement || !test || decision?.type !== "IfStatement" || statement.parent !== decision.consequent) return false;
  if (
    !contains(test, earlier.node) ||
    !isSameCode(draft.source, earlier.subject, act.subject) ||
    !siblingsOf(statement)
  )
    return false;
  if (!isPure(draft.source, test) || !isAvailableAt(draft.file, test, statement)) return false;
  draft.insert(statement.range[0], `if (${draft.text(test)}) `);
  return true;
};
