import type { TSESTree } from "@typescript-eslint/utils";
import { lastName, unwrap, type Node } from "../syntax/nodes.ts";
import { elementOf, liveCollectionOf } from "./collections.ts";
import { evaluate } from "./expressions.ts";
import type { Path } from "./paths.ts";
import { bind } from "./patterns.ts";
import { walk } from "./statements.ts";
import type { LoopStep } from "./steps.ts";
import { awaitValue } from "./tasks.ts";
import { amend, derive, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

/** A body is walked once. That shows every order of steps within one round, and between a round and what surrounds it. */
export function walkLoop(walker: Walker, node: Node, label: string | undefined): void {
  const mark = walker.exits.length;
  const walkBody = (body: Node): void => {
    walk(walker, body);
    const continues = walker.takeExits(mark, (exit) => exit.kind === "continue" && (exit.label ?? label) === label);
    walker.join([walker.path, ...continues.map(({ path }) => path)]);
  };

  if (node.type === "ForOfStatement" || node.type === "ForInStatement") {
    walkForEach(walker, node, walkBody);
  } else if (node.type === "DoWhileStatement") {
    walkBody(node.body);
    walker.assume(node.test, evaluate(walker, node.test), false);
  } else if (node.type === "WhileStatement" || node.type === "ForStatement") {
    walkWhile(walker, node, walkBody);
  }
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

function walkForEach(
  walker: Walker,
  node: TSESTree.ForOfStatement | TSESTree.ForInStatement,
  walkBody: (body: Node) => void,
): void {
  const iterable = evaluate(walker, node.right);
  const subject = unwrap(node.right);
  const isAsync = node.type === "ForOfStatement" && node.await;
  // `for…in` fixes its keys at the start, and an async iterable is no collection of ours.
  const isStream = isAsync && !iterable.elements && !(iterable.place && walker.file.kinds.of(iterable.place, subject));
  const walked = node.type === "ForInStatement" || isStream ? derive([iterable], { parts: [iterable] }) : iterable;
  if (isAsync && !liveCollectionOf(walker, walked)) awaitValue(walker, node, derive([iterable]), "await");

  const before = walker.path;
  overElements(walker, node, subject, walked, "for-of", (loop) => {
    if (isAsync && loop) awaitValue(walker, node, derive([iterable]), "await");
    const element = elementOf(walker, subject, walked, loop, false);
    const declared = node.left.type === "VariableDeclaration" ? node.left.declarations[0]?.id : undefined;
    bind(
      walker,
      declared ?? node.left,
      isAsync ? amend(element, { loaded: true }) : element,
      declared ? undefined : node,
    );
    walkBody(node.body);
  });
  walker.join([before, walker.path]);
}

function walkWhile(
  walker: Walker,
  node: TSESTree.WhileStatement | TSESTree.ForStatement,
  walkBody: (body: Node) => void,
): void {
  const { test } = node;
  const { init, update } = node.type === "ForStatement" ? node : { init: null, update: null };
  if (init?.type === "VariableDeclaration") walk(walker, init);
  else if (init) evaluate(walker, init);
  forgetCounter(walker, update);

  const before: Path | undefined = walker.path;
  const round = (): void => {
    if (test) walker.assume(test, evaluate(walker, test), true);
    walkBody(node.body);
    if (update) evaluate(walker, update);
  };
  const indexed = node.type === "ForStatement" ? indexedCollection(walker, node) : undefined;
  if (indexed) overElements(walker, node, indexed, evaluate(walker, indexed), "index", round);
  else round();

  // The test that ends the loop is made afresh, after every suspension in the body.
  walker.join([before, walker.path]);
  if (test) walker.assume(test, evaluate(walker, test), false);
  else walker.path = undefined;
}

/** The one round stands for all, so the counter is not its first value. */
function forgetCounter(walker: Walker, update: Node | null): void {
  const counter =
    update?.type === "UpdateExpression" ? update.argument : update?.type === "AssignmentExpression" && update.left;
  if (counter && counter.type === "Identifier") bind(walker, counter, derive([evaluate(walker, counter)]));
}

/** `list` in `for (…; i < list.length; i++)`, unless the body steers `i` itself. */
function indexedCollection(walker: Walker, { test, update }: TSESTree.ForStatement): Node | undefined {
  if (test?.type !== "BinaryExpression" || test.operator !== "<" || !update) return undefined;
  // The length may have been put in a variable.
  const binding = walker.file.variables.bindingOf(test.right);
  const bound = (binding && !binding.reassigned ? binding.initial : undefined) ?? unwrap(test.right);
  if (bound.type !== "MemberExpression" || lastName(bound) !== "length") return undefined;
  const writes = walker.file.variables.bindingOf(test.left)?.variable.references.filter((use) => use.isWrite());
  const isSteered = writes?.some(({ identifier, init }) => !init && identifier.parent !== update) ?? true;
  const list = unwrap(bound.object);
  return !isSteered && walker.file.places.ofExpression(list) ? list : undefined;
}
