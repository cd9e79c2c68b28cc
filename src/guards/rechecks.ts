import type { Fact } from "../flow/facts.ts";
import { inSameTurn } from "../flow/order.ts";
import type { ReadStep, Step, TestStep } from "../flow/steps.ts";
import type { Trace } from "../flow/trace.ts";
import type { Place } from "../state/place.ts";

function isFresh(read: ReadStep, earlier: Step, act: Step): boolean {
  return read.id > earlier.id && read.gap !== earlier.gap && inSameTurn(read, act);
}

/** `count ?? 0` decides nothing. */
function isDefaulting({ node }: TestStep): boolean {
  const { parent } = node;
  return (
    parent?.type === "LogicalExpression" &&
    parent.left === node &&
    parent.operator !== "&&" &&
    parent.right.type === "Literal"
  );
}

/** The tests that run after the last suspension before an act. */
function lateTests(trace: Trace, earlier: Step, act: Step): TestStep[] {
  return trace.tests.filter(
    (test) =>
      test.id > earlier.id &&
      test.id < act.id &&
      test.gap !== earlier.gap &&
      !isDefaulting(test) &&
      inSameTurn(test, act),
  );
}

/** `mine !== this.generation`: a comparison with something that this call has kept, not with a literal. */
function isIdentityCheck({ outcome, against }: Fact): boolean {
  return (
    (outcome === "equal" || outcome === "unequal" || outcome === "ordered") &&
    !against?.constant &&
    against?.opaque !== true
  );
}

/** Whether the act follows a fresh look at `place`, a generation or identity check, or a check for cancellation. */
export function isRechecked(trace: Trace, earlier: Step, act: Step, place: Place): boolean {
  const { family } = place;
  const isRelated = ({ place: { family: other }, how }: ReadStep): boolean =>
    family.covers(other) || (how !== "value" && other === family.collection);
  return lateTests(trace, earlier, act).some(
    ({ isSignal, facts }) =>
      isSignal ||
      facts.some((fact) => isFresh(fact.read, earlier, act) && (isRelated(fact.read) || isIdentityCheck(fact))),
  );
}

/** Whether the act follows a fresh look at any shared state. That is enough against a sibling that leaves a mark. */
export function looksAgain(trace: Trace, earlier: Step, act: Step): boolean {
  return lateTests(trace, earlier, act).some(
    ({ isSignal, facts }) => isSignal || facts.some(({ read }) => isFresh(read, earlier, act)),
  );
}
