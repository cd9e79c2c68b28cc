import { empties } from "../guards/claims.ts";
import { consumerOf, lastName, unwrap, type Node } from "../syntax/nodes.ts";
import { absenceTestAt, type AbsenceTest } from "./absence.ts";
import { losesNarrowing, mayDeadlock } from "./closure-safety.ts";
import {
  canJumpOut,
  hasComments,
  indented,
  isPure,
  isSameCode,
  loaderOf,
  rangeOf,
  siblingsOf,
  statementOf,
  statementsFrom,
} from "./code.ts";
import { makeConcurrent, natureOfType, natureOfValue, valueTypeOf } from "./concurrent-map.ts";
import type { Draft } from "./draft.ts";
import { otherWriters, type Fixer } from "./fixer.ts";
import { escapingVariables, isAvailableAt } from "./scopes.ts";

/** The variable that holds the result of `map.get(key)`. */
function holderOf(lookup: Node): Node | undefined {
  const consumer = consumerOf(lookup);
  return consumer?.type === "VariableDeclarator" && consumer.id.type === "Identifier" ? consumer.id : undefined;
}

function testOf({ file }: Draft, lookup: Node): AbsenceTest | undefined {
  const holder = holderOf(lookup);
  const use = holder && file.variables.bindingOf(holder)?.variable.references.find((reference) => reference.isRead());
  return absenceTestAt(use?.identifier ?? lookup);
}

function returnedBy(statement: Node | null | undefined): Node | undefined {
  const only = statement?.type === "BlockStatement" ? statement.body.at(-1) : statement;
  return (only?.type === "ReturnStatement" && only.argument) || undefined;
}

/** The expression that a statement stores in `variable`. */
function initializerOf(draft: Draft, statement: Node | undefined, variable: Node): Node | undefined {
  if (
    statement?.type === "VariableDeclaration" &&
    statement.declarations.length === 1 &&
    !statement.kind.endsWith("using")
  ) {
    const [{ id, init }] = statement.declarations;
    return id.type === "Identifier" && id.name === lastName(variable) ? (init ?? undefined) : undefined;
  }
  const assignment = statement?.type === "ExpressionStatement" ? statement.expression : undefined;
  const isPlain = assignment?.type === "AssignmentExpression" && assignment.operator === "=";
  return isPlain && isSameCode(draft.source, assignment.left, variable) ? assignment.right : undefined;
}

/**
 * `const v = await load(); map.set(k, v)` becomes `const v = await map.computeIfAbsent(k, () => load())`.
 * The test before it stays, so a hit costs what it did.
 */
export const computeIfAbsent: Fixer = (draft, finding, traces) => {
  const { source, file } = draft;
  const { act, earlier, gaps } = finding;
  const set = statementOf(act.node);
  if (act.kind !== "write" || earlier.kind !== "read" || earlier.place !== act.place || earlier.frame !== act.frame)
    return false;
  if (
    !set ||
    act.node.type !== "CallExpression" ||
    act.node.arguments.length !== 2 ||
    act.value.tasks ||
    act.frame.routine.type === "Program"
  )
    return false;
  const [key, value] = act.node.arguments as [Node, Node];
  const firstGap = gaps.find(({ frame }) => frame === act.frame);
  const region = firstGap && statementsFrom(firstGap.node, set);
  const test = testOf(draft, earlier.node);
  if (!region || test?.decides.type !== "IfStatement" || !isPure(source, key) || !act.frame.routine.async) return false;

  // A caller that joins a load must end as a hit would have.
  const isLookup = (node: Node | undefined): boolean => {
    const call = node && unwrap(node);
    return (
      call?.type === "CallExpression" && isSameCode(source, call.arguments[0], key) && lastName(call.callee) === "get"
    );
  };
  const hit = test.holdsWhenAbsent ? test.decides.alternate : test.decides.consequent;
  const cached = returnedBy(hit);
  if (hit && !isLookup(cached) && !isSameCode(source, cached, holderOf(earlier.node))) return false;
  const siblings = siblingsOf(set) ?? [set];
  const [next, ...further] = siblings.slice(siblings.indexOf(set) + 1);
  if (further.length > 0 || (next && !isLookup(returnedBy(next)) && !isSameCode(source, returnedBy(next), value)))
    return false;
  const isInBranch = set.parent === test.decides || set.parent.parent === test.decides;
  if (!isInBranch && set.parent !== test.decides.parent) return false;

  const isVariable = value.type === "Identifier";
  const last = isVariable ? region.at(-2) : set;
  const loaded = isVariable ? initializerOf(draft, last, value) : value;
  if (!last || !loaded) return false;
  // An invalidation during the load leaves nothing for a later `get` to find.
  const readsBack =
    !isVariable || isLookup(returnedBy(next)) || (!next && !isSameCode(source, value, holderOf(earlier.node)));
  if (readsBack && otherWriters(finding, traces).some(({ write }) => empties(write))) return false;

  const type = valueTypeOf(draft, act.place.collection);
  const nature = natureOfValue(loaded) ?? natureOfType(draft, type);
  const storesOnlyHits =
    earlier.how === "has" || nature === "object" || (nature === "defined" && test.absence !== "falsy");
  if (!storesOnlyHits || !keepsType(draft, type, cached)) return false;

  const steps = region.slice(0, region.indexOf(last));
  const moved = [...steps, loaded];
  const escaping = escapingVariables(file, moved);
  if (escaping.length > 0 || canJumpOut(source, moved) || mayDeadlock(file, moved) || losesNarrowing(draft, moved))
    return false;
  const dropped: [number, number][] = isVariable
    ? [set.range]
    : [
        [set.range[0], loaded.range[0]],
        [loaded.range[1], set.range[1]],
      ];
  if (dropped.some((range) => hasComments(source, range))) return false;
  // The key is now evaluated before the load.
  if (!isAvailableAt(file, key, region[0] ?? set)) return false;
  if (!makeConcurrent(draft, act.place.collection)) return false;

  const [start] = rangeOf(region);
  const loader =
    steps.length === 0
      ? loaderOf(draft, loaded)
      : draft.lines(last, [
          "async () => {",
          indented(draft, [start, last.range[0]]) +
            draft.statement(`return ${indented(draft, loaded.range).trimStart()}`),
          "}",
        ]);
  const call = `await ${draft.text(act.subject)}.computeIfAbsent(${draft.text(key)}, ${loader})`;
  draft.replace(
    [start, last.range[1]],
    isVariable ? draft.textWith(last.range, [[loaded, call]]) : draft.statement(call),
  );
  if (isVariable) draft.remove(set);
  return true;
};

/** The result now has the map's value type, which must be one that a hit was already returned as. */
function keepsType(draft: Draft, type: Node | undefined, cached: Node | undefined): boolean {
  if (!type) return true;
  if (type.type === "TSUnknownKeyword" || /\bPromise(Like)?</.test(draft.text(type))) return false;
  const cast = cached?.type === "TSAsExpression" ? cached.typeAnnotation : undefined;
  if (cast) return isSameCode(draft.source, cast, type);
  return (
    type.type !== "TSUnionType" || natureOfType(draft, type) !== undefined || cached?.type !== "TSNonNullExpression"
  );
}
