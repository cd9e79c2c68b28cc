import type { Place } from "../project/place.ts";
import { between } from "../syntax/lookups.ts";
import { consumerOf, contains, type Node, unwrap } from "../syntax/nodes.ts";
import type { Fact } from "../tasks/facts.ts";
import { decides, inSameTurn, otherOutcomesOf, reaches } from "../tasks/order.ts";
import { placeAt, type ReadStep, type Step, type TestStep } from "../tasks/steps.ts";
import type { Trace } from "../tasks/trace.ts";

/** `count ?? 0` decides nothing. */
function isDefaulting({ node }: TestStep): boolean {
  const parent = consumerOf(node);
  return (
    parent?.type === "LogicalExpression" &&
    unwrap(parent.left) === node &&
    parent.operator !== "&&" &&
    unwrap(parent.right).type === "Literal"
  );
}

/** `if (!x || x.id !== loaded.id) x = loaded` stores whatever is new, so it keeps no second caller out. */
function readsThatAskIfChanged(act: Step): ReadStep[] {
  if (act.kind !== "write" || !act.conditions) return [];
  const { facts } = act.conditions.test;
  const asksIfChanged =
    facts.some(({ read, outcome, certain }) => outcome === "absent" && !certain && read.place === act.place) &&
    facts.some(
      ({ read, outcome, against }) => outcome === "unequal" && against?.loaded && act.place.covers(read.place),
    );
  return asksIfChanged ? facts.map(({ read }) => read) : [];
}

/** A `finally` block runs whichever way a test in its `try` went. */
function runsRegardless({ node, frame }: Step, test: TestStep): boolean {
  for (let inner: Node = node; inner.parent && inner !== frame.routine; inner = inner.parent) {
    const { parent } = inner;
    if (parent.type === "TryStatement" && parent.finalizer === inner)
      return contains(parent, test.node) && !contains(inner, test.node);
  }
  return false;
}

/** A test in another branch, or in a helper that only another branch calls, is never asked before the act. */
function isOnTheWay(trace: Trace, test: TestStep, act: Step): boolean {
  return [test, ...otherOutcomesOf(trace, test)].some((outcome) => reaches(outcome, act));
}

/** Whether a test after the last suspension before an act asks for a signal, or learns a fresh fact that `counts`. */
function hasLateTest(trace: Trace, earlier: Step, act: Step, counts: (fact: Fact, test: TestStep) => boolean): boolean {
  const isLate = (step: Step): boolean => step.id > earlier.id && step.gap !== earlier.gap && inSameTurn(step, act);
  return between(trace.tests, ({ id }) => id, earlier.id + 1, act.id).some((test) =>
    test.isSignal
      ? isLate(test) && !runsRegardless(act, test)
      : test.facts.some(
          (fact) =>
            fact.read.place.root.kind !== "store" &&
            !isDefaulting(test) &&
            isLate(fact.read) &&
            isLate(test) &&
            counts(fact, test) &&
            isOnTheWay(trace, test, act),
        ),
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

/** A test of other state guards an act only if it can stop the act, or choose its value. */
function bearsOn(trace: Trace, test: TestStep, { read }: Fact, act: Step): boolean {
  const place = placeAt(act)?.collection.family;
  const isOfAct = place !== undefined && (place.covers(read.place.family) || read.place.family.covers(place));
  return isOfAct || (act.kind === "write" && act.value.sources.includes(read)) || decides(trace, test, act);
}

/** Whether the act follows a fresh look at `place`, a generation or identity check, or a check for cancellation. */
export function isRechecked(trace: Trace, earlier: Step, act: Step, place: Place): boolean {
  const { family } = place;
  const isRelated = ({ place: { family: other }, how }: ReadStep): boolean =>
    family.covers(other) || (how !== "value" && how !== "has" && other === family.collection);
  const idle = readsThatAskIfChanged(act);
  return hasLateTest(
    trace,
    earlier,
    act,
    (fact, test) =>
      !idle.includes(fact.read) && (isRelated(fact.read) || (isIdentityCheck(fact) && bearsOn(trace, test, fact, act))),
  );
}

/** Whether the act follows a fresh look at any shared state. That is enough against a sibling that leaves a mark. */
export function looksAgain(trace: Trace, earlier: Step, act: Step): boolean {
  const isOfAnswer = ({
    read: {
      place: { root },
    },
  }: Fact): boolean => root.kind === "foreign" && root.isAnswer === true && root !== placeAt(act)?.root;
  return hasLateTest(
    trace,
    earlier,
    act,
    (fact, test) => (!isOfAnswer(fact) || isIdentityCheck(fact)) && bearsOn(trace, test, fact, act),
  );
}
