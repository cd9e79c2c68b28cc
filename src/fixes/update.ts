import type { Finding } from "../races/finding.ts";
import { consumerOf, contains, isCall, lastName, unwrap, type Node } from "../syntax/nodes.ts";
import { losesNarrowing, mayDeadlock } from "./closure-safety.ts";
import {
  canJumpOut,
  hasComments,
  indented,
  isPure,
  isPureNode,
  isUnconditional,
  loaderOf,
  ownNodes,
  rangeOf,
  siblingsOf,
  statementOf,
  statementsFrom,
  suspensionsIn,
  withParentheses,
} from "./code.ts";
import { makeConcurrent, natureOfType, natureOfValue, valueTypeOf } from "./concurrent-map.ts";
import type { Draft } from "./draft.ts";
import { otherWriters, type Fixer } from "./fixer.ts";
import { escapingVariables, isAvailableAt, isReassigned, variablesIn } from "./scopes.ts";

/** The statements from the read to the write, if they are in one block and nothing in between writes the place. */
function regionOf({ trace, earlier, act }: Finding): Node[] | undefined {
  const statement = earlier.frame === act.frame ? statementOf(act.node) : undefined;
  const isWrittenBetween = trace.writes.some(
    ({ id, place }) => id > earlier.id && id < act.id && place.collection.covers(act.place),
  );
  return statement && !isWrittenBetween ? statementsFrom(earlier.node, statement) : undefined;
}

/** Moves the one `await` of a statement ahead of it. Gives the declaration that this takes. */
export function hoistAwait(draft: Draft, statement: Node, wait: Node, name: string): string | undefined {
  const isBefore = (node: Node): boolean => node.range[1] <= wait.range[0];
  if (wait.type !== "AwaitExpression" || !isUnconditional(wait, statement)) return undefined;
  const overtaken = ownNodes(draft.source, [statement]).filter(
    (node) => isBefore(node) && !node.type.startsWith("VariableDeclarat"),
  );
  if (!overtaken.every(isPureNode) || !siblingsOf(statement)) return undefined;
  const range = withParentheses(draft.source, wait);
  if (hasComments(draft.source, [range[0], wait.range[0]]) || hasComments(draft.source, [wait.range[1], range[1]]))
    return undefined;
  const local = draft.freshName(name, statement.parent);
  draft.replace(range, local);
  return draft.statement(`const ${local} = ${draft.text(wait)}`);
}

/** `n += await f()` becomes `const result = await f(); n += result`, and a read in an earlier statement moves down. */
export const readAfterWait: Fixer = (draft, finding) => {
  const { source, file } = draft;
  const region = regionOf(finding);
  const [first, statement] = [region?.[0], region?.at(-1)];
  if (!first || !statement || !siblingsOf(statement)) return false;
  const waits = suspensionsIn(source, [statement]);
  const [wait] = waits.filter((node) => !waits.some((outer) => outer !== node && contains(outer, node)));
  if (wait && (waits.some((node) => !contains(wait, node)) || contains(wait, finding.earlier.node))) return false;
  // The awaited work must not have been given the old value by another route.
  if (finding.gaps.some(({ inputs }) => inputs.some(({ place }) => finding.act.place.covers(place)))) return false;

  const moved: string[] = [];
  if (first !== statement) {
    const init =
      first.type === "VariableDeclaration" && first.declarations.length === 1 ? first.declarations[0].init : undefined;
    if (!init || !isPure(source, init)) return false;
    const isUsedEarly = source
      .getDeclaredVariables(first)
      .flatMap(({ references }) => references)
      .some(
        ({ identifier, init: isInit }) =>
          !isInit && (identifier.range[0] < statement.range[0] || (wait !== undefined && contains(wait, identifier))),
      );
    const isUnstable = variablesIn(file, [init]).some(
      (variable) =>
        isReassigned(variable) && !variable.references.some(({ identifier }) => identifier === finding.earlier.node),
    );
    if (isUsedEarly || isUnstable) return false;
    draft.remove(first);
    moved.push(draft.text(first));
  }
  const hoisted = wait ? hoistAwait(draft, statement, wait, "result") : "";
  if (hoisted === undefined) return false;
  draft.insertBefore(statement, [hoisted, ...moved].filter(Boolean));
  return true;
};

function argumentsOfSet({ act, earlier }: Finding): readonly [Node, Node] | undefined {
  const { node } = act;
  const isEntry =
    earlier.place === act.place && isCall(earlier.node) && isCall(node) && lastName(node.callee) === "set";
  return isEntry && node.arguments.length === 2 ? (node.arguments as [Node, Node]) : undefined;
}

/** `map.set(k, (map.get(k) ?? 0) + (await f()))` becomes `map.merge(k, await f(), (a, b) => a + b)`. */
export const merge: Fixer = (draft, finding) => {
  const { act, earlier } = finding;
  const [key, sum] = argumentsOfSet(finding) ?? [];
  if (!key || sum?.type !== "BinaryExpression" || sum.operator !== "+" || regionOf(finding)?.length !== 1) return false;
  const { left, right } = sum;
  const isFromZero =
    left.type === "LogicalExpression" &&
    left.operator === "??" &&
    left.left === earlier.node &&
    draft.text(left.right) === "0";
  // Only for numbers is `0 + x` the same as `x`.
  const isNumber = valueTypeOf(draft, act.place.collection)?.type === "TSNumberKeyword";
  const isIndependent = finding.gaps.every(({ inputs }) => !inputs.some(({ place }) => place === act.place));
  if (!isFromZero || !isNumber || !isIndependent || hasComments(draft.source, act.node.range)) return false;
  const [a, b] = [draft.freshName("total", act.node), draft.freshName("added", act.node)];
  draft.replace(
    act.node.range,
    `${draft.text(act.subject)}.merge(${draft.text(key)}, ${draft.text(right)}, (${a}, ${b}) => ${a} + ${b})`,
  );
  return makeConcurrent(draft, act.place.collection);
};

/** `map.set(k, await f(map.get(k)))` becomes `await map.compute(k, (current) => f(current))`. */
export const compute: Fixer = (draft, finding, traces) => {
  const { source, file } = draft;
  const { act, earlier } = finding;
  const [key, value] = argumentsOfSet(finding) ?? [];
  const region = regionOf(finding);
  const [first, last] = [region?.[0], region?.at(-1)];
  if (!key || !value || !region || !first || !last || act.frame.routine.type === "Program" || !act.frame.routine.async)
    return false;
  // A plain write would make the callback run again, side effects and all.
  if (otherWriters(finding, traces).length > 0 || !isPure(source, key) || !isAvailableAt(file, key, first))
    return false;

  const moved = [...region.slice(0, -1), value];
  const type = valueTypeOf(draft, act.place.collection);
  // `undefined` would remove the entry.
  if (!(natureOfValue(value) ?? natureOfType(draft, type)) || consumerOf(earlier.node)?.type === "TSNonNullExpression")
    return false;
  if (!moved.some((node) => contains(node, earlier.node)) || unwrap(value).type === "SpreadElement") return false;
  if (
    escapingVariables(file, moved).length > 0 ||
    canJumpOut(source, moved) ||
    mayDeadlock(file, moved) ||
    losesNarrowing(draft, moved)
  )
    return false;
  if (hasComments(source, [last.range[0], value.range[0]]) || hasComments(source, [value.range[1], last.range[1]]))
    return false;

  const current = draft.freshName("current", last.parent);
  const replacements = [[earlier.node, current] as const];
  const returned = draft.statement(`return ${indented(draft, value.range, replacements).trimStart()}`);
  const callback =
    first === last
      ? loaderOf(draft, value, current, replacements)
      : draft.lines(last, [
          `async (${current}) => {`,
          indented(draft, [first.range[0], last.range[0]], replacements) + returned,
          "}",
        ]);
  draft.replace(
    rangeOf(region),
    draft.statement(`await ${draft.text(act.subject)}.compute(${draft.text(key)}, ${callback})`),
  );
  return makeConcurrent(draft, act.place.collection);
};
