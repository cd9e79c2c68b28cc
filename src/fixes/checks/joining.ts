import type { TSESTree } from "@typescript-eslint/utils";
import { isFunction, type Node } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { siblingsOf, statementsAfter, statementsOf } from "./control-flow.ts";

/** How a path goes on: to the code after the test, out of the function with the value or with nothing, or otherwise. */
type Ending = "goesOn" | "value" | "nothing" | "other";

/** A test for a stored value, and the statement that stores one on a miss. */
export interface Fill {
  readonly test: TSESTree.IfStatement;
  readonly holdsWhenAbsent: boolean;
  readonly store: Node;
  /** Whether an expression gives the value. */
  readonly isValue: (node: Node) => boolean;
}

function endingOf({ isValue }: Fill, [next]: readonly Node[]): Ending {
  if (!next) return "goesOn";
  if (next.type !== "ReturnStatement") return "other";
  return !next.argument ? "nothing" : isValue(next.argument) ? "value" : "other";
}

/** Reaching the end of a block is only known to be the end if the block is a function's. */
function endingAfter(fill: Fill, statement: Node): Ending {
  const ending = endingOf(fill, statementsAfter(statement));
  if (ending !== "goesOn") return ending;
  return siblingsOf(statement) && isFunction(statement.parent?.parent) ? "nothing" : "other";
}

function hitBranchOf({ test, holdsWhenAbsent }: Fill): readonly Node[] {
  return statementsOf(holdsWhenAbsent ? test.alternate : test.consequent);
}

/** A hit may count itself or log. One that works on the value, as to count its users, must run for every caller. */
function endingOfHit(fill: Fill): Ending {
  const branch = hitBranchOf(fill);
  const work: Node[] = branch.filter(({ type }) => type === "ExpressionStatement");
  if (work.flatMap((node) => descendants(node)).some(fill.isValue)) return "other";
  return endingOf(
    fill,
    branch.filter((node) => !work.includes(node)),
  );
}

/** What a hit returns. */
export function resultOfHit(fill: Fill): Node | undefined {
  const last = hitBranchOf(fill).at(-1) ?? statementsAfter(fill.test)[0];
  return (last?.type === "ReturnStatement" && last.argument) || undefined;
}

/**
 * A caller that joins a load takes the path of a miss, where it would have had a hit had it come later.
 * So nothing but the load may tell the two paths apart.
 */
export function canJoin(fill: Fill): boolean {
  const { test, holdsWhenAbsent, store } = fill;
  const hit = endingOfHit(fill);
  const isInBranch = statementsOf(holdsWhenAbsent ? test.consequent : test.alternate).includes(store);
  if (!isInBranch) return store.parent === test.parent && hit !== "other" && hit === endingAfter(fill, store);

  const miss = endingOf(fill, statementsAfter(store));
  if (hit === "goesOn" && miss === "goesOn") return true;
  const [ofHit, ofMiss] = [hit, miss].map((ending) => (ending === "goesOn" ? endingAfter(fill, test) : ending));
  return ofHit === ofMiss && ofHit !== "other";
}
