// `if (item.stock < n) throw …; await update(…)` → the update asks for `stock >= n` too, and a miss throws the same.
import { changesOf } from "../../findings/databases/changes.ts";
import { type Check, leaves } from "../../findings/databases/checks.ts";
import type { DatabaseRace } from "../../findings/databases/race.ts";
import { isConstant } from "../../findings/databases/updates.ts";
import type { Spellings } from "../../models/queries.ts";
import { columnOf, type Query } from "../../project/queries/query.ts";
import { consumerOf, contains, enclosingRoutine, lastName, literalOf, type Node, unwrap } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { siblingsOf, statementOf } from "../checks/control-flow.ts";
import { isPure } from "../checks/purity.ts";
import { isReassigned, variablesIn } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { addAtomically, canEdit, spell, sumIn, updatesJustThatRow } from "../edit/queries.ts";
import { insertAfter } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";

type Conditional = NonNullable<Spellings["conditional"]>;

/** The condition in the library's words, if the loser of a race would have failed the check. */
function conditionFor(draft: Draft, race: DatabaseRace, check: Check, spellings: Conditional): string | undefined {
  const { file } = draft;
  const { write, column = "" } = race;
  const { test, held, outcome, against, node } = check;
  const stored = columnOf(write.data, column);
  const fill = (code: string | undefined, value: Node | string): string | undefined =>
    code && spell(draft, code, { column, value: typeof value === "string" ? value : draft.operand(value) });
  if (!stored || check.is !== "column") return undefined;
  if (outcome === "equal")
    return stored.isPlain && against && isConstant(file, against) && literalOf(against) !== null
      ? fill(spellings.equal, against)
      : undefined;
  if (outcome === "absent") {
    const isDate = stored.value?.type === "NewExpression" && lastName(stored.value.callee) === "Date";
    // A flag may hold null or false, so it is compared with what was read.
    const takesNull = spellings.matchesNull === true && node.type === "MemberExpression";
    return isDate
      ? fill(spellings.isNull, "")
      : literalOf(stored.value) === true && takesNull
        ? fill(spellings.equal, node)
        : undefined;
  }
  const isAtLeast =
    test.type === "BinaryExpression" && unwrap(test.left) === node && test.operator === (held ? ">=" : "<");
  if (!isAtLeast || !against || !isPure(file, against) || race.rows.usesIn(against).length > 0) return undefined;
  if (variablesIn(file, [against]).some(isReassigned)) return undefined;
  const sum = stored.isPlain ? sumIn(draft, race) : undefined;
  const isAtomic = !stored.isPlain || (sum?.sign === "-" && addAtomically(draft, race, sum, false));
  return isAtomic ? fill(spellings.atLeast, against) : undefined;
}

/** Whether the filter, and the data, are so plain that the method which counts rows takes them too. */
function isFlat({ filter, data }: Query): boolean {
  const nests = (value: Node | undefined): boolean => value?.type === "ObjectExpression";
  const keys = filter.nodes.flatMap((node) => (node.type === "ObjectExpression" ? node.properties : []));
  return (
    filter.unknown.length + data.unknown.length === 0 &&
    !keys.some((each) => each.type !== "Property" || nests(each.value)) &&
    !data.columns.some(({ value, isPlain }) => isPlain && nests(value))
  );
}

function addCondition(draft: Draft, { write }: DatabaseRace, condition: string): boolean {
  const [filter, ...others] = write.filter.nodes;
  const link = write.links.findLast(
    (each) => filter && each.arguments.some((argument) => contains(argument, others.at(-1) ?? filter)),
  );
  if (!link || !filter) return false;
  if (condition.startsWith(".")) return (draft.insert(link.range[1], condition), true);
  const last = filter.type === "ObjectExpression" ? filter.properties.at(-1) : undefined;
  return last !== undefined && (draft.insert(last.range[1], `, ${condition}`), true);
}

export const updateIfUnchanged: FaultFixer<DatabaseRace> = (draft, race) => {
  const { file } = draft;
  const { read, write, column, rows } = race;
  const spellings = write.language.spellings?.conditional;
  const [check, second] = race.checks.filter((each) => each.read === read && each.column === column);
  const wait = consumerOf(write.call);
  const update = wait?.type === "AwaitExpression" ? statementOf(wait) : undefined;
  const branch = check?.condition.parent;
  if (
    !spellings ||
    !check?.isCertain ||
    second ||
    !update ||
    write.row ||
    !canEdit(file, race) ||
    !isFlat(write) ||
    !updatesJustThatRow(file, race)
  )
    return false;
  // Nothing may have been done between the check and the update, as the loser would have done it too.
  if (branch?.type !== "IfStatement" || branch.alternate || !leaves(branch.consequent)) return false;
  const siblings = siblingsOf(update) ?? [];
  const between = siblings.slice(siblings.indexOf(branch) + 1, siblings.indexOf(update));
  const isCheck = (node: Node): boolean =>
    node.type === "IfStatement" && !node.alternate && leaves(node.consequent) && isPure(file, node.test);
  if (!siblings.includes(branch) || !between.every(isCheck)) return false;
  // The refusal is repeated where types no longer know that the check failed.
  const namesRow = descendants(branch.consequent).some(
    (node) => node.type === "Identifier" && rows.loadedBy(node).length > 0,
  );
  const others = changesOf(rows, read, write).filter((change) => change.column !== column);
  if (namesRow || others.some(({ how }) => how !== "sets" && how !== "computed")) return false;

  const method = unwrap(write.call.callee);
  const name = lastName(method) ?? "";
  const counting = Object.hasOwn(spellings.methods, name) ? spellings.methods[name] : undefined;
  // What an update is asked to give back takes the place of its count.
  const givesRows =
    /\b(returning\w*|select|include)\b/.test(draft.text(write.call)) ||
    write.links.some((link) => link.arguments.length > 2 && lastName(link.callee) === "update") ||
    (!spellings.equal.startsWith(".") && (write.links.length > 1 || write.call.arguments.length > 2));
  const isOr = write.links.some((link) => /^or[A-Z]/.test(lastName(link.callee) ?? ""));
  const condition = counting && !givesRows && !isOr ? conditionFor(draft, race, check, spellings) : undefined;
  if (!counting || !condition || method.type !== "MemberExpression" || !addCondition(draft, race, condition))
    return false;
  if (counting !== name) draft.replace(method.property.range, counting);
  const result = draft.freshName("updated", enclosingRoutine(update));
  draft.insert(update.range[0], `const ${result} = `);
  insertAfter(draft, update, `if (${spell(draft, spellings.missed, { result })}) ${draft.text(branch.consequent)}`);
  return true;
};
