import { gapsBetween } from "../flow/order.ts";
import type { Finding } from "../races/finding.ts";
import { contains, isCall, type Node } from "../syntax/nodes.ts";
import { hasComments, isPure, siblingsOf, statementOf, suspensionsIn } from "./code.ts";
import { makeConcurrent } from "./concurrent-map.ts";
import type { Draft } from "./draft.ts";
import type { Fixer } from "./fixer.ts";
import { isAvailableAt, isReassigned, variablesIn } from "./scopes.ts";
import { hoistAwait } from "./update.ts";

/** The constant that this call registered, if the removal can name it too. */
function ownEntryOf({ file }: Draft, { trace, earlier, act }: Finding): Node | undefined {
  const { node } = earlier;
  const value = node.type === "AssignmentExpression" ? node.right : isCall(node) ? node.arguments[1] : undefined;
  if (
    value?.type !== "Identifier" ||
    variablesIn(file, [value]).some(isReassigned) ||
    !isAvailableAt(file, value, act.node)
  )
    return undefined;
  const isReplaced = trace.writes.some(
    (write) => write.place === act.place && write.how === "assign" && write.node !== node && write.node !== act.node,
  );
  return isReplaced ? undefined : value;
}

/** `map.delete(k)` becomes `if (map.get(k) === mine) map.delete(k)`, and likewise for a field or a record. */
export const removeIfOwn: Fixer = (draft, finding) => {
  const { node, subject } = finding.act;
  const statement = statementOf(node);
  const own = ownEntryOf(draft, finding);
  const target =
    node.type === "AssignmentExpression" ? node.left : node.type === "UnaryExpression" ? node.argument : undefined;
  const key = isCall(node) ? node.arguments[0] : undefined;
  const probe = target ?? key;
  if (!statement || !own || !probe || !siblingsOf(statement) || !isPure(draft.source, probe)) return false;
  const current = target ? draft.text(target) : `${draft.text(subject)}.get(${draft.text(probe)})`;
  draft.insert(statement.range[0], `if (${current} === ${draft.text(own)}) `);
  return true;
};

/** `map.delete(k)` becomes `map.remove(k, mine)`. */
export const remove: Fixer = (draft, finding) => {
  const { node, subject, place } = finding.act;
  const own = ownEntryOf(draft, finding);
  const key = isCall(node) && statementOf(node) ? node.arguments[0] : undefined;
  if (!own || !key || hasComments(draft.source, node.range)) return false;
  draft.replace(node.range, `${draft.text(subject)}.remove(${draft.text(key)}, ${draft.text(own)})`);
  return makeConcurrent(draft, place.collection);
};

/** Loads the new contents first, and then empties and refills the collection in one turn. */
export const loadThenSwap: Fixer = (draft, { trace, earlier, act, site }) => {
  const clear = statementOf(earlier.node);
  const siblings = clear && siblingsOf(clear);
  const fill = siblings?.find((statement) => contains(statement, site));
  if (!clear || !siblings || !fill) return false;
  const between = siblings.slice(siblings.indexOf(clear) + 1, siblings.indexOf(fill));
  const isTouched = trace.steps.some(
    (step) =>
      "place" in step &&
      step.place.collection === earlier.place &&
      step.id > earlier.id &&
      !contains(fill, step.node) &&
      gapsBetween(step, act).length > 0,
  );
  // Code that leaves early, or fills under a condition, counts on the collection being empty by then.
  const isStraight = between.every(({ type }) => type === "VariableDeclaration" || type === "ExpressionStatement");
  const [wait, ...further] = suspensionsIn(draft.source, [fill]);
  const waitsAfter = suspensionsIn(draft.source, siblings.slice(siblings.indexOf(fill) + 1)).length > 0;
  if (
    isTouched ||
    !isStraight ||
    further.length > 0 ||
    waitsAfter ||
    (!wait && suspensionsIn(draft.source, between).length === 0)
  )
    return false;

  const hoisted = wait ? hoistAwait(draft, fill, wait, "loaded") : "";
  if (hoisted === undefined) return false;
  draft.remove(clear);
  draft.insertBefore(fill, [hoisted, draft.text(clear)].filter(Boolean));
  return true;
};
