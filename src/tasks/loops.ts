import type { ForEach, While } from "../lower/operations.ts";
import type { Node } from "../syntax/nodes.ts";
import { elementOf, liveCollectionOf } from "./collections.ts";
import { evaluate } from "./expressions.ts";
import { bind } from "./patterns.ts";
import { walk } from "./statements.ts";
import type { LoopStep } from "./steps.ts";
import { awaitValue } from "./tasks.ts";
import { amend, derive, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

/** A body is walked once. That shows every order of steps within one round, and between a round and what surrounds it. */
export function walkLoop(walker: Walker, loop: ForEach | While): void {
  const { body, label } = loop;
  const mark = walker.exits.length;
  const walkBody = (): void => {
    walk(walker, body);
    const continues = walker.takeExits(mark, (exit) => exit.kind === "continue" && (exit.label ?? label) === label);
    walker.join([walker.path, ...continues.map(({ path }) => path)]);
  };
  if (loop.kind === "forEach") walkForEach(walker, loop, walkBody);
  else walkWhile(walker, loop, walkBody);
  const breaks = walker.takeExits(mark, (exit) => exit.kind === "break" && exit.label === undefined);
  walker.join([walker.path, ...breaks.map(({ path }) => path)]);
}

/** Runs `walkRound` as the body of a loop over `iterable`. */
export function overElements(
  walker: Walker,
  node: Node,
  subject: Node,
  iterable: Value,
  style: LoopStep["style"],
  walkRound: (loop: LoopStep | undefined) => void,
): void {
  const place = liveCollectionOf(walker, iterable);
  const loop = place && walker.loop(node, subject, place, style);
  if (loop) walker.loops.push(loop);
  walkRound(loop);
  if (!loop) return;
  walker.loops.pop();
  loop.end = walker.path?.step;
}

function walkForEach(walker: Walker, each: ForEach, walkBody: () => void): void {
  const { node, over } = each;
  const iterable = evaluate(walker, each.iterable);
  const subject = each.iterable.node;
  const isAsync = over === "awaited values";
  // `for…in` fixes its keys at the start, and an async iterable is no collection of ours.
  const isStream = isAsync && !iterable.elements && !(iterable.place && walker.file.kinds.of(iterable.place, subject));
  const walked = over === "keys" || isStream ? derive([iterable], { parts: [iterable] }) : iterable;
  if (isAsync && !liveCollectionOf(walker, walked)) awaitValue(walker, node, derive([iterable]), "await");
  const before = walker.path;
  overElements(walker, node, subject, walked, "for-of", (loop) => {
    if (isAsync && loop) awaitValue(walker, node, derive([iterable]), "await");
    const element = elementOf(walker, subject, walked, loop, false);
    bind(
      walker,
      each.element,
      isAsync ? amend(element, { loaded: true }) : element,
      each.declaresElement ? undefined : node,
    );
    walkBody();
  });
  walker.join([before, walker.path]);
}

function walkWhile(walker: Walker, { node, start, test, step, testsLast, indexed }: While, walkBody: () => void): void {
  if (start) walk(walker, start);
  // The one round stands for all, so the counter is not its first value.
  const counter = step?.kind === "update" || step?.kind === "assign" ? step.target : undefined;
  if (counter?.kind === "variable") bind(walker, counter, derive([evaluate(walker, counter)]));

  const before = testsLast ? undefined : walker.path;
  const round = (): void => {
    if (test && !testsLast) walker.assume(test.node, evaluate(walker, test), true);
    walkBody();
    if (step) evaluate(walker, step);
  };
  if (indexed && walker.file.places.ofExpression(indexed.node))
    overElements(walker, node, indexed.node, evaluate(walker, indexed), "index", round);
  else round();

  // The test that ends the loop is made afresh, after every suspension in the body.
  walker.join([before, walker.path]);
  if (test) walker.assume(test.node, evaluate(walker, test), false);
  else walker.path = undefined;
}
