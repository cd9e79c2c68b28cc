import type { Finding } from "../../findings/races/finding.ts";
import { contains, isCall, lastName, type Node, withWrappers } from "../../syntax/nodes.ts";
import { hasOtherWrite, mayHoldRuntimeLock } from "../checks/accesses.ts";
import { canBecomeCallback } from "../checks/callbacks.ts";
import { isPrivate } from "../checks/declarations.ts";
import { isPure } from "../checks/purity.ts";
import { isAvailableAt, mentionsOf } from "../checks/scopes.ts";
import { isWaitIndependent, updateOf } from "../checks/update.ts";
import { natureOfType, natureOfValue, valueTypeOf } from "../checks/values.ts";
import { callbackOf } from "../edit/callback.ts";
import { makeConcurrent } from "../edit/concurrent-map.ts";
import { replaceStatements, statement } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

/** The key and the value of a `set` that builds on a `get` of the same entry. */
function entryOf({ act, earlier }: Finding): { readonly key: Node; readonly value: Node } | undefined {
  const isMethod = (node: Node, name: string): boolean => isCall(node) && lastName(node.callee) === name;
  if (earlier.place !== act.place || !isMethod(earlier.node, "get") || !isMethod(act.node, "set")) return undefined;
  const [key, value, ...further] = isCall(act.node) ? act.node.arguments : [];
  return key && value && further.length === 0 && value.type !== "SpreadElement" ? { key, value } : undefined;
}

/** `x` in `(read ?? 0) + x`. */
function addendOf(sum: Node, read: Node): Node | undefined {
  if (sum.type !== "BinaryExpression" || sum.operator !== "+" || sum.left.type !== "LogicalExpression")
    return undefined;
  const { left, operator, right } = sum.left;
  return left === read && operator === "??" && right.type === "Literal" && right.value === 0 ? sum.right : undefined;
}

/** `map.set(k, (map.get(k) ?? 0) + (await f()))` becomes `map.merge(k, await f(), (a, b) => a + b)`. */
export const merge: Fixer = (draft, finding) => {
  const { file } = draft;
  const { act, earlier } = finding;
  const entry = entryOf(finding);
  const addend = entry && addendOf(entry.value, earlier.node);
  if (!entry || !addend || !updateOf(finding) || !isPure(file, entry.key)) return false;
  // Only for numbers is `0 + x` the same as `x`.
  if (valueTypeOf(file, act.place.collection)?.type !== "TSNumberKeyword") return false;
  if (!isWaitIndependent(finding) || mentionsOf(file, [addend], act.subject).length > 0) return false;

  const [total, added] = [draft.freshName("total", act.node), draft.freshName("added", act.node)];
  const parts = [draft.operand(entry.key), draft.operand(addend), `(${total}, ${added}) => ${total} + ${added}`];
  draft.replace(act.node.range, `${draft.text(act.subject)}.merge(${parts.join(", ")})`);
  return makeConcurrent(draft, act.place.collection, act.subject);
};

/** `map.set(k, await f(map.get(k)))` becomes `await map.compute(k, (current) => f(current))`. */
export const compute: Fixer = (draft, finding, traces) => {
  const { file } = draft;
  const { act, earlier } = finding;
  const map = act.place.collection;
  const { routine } = act.frame;
  const [entry, update] = [entryOf(finding), updateOf(finding)];
  if (!entry || !update || routine.type === "Program" || !routine.async) return false;
  // A plain write would make the callback run again, side effects and all.
  if (hasOtherWrite(finding, traces) || !isPrivate(file, map)) return false;
  // `undefined` would remove the entry, and a promise would be replaced by its result.
  if (!(natureOfValue(entry.value) ?? natureOfType(file, valueTypeOf(file, map)))) return false;

  const { first, last, steps } = update;
  const code = [...steps, entry.value];
  const isReady = (node: Node): boolean => isPure(file, node) && isAvailableAt(file, node, first);
  if (!isReady(act.subject) || !isReady(entry.key) || !code.some((node) => contains(node, earlier.node))) return false;
  if (withWrappers(earlier.node) !== earlier.node || !canBecomeCallback(draft, code)) return false;
  if (mayHoldRuntimeLock(finding, traces)) return false;

  const current = draft.freshName("current", last.parent);
  const edits = [{ range: earlier.node.range, text: current }];
  const callback = callbackOf(draft, { steps, last, result: entry.value }, current, edits);
  const call = `await ${draft.text(act.subject)}.compute(${draft.operand(entry.key)}, ${callback})`;
  replaceStatements(draft, first, last, statement(draft, call));
  return makeConcurrent(draft, map, act.subject);
};
