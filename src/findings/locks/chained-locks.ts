import { mayRemove, type Write } from "../../lower/stored-names.ts";
import { isReleaseFunctionName } from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import {
  argumentOf,
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  isFunction,
  lastName,
  type Node,
  type Routine,
  type Variable,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { escapeOf, holdOfHandle } from "./holds.ts";
import type { Leak } from "./leaks.ts";

/** The `new Promise((resolve) => (release = resolve))` that gives a variable its only value. */
function promiseSettledBy({ references }: Variable): Node | undefined {
  const [write, other] = references.filter((use) => use.isWrite() && !use.init);
  const executor = write && enclosingRoutine(write.identifier);
  if (other || !isFunction(executor) || !write?.writeExpr || !executor.params[0]) return undefined;
  const made = consumerOf(executor);
  const isResolver = lastName(write.writeExpr) === lastName(executor.params[0]);
  return isResolver && made?.type === "NewExpression" && lastName(made.callee) === "Promise" ? made : undefined;
}

/** `const previous = this.tail` ahead of the store, and `await previous` after it. */
function waitsForPredecessor({ outline, variables }: File, routine: Routine, { act, target }: Write): boolean {
  const isAwaited = (use: Node): boolean => consumerOf(use)?.type === "AwaitExpression";
  const isOfTail = (node: Node): boolean => node.type === target.type && plainTextOf(node) === plainTextOf(target);
  return [...outline.summaryOf(routine).locals.values()].some((initial) => {
    const declarator = initial && initial.range[1] <= act.range[0] ? consumerOf(initial) : undefined;
    return (
      declarator?.type === "VariableDeclarator" &&
      descendants(declarator).some(isOfTail) &&
      variables.referencesTo(declarator.id).some(isAwaited)
    );
  });
}

function leakOf(file: File, release: Node): Leak | undefined {
  const binding = file.variables.bindingOf(release);
  const start = binding && promiseSettledBy(binding.variable);
  const routine = start && enclosingRoutine(start);
  if (!start || !isFunction(routine) || binding.home !== routine) return undefined;

  const user = consumerOf(start);
  const mentions = user?.type === "VariableDeclarator" ? file.variables.referencesTo(user.id) : [start];
  const writes = file.outline.writesIn(routine);
  const store = writes.find(({ act }) => mentions.some((mention) => contains(act, mention)));
  // A promise that is taken out again is a busy marker, and is judged as one.
  const isMarker = writes.some(
    ({ act, target }) => mayRemove(act) && lastName(target) === (store && lastName(store.target)),
  );
  const isLock =
    store &&
    !isMarker &&
    file.variables.referencesTo(release).some(callOf) &&
    (isReleaseFunctionName(lastName(release)) || waitsForPredecessor(file, routine, store));
  const escape = isLock && escapeOf(file, holdOfHandle(file, routine, start, release));
  if (!escape) return undefined;
  return {
    kind: escape.how === "failure" ? "heldAfterFailure" : "heldAfterExit",
    certainty: "sure",
    site: start,
    subject: store.target,
    related: escape.node,
    hold: escape.hold,
    isEntangled: false,
  };
}

/** A lock made of promises: each caller stores one for the next to wait for, and resolves it when done. */
export function findBrokenChains(file: File): Leak[] {
  return (file.outline.survey.callers.get("Promise") ?? []).flatMap(([, made]) => {
    const executor = made.type === "NewExpression" ? argumentOf(made, 0) : undefined;
    const writes = isFunction(executor) ? file.outline.summaryOf(executor).writes : [];
    return writes.flatMap(([, target]) => leakOf(file, target) ?? []);
  });
}
