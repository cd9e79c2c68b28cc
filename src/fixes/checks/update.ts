import type { Finding } from "../../findings/races/finding.ts";
import type { Node } from "../../syntax/nodes.ts";
import { checksOf, isWrittenBetween } from "./accesses.ts";
import { statementOf, statementsFrom } from "./control-flow.ts";

/** The statements from a read to the write that builds on it. */
export interface Update {
  readonly first: Node;
  readonly last: Node;
  /** All but the last. */
  readonly steps: readonly Node[];
}

/** Nothing unless they are in one block. A test of the old value would stay outdated, which only a lock mends. */
export function updateOf(finding: Finding): Update | undefined {
  const { earlier, act } = finding;
  const last = earlier.frame === act.frame ? statementOf(act.node) : undefined;
  if (!last || isWrittenBetween(finding) || checksOf(finding).length > 0) return undefined;
  const region = statementsFrom(earlier.node, last);
  return region?.[0] && { first: region[0], last, steps: region.slice(0, -1) };
}

/** Whether the awaited work was not given the old value, by any route. */
export function isWaitIndependent({ gaps, act }: Finding): boolean {
  return !gaps.some(({ inputs }) => inputs.some(({ place }) => act.place.covers(place)));
}
