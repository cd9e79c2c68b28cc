import type { Deadlock } from "../../findings/locks/deadlocks.ts";
import { isOurs } from "../../project/lock-uses.ts";
import { isFunction, lastName, unwrap, type Node } from "../../syntax/nodes.ts";
import { isPure } from "../checks/purity.ts";
import { isAvailableAt, isSameCode } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { outdented } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";

/** Whether the outer lock's function does nothing but take the inner one and give its result, with no options on either. */
function isDirectlyNested({ file }: Draft, { outer, inner }: Deadlock): boolean {
  const { section } = outer;
  if (!isFunction(section) || section.params.length > 0 || !inner.section || section.type !== "ArrowFunctionExpression")
    return false;
  const [only, other] = section.body.type === "BlockStatement" ? section.body.body : [];
  let result: Node | null = only?.type === "ReturnStatement" && !other ? only.argument : section.body;
  if (result?.type === "AwaitExpression") result = result.argument;
  const parts = [outer, inner].flatMap(({ object, key }) => (key ? [object, key] : [object]));
  return (
    result !== null &&
    unwrap(result) === inner.call &&
    [outer, inner].every(({ call, section: last }) => call.arguments.at(-1) === last) &&
    lastName(outer.call.callee) === lastName(inner.call.callee) &&
    parts.every((part) => isPure(file, part) && isAvailableAt(file, part, outer.call))
  );
}

/** Takes two keys of one of the runtime's locks in one step. */
export const withLocks: FaultFixer<Deadlock> = (draft, fault) => {
  const { outer, inner } = fault;
  const isKeyed = isOurs(outer) && !outer.method.takesOwner;
  if (!isKeyed || lastName(outer.call.callee) !== "withLock" || !isDirectlyNested(draft, fault)) return false;
  if (!outer.key || !inner.key || !inner.section || !isSameCode(draft.source, outer.object, inner.object)) return false;
  const keys = `[${draft.operand(outer.key)}, ${draft.operand(inner.key)}]`;
  const start = outer.call.callee.range[1] - "withLock".length;
  if (!draft.source.text.startsWith("withLock", start) || outer.call.typeArguments) return false;
  draft.replace([start, outer.call.range[1]], `withLocks(${keys}, ${outdented(draft, inner.section, outer.call)})`);
  return true;
};

/** Takes two locks in the order that the rest of the file uses. */
export const swapLocks: FaultFixer<Deadlock> = (draft, fault) => {
  const { outer, inner, isAlone } = fault;
  if (!isAlone || outer.type.library !== inner.type.library || !isDirectlyNested(draft, fault)) return false;
  // A semaphore or `compute` gives its function a value, which would then be the other lock's.
  if (isFunction(inner.section) ? inner.section.params.length > 0 : true) return false;
  if (/^compute/.test(lastName(outer.call.callee) ?? "")) return false;
  for (const [a, b] of [
    [outer.object, inner.object],
    [outer.key, inner.key],
  ]) {
    if (!a || !b || isSameCode(draft.source, a, b)) continue;
    draft.replace(a.range, draft.text(b));
    draft.replace(b.range, draft.text(a));
  }
  return true;
};
