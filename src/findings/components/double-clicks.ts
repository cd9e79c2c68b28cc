// A handler goes by state that it changes only after its request, so a second click finds the same and asks again.
import { isPauseName, isReadingName, makesResource } from "../../models/conventions.ts";
import {
  consumerOf,
  contains,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  unwrap,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { textOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { areDisabled, isClaimed } from "./busy-flags.ts";
import { areHeldByChildren } from "./children.ts";
import { controlsOf } from "./controls.ts";
import { asksUser } from "./dialogs.ts";
import type { ClickKind, ComponentRace } from "./race.ts";
import { isBrief } from "./race.ts";
import type { Run, TimedStore, Wait } from "./run.ts";
import type { Read } from "./sources.ts";
import { requestedWith, sourcesOf, wholeOf } from "./sources.ts";
import type { Start } from "./starts.ts";
import { calledName, liesIn } from "./state.ts";

/** Whether a store adds to a list or a count. */
export function adds(run: Run, { node, how, value, state }: TimedStore): boolean {
  if (
    how === "newest" &&
    !isFunction(value) &&
    (!isCall(node) || /^(push|unshift|add)$/.test(lastName(node.callee) ?? ""))
  )
    return true;
  const results = isFunction(value) ? resultsOf(value) : [value];
  const isOnOld = (): boolean =>
    how === "newest" || sourcesOf(run, value).reads.some((read) => state && liesIn(read.state.path, state.path));
  return (
    results.some(
      (result) =>
        (result.type === "ArrayExpression" && result.elements.length > 1) ||
        (result.type === "BinaryExpression" && /^[+-]$/.test(result.operator)) ||
        (isCall(result) && /^(concat|add)$/.test(lastName(result.callee) ?? "")),
    ) && isOnOld()
  );
}

/** A test that the store makes fail: of a list or a count that it adds to, or of a flag that it raises. */
function checkUndoneBy(run: Run, wait: Wait, store: TimedStore): Read | undefined {
  if (wait.before.tests.length === 0) return undefined;
  const isRaised =
    literalOf(store.value) === true || (store.how === "replaces" && sourcesOf(run, store.value).answers.length > 0);
  const isAdded = adds(run, store);
  return wait.before.tests
    .filter(({ waits }) => waits === 0)
    .flatMap(({ node }) => sourcesOf(run, node).reads.map((read) => [read, node] as const))
    .find(([read, test]) => {
      if (!store.state || !liesIn(read.state.path, store.state.path)) return false;
      const isPlain = read.state.path === store.state.path && consumerOf(read.node)?.type !== "BinaryExpression";
      return isPlain ? isRaised && mustBeEmpty(read.node, test, wait) : isAdded;
    })?.[0];
}

/** Whether the run gets to its wait only while a value is falsy. */
function mustBeEmpty(value: Node, test: Node, wait: Wait): boolean {
  const branch = consumerOf(test);
  if (
    branch?.type !== "IfStatement" ||
    !contains(test, value) ||
    (branch.alternate && descendants(branch).filter(({ type }) => type === "AwaitExpression").length > 1)
  )
    return false;
  const negation = consumerOf(value)?.type === "UnaryExpression" ? consumerOf(value) : undefined;
  // `if (!done && …) { wait }`, or `if (done || …) return`.
  const operator = negation ? "&&" : "||";
  let part = negation ?? value;
  for (
    let user = consumerOf(part);
    user?.type === "LogicalExpression" && user.operator === operator;
    user = consumerOf(part)
  )
    part = user;
  return part === unwrap(test) && (negation !== undefined) === contains(branch.consequent, wait.node);
}

/** A number, a position or a page that the request takes from state which moves on only with the answer. */
function countSentBy(run: Run, wait: Wait, late: readonly TimedStore[]): Read | undefined {
  // `colours[rows.length % colours.length]` repeats anyway.
  const isCyclic = (user: Node | undefined): boolean => user?.type === "BinaryExpression" && user.operator === "%";
  if (!late.some((store) => adds(run, store))) return undefined;
  return requestedWith(run, [wait]).find(
    (read) =>
      !isCyclic(consumerOf(read.node)) &&
      late.some((store) => {
        if (!store.state || !liesIn(read.state.path, store.state.path)) return false;
        const isCounted =
          /\.(length|size|reduce|at|\*.*)$/.test(read.state.path) ||
          descendants(statementAround(read.node)).some((node) => calledName(node) === "max");
        const isNumber =
          read.state.path === store.state.path &&
          (store.value.type === "UpdateExpression" ||
            (isFunction(store.value) ? resultsOf(store.value) : [store.value]).some(
              ({ type }) => type === "BinaryExpression",
            ));
        return (
          (isCounted && adds(run, store)) || (isNumber && late.some((other) => other !== store && adds(run, other)))
        );
      }),
  );
}

function statementAround(node: Node): Node {
  while (node.parent && !/Statement$|Declaration$/.test(node.type)) node = node.parent;
  return node;
}

export function findDoubleClick(run: Run, start: Start): ComponentRace<ClickKind>[] {
  const { file } = run;
  const [wait] = run.waits;
  if (
    start.by !== "handler" ||
    !wait ||
    !isCall(wait.work) ||
    isPauseName(calledName(wait.work)) ||
    asksUser(wait.work) ||
    isBrief(wait.work)
  )
    return [];
  const early = run.stores.filter(({ waits }) => waits.length === 0);
  const late = run.stores.filter(
    ({ waits, hasFailed, state }) =>
      waits.length > 0 && !hasFailed && !early.some((other) => other.state?.path === state?.path),
  );
  const checked = late.flatMap((store) => {
    const read = checkUndoneBy(run, wait, store);
    return read ? [[store, read] as const] : [];
  })[0];
  const counted = checked ? undefined : countSentBy(run, wait, late);
  const read = checked?.[1] ?? counted;
  const store = checked?.[0] ?? late.find(({ state }) => state && read && liesIn(read.state.path, state.path));
  if (!read || !store || isClaimed(run, wait)) return [];
  const controls = controlsOf(file, start.code);
  const disabled = areDisabled(run, wait, controls);
  if (disabled === "yes") return [];
  // To load the same thing twice and keep the second does no harm.
  const isRepeatable =
    !late.some((each) => adds(run, each)) &&
    (literalOf(store.value) !== true || isReadingName(calledName(wait.work))) &&
    !makesResource(calledName(wait.work)) &&
    !/\bpost\b/i.test(textOf(wait.work));
  const isSure = disabled === "no" && controls.length > 0 && !isRepeatable && !areHeldByChildren(file, controls);
  return [
    {
      kind: checked ? "clickedTwice" : "sentTwice",
      certainty: isSure ? "sure" : "plausible",
      site: store.node,
      subject: wholeOf(read),
      related: read.node,
      gap: wait.node,
      found: { start, run, store },
    },
  ];
}
