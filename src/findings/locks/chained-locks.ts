import { mayRemove } from "../../lower/stored-names.ts";
import { isReleaseFunctionName } from "../../models/conventions.ts";
import { callsNamed } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import {
  consumerOf,
  contains,
  enclosingRoutine,
  isFunction,
  lastName,
  receiverOf,
  type Node,
  type Variable,
} from "../../syntax/nodes.ts";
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
  const escape = store && !isMarker && escapeOf(file, holdOfHandle(file, routine, start, release));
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
  const names = file.outline.calledNames.filter(isReleaseFunctionName);
  const calls = names.flatMap((name) => callsNamed(file, name)).filter((call) => !receiverOf(call));
  const releases = new Map(calls.map(({ callee }) => [file.variables.bindingOf(callee), callee]));
  return [...releases.values()].flatMap((release) => leakOf(file, release) ?? []);
}
