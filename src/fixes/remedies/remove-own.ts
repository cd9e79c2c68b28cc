import type { Finding } from "../../findings/races/finding.ts";
import type { LintedFile } from "../../project/file.ts";
import { passing } from "../../syntax/lookups.ts";
import { contains, isCall, lastName, type Node, valueStoredBy } from "../../syntax/nodes.ts";
import { empties, fills } from "../../tasks/claims.ts";
import type { Traces } from "../../tasks/traces.ts";
import { writesBeside } from "../checks/accesses.ts";
import { siblingsOf, statementOf, statementsAfter } from "../checks/control-flow.ts";
import { isGlobal, mayBeProxied } from "../checks/declarations.ts";
import { isPure } from "../checks/purity.ts";
import { isAvailableAt, isReassigned, isWithin, variablesIn } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { makeConcurrent, namesDirectly } from "../edit/concurrent-map.ts";
import { statement } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

/** A call that skips the registration would no longer remove what an earlier call left. */
function isAlwaysRegistered({ source }: LintedFile, registration: Node, removal: Node): boolean {
  const isBranch = ({ type }: Node): boolean => /^(If|Switch)Statement$|^(Conditional|Logical)Expression$/.test(type);
  return source.getAncestors(registration).every((node) => !isBranch(node) || contains(node, removal));
}

/** Whether the place holds what this call registered, unless a later call has registered its own. */
function staysRegistered(file: LintedFile, finding: Finding, traces: Traces): boolean {
  const { earlier, act } = finding;
  // An entry that other code has updated, or that is read through a proxy, would never be removed.
  const isUpdated = passing(writesBeside(finding, traces), fills).some(
    ({ node }) => node !== earlier.node && node !== act.node,
  );
  const stored = valueStoredBy(earlier.node);
  const made = (stored && file.variables.bindingOf(stored)?.initial) ?? stored;
  // No library puts a proxy around one of these.
  const isNative = made?.type === "NewExpression" && isGlobal(file, made.callee, "AbortController");
  const keepsIdentity = isNative || !mayBeProxied(file, act.place.collection);
  return isAlwaysRegistered(file, earlier.node, act.node) && !isUpdated && keepsIdentity;
}

/** The name of what this call registered, if the removals can use it. A value that has none is given one. */
function nameOwnEntry(draft: Draft, { earlier }: Finding, removals: readonly Finding["act"][]): string | undefined {
  const { file } = draft;
  const { node } = earlier;
  const own = node.type === "AssignmentExpression" ? node.right : isCall(node) ? node.arguments[1] : undefined;
  if (own?.type === "NewExpression" && node.type === "AssignmentExpression" && node.operator === "=") {
    const registration = statementOf(node);
    const later = registration ? statementsAfter(registration) : [];
    if (!registration?.parent || !removals.every((removal) => isWithin(later, removal.node))) return undefined;
    const name = draft.freshName("own", registration.parent, true);
    draft.replace(node.range, `const ${name} = (${draft.text(node)})`);
    return node.parent === registration && node.range[0] === registration.range[0] ? name : undefined;
  }
  const [variable] = own?.type === "Identifier" ? variablesIn(file, [own]) : [];
  if (!own || !variable || isReassigned(variable)) return undefined;
  // An async function that throws before its first `await` runs its `finally` before the constant is set.
  const isSetLater = ({ node: removal, gap }: Finding["act"]): boolean =>
    gap?.via === "await" &&
    variable.defs.some((each) => each.type === "Variable" && each.node.range[1] > removal.range[0]);
  return removals.every((each) => isAvailableAt(file, own, each.node) && !isSetLater(each)) ? variable.name : undefined;
}

/** Edits one removal, given the name of what the call registered. */
type RemovalFixer = (draft: Draft, finding: Finding, own: string) => boolean;

/** The expression that gives what the removal is about to remove. */
function currentEntryOf(draft: Draft, { act }: Finding): string | undefined {
  const { file } = draft;
  const { node, subject, place } = act;
  if (node.type === "AssignmentExpression" || node.type === "UnaryExpression") {
    const target = node.type === "AssignmentExpression" ? node.left : node.argument;
    return isPure(file, target) ? draft.text(target) : undefined;
  }
  const key = isCall(node) ? node.arguments[0] : undefined;
  // The `get` of anything but a map may give a copy or a promise.
  const isMap = file.kinds.of(place.collection, subject) === "map";
  return key && isMap && isPure(file, key) && isPure(file, subject)
    ? `${draft.text(subject)}.get(${draft.text(key)})`
    : undefined;
}

/** Whether an expression is the body of an arrow whose result nobody uses. */
function isIgnoredBody({ file }: Draft, node: Node): boolean {
  const arrow = node.parent;
  const call = arrow?.parent;
  if (arrow?.type !== "ArrowFunctionExpression" || file.source.getTokenBefore(node)?.value !== "=>") return false;
  return isCall(call) && /^(finally|on|once|addEventListener)$/.test(lastName(call.callee) ?? "");
}

/** `map.delete(k)` becomes `if (map.get(k) === mine) map.delete(k)`, and likewise for a field or a record. */
const guardRemoval: RemovalFixer = (draft, finding, own) => {
  const { node } = finding.act;
  const current = currentEntryOf(draft, finding);
  if (!current) return false;
  const guard = `if (${current} === ${own}) `;
  const removal = statementOf(node);
  if (removal && siblingsOf(removal)) {
    draft.insert(removal.range[0], guard);
    return true;
  }
  const body = draft.style.indent + statement(draft, guard + draft.text(node));
  draft.replace(node.range, draft.lines(node, ["{", body, "}"]));
  return isIgnoredBody(draft, node);
};

/** `map.delete(k)` becomes `map.remove(k, mine)`. */
const removeExpected: RemovalFixer = (draft, finding, own) => {
  const { node, subject, place } = finding.act;
  const key = isCall(node) && statementOf(node) ? node.arguments[0] : undefined;
  if (!key) return false;
  draft.replace(node.range, `${draft.text(subject)}.remove(${draft.operand(key)}, ${own})`);
  return namesDirectly(draft.file, subject, place.collection);
};

/** A call may remove its entry on several paths, as in a `catch` and a `finally`. The race stays unless all are mended. */
function atEveryRemoval(fixer: RemovalFixer): Fixer {
  return (draft, finding, traces) => {
    const { trace, earlier, act } = finding;
    const removals = trace.writes.filter(
      (write) => write.place === act.place && empties(write) && (write.gap?.id ?? 0) > (earlier.gap?.id ?? 0),
    );
    const distinct = [...new Map([...removals, act].map((removal) => [removal.node, removal])).values()];
    const own = nameOwnEntry(draft, finding, distinct);
    return distinct.every((removal) => {
      const each = { ...finding, act: removal };
      const isPlain = !draft.text(removal.node).includes("?.") && staysRegistered(draft.file, each, traces);
      return own !== undefined && isPlain && fixer(draft, each, own);
    });
  };
}

export const removeIfOwn = atEveryRemoval(guardRemoval);

export const remove: Fixer = (draft, finding, traces) =>
  atEveryRemoval(removeExpected)(draft, finding, traces) &&
  makeConcurrent(draft, finding.act.place.collection, finding.act.subject);
