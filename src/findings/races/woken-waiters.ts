import { protectionFromItself } from "../../guards/protection.ts";
import { isRechecked } from "../../guards/rechecks.ts";
import { isPauseName, isRetryCount } from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import { argumentOf, consumerOf, isCall, isFunction, lastName } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { overturns } from "../../tasks/claims.ts";
import { conditionsOf, dependsOn, gapsBetween } from "../../tasks/order.ts";
import type { SuspendStep, TestStep } from "../../tasks/steps.ts";
import { despite, ofDistance, selfOverlap, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";
import { workOf } from "./repeats.ts";

/** A sleep or an event ends for all its waiters at once, where a queue lets them go one by one. */
function wakesAll(gap: SuspendStep): boolean {
  const work = workOf(gap);
  if (!isCall(work)) return false;
  const name = lastName(work.callee);
  const executor = argumentOf(work, 0);
  if (name !== "Promise" || !isFunction(executor)) return name === "once" || (isPauseName(name) && name !== "wait");
  const calls = descendants(executor.body).filter(isCall);
  return calls.some(({ callee }) => lastName(callee) === "once" || apiNamed(lastName(callee)).runs === "timer");
}

function isLoneIf({ node }: TestStep): boolean {
  const statement = consumerOf(node);
  return statement?.type === "IfStatement" && !statement.alternate;
}

/** `if (full) await room(); take()`: all who have waited go on without a second look. */
export function* findWokenWaiters(scene: Scene): Iterable<Race> {
  const { trace } = scene;
  for (const act of trace.writes) {
    const { gap } = act;
    const { test } = (gap && conditionsOf(gap)[0]) || {};
    const overlap =
      test && act.how === "assign" && !dependsOn(act, test) && isLoneIf(test) && selfOverlap(trace, act.place);
    if (!gap || !test || !overlap || isRetryCount(lastName(act.subject))) continue;
    const takes = act.value.constant?.value === true;
    const earlier = test.facts.find(
      (fact) =>
        fact.read.place === act.place &&
        (fact.outcome === "ordered" ? !act.value.constant : takes && !overturns(act, fact)),
    )?.read;
    const gaps = earlier && wakesAll(gap) ? gapsBetween(earlier, act) : [];
    if (!earlier || gaps.length === 0 || isRechecked(trace, earlier, act, act.place)) continue;
    const protection = protectionFromItself(trace, earlier, act, act.place);
    const certainty = weakest(overlap, ofDistance(scene, earlier, act), despite(protection));
    yield { kind: "allWoken", certainty, trace, earlier, gaps, act };
  }
}
