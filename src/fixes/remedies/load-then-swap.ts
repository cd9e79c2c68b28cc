import type { Finding } from "../../findings/races/finding.ts";
import { passing } from "../../syntax/lookups.ts";
import { contains, type Node } from "../../syntax/nodes.ts";
import { empties, fills } from "../../tasks/claims.ts";
import { framesOf } from "../../tasks/frames.ts";
import { gapsBetween, inSameTurn } from "../../tasks/order.ts";
import type { Traces } from "../../tasks/traces.ts";
import { accessesBetween, writesBeside } from "../checks/accesses.ts";
import { statementOf, statementsAfter, suspensionsIn } from "../checks/control-flow.ts";
import { isWithin } from "../checks/scopes.ts";
import { hoistAwait } from "../edit/hoist-await.ts";
import { insertBefore, takeStatement } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

/** Whether anything counts on the collection being empty while it loads, or puts in what the later `clear` would drop. */
function isUsedMeanwhile(finding: Finding, traces: Traces, refill: Node): boolean {
  const { trace, act } = finding;
  const isUsed = accessesBetween(finding).some((step) => {
    const isInRefill = contains(refill, step.node) || framesOf(step).some(({ site }) => site && contains(refill, site));
    return !isInRefill || gapsBetween(step, act).length > 0;
  });
  const isOwn = (node: Node): boolean => trace.writes.some((write) => write.node === node && write.id > act.id);
  return isUsed || passing(writesBeside(finding, traces), fills).some(({ node }) => node !== act.node && !isOwn(node));
}

/** Two collections that are emptied together would be out of step if one of them were emptied later. */
function isEmptiedAlone({ trace, earlier }: Finding): boolean {
  return !trace.writes.some(
    (write) =>
      write.place !== earlier.place &&
      empties(write) &&
      write.value.constant?.value !== false &&
      inSameTurn(write, earlier),
  );
}

/** Loads the new contents first, and then empties and refills the collection in one turn. */
export const loadThenSwap: Fixer = (draft, finding, traces) => {
  const { earlier, act, site } = finding;
  const clear = statementOf(earlier.node);
  const following = clear ? statementsAfter(clear) : [];
  const index = following.findIndex((node) => contains(node, site));
  const refill = following[index];
  if (!clear || !refill || isUsedMeanwhile(finding, traces, refill) || !isEmptiedAlone(finding)) return false;

  // Code that leaves early counts on the collection being empty by then.
  const between = following.slice(0, index);
  if (!between.every(({ type }) => type === "VariableDeclaration" || type === "ExpressionStatement")) return false;
  const [wait, ...further] = suspensionsIn(following.slice(index));
  // The last wait must end before the refill begins, and so can be no part of a callback or helper that fills.
  const isLoadedFirst = wait
    ? contains(refill, wait) && !contains(wait, site)
    : finding.gaps.some((gap) => gap === act.gap && isWithin(between, gap.node));
  if (further.length > 0 || !isLoadedFirst) return false;

  const hoisted = wait && hoistAwait(draft, finding, traces, refill, wait, "loaded");
  if (wait && !hoisted) return false;
  insertBefore(draft, refill, [...(hoisted || []), takeStatement(draft, clear)]);
  return true;
};
