// Code that removes a value often first asks whether there is one. A load under way has stored none yet.
import type { LintedFile } from "../../project/file.ts";
import { storedNameOf } from "../../project/named-writes.ts";
import type { Place } from "../../project/place.ts";
import { contains, isCall, isFunction, isLoop, lastName, type Node, receiverOf, unwrap } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { absenceTestAt } from "./absence.ts";
import { siblingsOf, statementAround, statementsOf, suspensionsIn } from "./control-flow.ts";

/** `user`, `users[id]`, `users.has(id)` or `id in users`, or a constant that holds one of them. */
function looksUp(file: LintedFile, expression: Node, name: string): boolean {
  const node = unwrap(expression);
  if (lastName(node) === name) return true;
  if (node.type === "BinaryExpression") return node.operator === "in" && lastName(node.right) === name;
  if (node.type === "MemberExpression") return node.computed && lastName(node.object) === name;
  if (isCall(node))
    return /^(get|has)$/.test(lastName(node.callee) ?? "") && lastName(receiverOf(node) ?? node) === name;
  const { initial, reassigned } = file.variables.bindingOf(node) ?? {};
  return initial !== undefined && !reassigned && initial.type !== "Identifier" && looksUp(file, initial, name);
}

/** The lookup that alone decides an `if`, and whether the `if` holds when that finds nothing. */
function presenceTestOf(file: LintedFile, node: Node | undefined, name: string): [Node, boolean] | undefined {
  if (node?.type !== "IfStatement") return undefined;
  const lookup = descendants(node.test).find(
    (part) => absenceTestAt(part)?.decides === node && looksUp(file, part, name),
  );
  return lookup && [lookup, absenceTestAt(lookup)?.holdsWhenAbsent === true];
}

/** The list of keys in `for (const key of cache.keys())`, unless the loop picks by the entries, as a sweep does. */
function keysWalkedBy(loop: Node, name: string): Node | undefined {
  if (loop.type !== "ForOfStatement" && loop.type !== "ForInStatement") return undefined;
  const namesIn = (node: Node): (string | undefined)[] => descendants(node).map(lastName);
  const walked = namesIn(loop.right);
  const isOverKeys = walked.includes(name) && (loop.type === "ForInStatement" || walked.includes("keys"));
  const uses = descendants(loop.body).filter((node) => node.type === "Identifier" && node.name === name);
  return isOverKeys && uses.length === 1 ? loop.right : undefined;
}

/** The first node on the way to a removal that is reached even if the place is empty. */
export function startOfRemoval(file: LintedFile, removal: Node, place: Place): Node {
  const name = storedNameOf(place);
  const statement = statementAround(removal);
  const holder = statement?.parent?.type === "BlockStatement" ? statement.parent.parent : statement?.parent;
  if (!statement || !holder) return removal;
  const exits = (siblingsOf(statement) ?? []).filter(
    (node) =>
      node.range[1] <= statement.range[0] &&
      node.type === "IfStatement" &&
      /^(Return|Continue)Statement$/.test(statementsOf(node.consequent).at(-1)?.type ?? ""),
  );
  // Past a test of anything else, the removal is no longer certain.
  const [lookup, holdsWhenAbsent] = presenceTestOf(file, exits.at(-1) ?? holder, name) ?? [];
  const isGuard =
    exits.length > 0
      ? holdsWhenAbsent
      : holder.type === "IfStatement" && holdsWhenAbsent !== contains(holder.consequent, statement);
  const loop = file.source.getAncestors(removal).findLast((node) => isLoop(node) || isFunction(node));
  const start = (isGuard && lookup) || (loop && keysWalkedBy(loop, name));
  const outer = start && statementAround(start);
  if (!start || !outer?.parent || !siblingsOf(outer)) return removal;
  const waitsBetween = suspensionsIn([outer.parent]).some(
    ({ range }) => range[0] >= outer.range[0] && range[0] < removal.range[1],
  );
  return waitsBetween ? removal : start;
}
