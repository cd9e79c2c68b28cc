// Makes an update repeat the check that its row has passed.
import type { Check } from "../../findings/databases/checks.ts";
import type { DatabaseRace } from "../../findings/databases/race.ts";
import { isConstant } from "../../findings/databases/updates.ts";
import { mutationOf } from "../../findings/stores/changes.ts";
import type { Spellings } from "../../models/queries.ts";
import { File } from "../../project/file.ts";
import { columnOf, type Query } from "../../project/queries/query.ts";
import { contains, isCall, lastName, literalOf, type Node, rootOf, unwrap } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { isPure } from "../checks/purity.ts";
import { isAvailableAt, isReassigned, variablesIn } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { addAtomically, importFor, mayBeFilledIn, spell, sumIn } from "./queries.ts";

type Conditional = NonNullable<Spellings["conditional"]>;

/** A model's code, and the value to fill in. */
type Condition = readonly [code: string | undefined, value?: Node];

/** For a column that is given a constant, as a state or a flag is. */
function conditionOfState(draft: Draft, check: Check, stored: Node, spellings: Conditional): Condition {
  const { file } = draft;
  const { outcome, against, node } = check;
  const isSame = against !== undefined && draft.text(against) === draft.text(stored);
  if (outcome === "equal" && against && isConstant(file, against) && literalOf(against) !== null)
    return [spellings.equal, against];
  const rulesOut = outcome === "unequal" ? isSame : outcome === "absent" && literalOf(stored) === true;
  if (rulesOut && spellings.unequal) return [spellings.unequal, stored];
  // The check may let several values through, null among them, so the column is compared with what was read.
  const isAsRead = node.type === "MemberExpression" && !mutationOf(file, rootOf(node));
  return spellings.matchesNull && isAsRead && outcome !== "ordered" ? [spellings.equal, node] : [undefined];
}

function conditionOfAmount(draft: Draft, race: DatabaseRace, check: Check, spellings: Conditional): Condition {
  const { test, held, against, node } = check;
  const isAtLeast =
    test.type === "BinaryExpression" && unwrap(test.left) === node && test.operator === (held ? ">=" : "<");
  if (!isAtLeast || !against || race.rows.usesIn(against).length > 0) return [undefined];
  const isPlain = columnOf(race.write.data, race.column)?.isPlain;
  const sum = isPlain ? sumIn(draft, race) : undefined;
  const isAtomic = !isPlain || (sum?.sign === "-" && addAtomically(draft, race, sum, false));
  return isAtomic ? [spellings.atLeast, against] : [undefined];
}

/** What the loser of a race would fail, and a lone caller that has passed the check never does. */
function conditionFor(draft: Draft, race: DatabaseRace, check: Check, spellings: Conditional): Condition {
  const { value, isPlain } = columnOf(race.write.data, race.column) ?? {};
  if (isPlain === undefined || check.is !== "column") return [undefined];
  if (check.outcome === "ordered") return conditionOfAmount(draft, race, check, spellings);
  if (!value || !isPlain) return [undefined];
  if (value.type === "NewExpression" && lastName(value.callee) === "Date")
    return [check.outcome === "absent" ? spellings.isNull : undefined];
  // A document or a list is not compared by naming it.
  const isScalar = value.type === "Literal" || (value.type === "MemberExpression" && !/null/i.test(draft.text(value)));
  const isState = isScalar && isConstant(draft.file, value) && literalOf(value) !== null;
  return isState ? conditionOfState(draft, check, value, spellings) : [undefined];
}

/** Whether the filter, and the data, are so plain that the method which counts rows takes them too. */
function isFlat({ variables }: File, { filter, data, language }: Query): boolean {
  const nests = (value: Node | undefined): boolean =>
    value !== undefined &&
    descendants(
      variables.bindingOf(value)?.initial ?? value,
      (node) => !isCall(node) && node.type !== "AwaitExpression",
    ).some(({ type }) => type === "ObjectExpression");
  const keys = filter.nodes.flatMap((node) => (node.type === "ObjectExpression" ? node.properties : []));
  return (
    filter.unknown.length + data.unknown.length === 0 &&
    !keys.some((each) => each.type !== "Property" || nests(each.value)) &&
    !data.columns.some(({ value, isPlain }) => isPlain && nests(value) && !language.setters)
  );
}

function addToFilter(draft: Draft, write: Query, condition: string, both: string | undefined): boolean {
  const filter = write.filter.nodes.at(-1);
  const link = write.links.findLast((each) => filter && each.arguments.some((argument) => contains(argument, filter)));
  if (!link || !filter) return false;
  if (condition.startsWith(".")) return (draft.insert(link.range[1], condition), true);
  const isList = both !== undefined && isCall(filter) && both.startsWith(`${lastName(filter.callee)}(`);
  if (both && !isList)
    return (draft.replace(filter.range, spell(draft, both, { filter: draft.text(filter), condition })), true);
  const last =
    isCall(filter) && isList
      ? filter.arguments.at(-1)
      : filter.type === "ObjectExpression"
        ? filter.properties.at(-1)
        : undefined;
  if (!last) return false;
  const isOnOwnLine = last.loc.start.line !== filter.loc.start.line;
  draft.insert(last.range[1], isOnOwnLine ? draft.lines(last, [",", condition]) : `, ${condition}`);
  return true;
}

/** Whether the client sends a condition as it is written, and the stored row meets it if the loaded one did. */
function findsLoneRow(file: File, race: DatabaseRace, code: string, spellings: Conditional): boolean {
  const { unequal, atLeast, noOperatorsWith: setting } = spellings;
  const { neighbours } = file.project;
  const isRefused = (word: string): boolean =>
    [file.source.text, ...(neighbours.filesWithWord(word, Infinity) ?? []).map((path) => neighbours.textAt(path))].some(
      (text) => text.includes(word),
    );
  if (setting && (code === unequal || code === atLeast) && isRefused(setting)) return false;
  return code === unequal || !mayBeFilledIn(file, race, code === atLeast);
}

export function repeatCheck(draft: Draft, race: DatabaseRace, check: Check): boolean {
  const { file } = draft;
  const { write, column = "" } = race;
  const spellings = write.language.spellings?.conditional;
  if (!spellings || !isFlat(file, write)) return false;
  const [code, value] = conditionFor(draft, race, check, spellings);
  const isSteady =
    !value ||
    (isPure(file, value) && isAvailableAt(file, value, write.call) && !variablesIn(file, [value]).some(isReassigned));
  if (!code || !isSteady || !findsLoneRow(file, race, code, spellings)) return false;
  if (!importFor(draft, write, code, spellings.both ?? "")) return false;
  const parts = { column, table: write.table ? draft.text(write.table) : "", value: value ? draft.operand(value) : "" };
  return addToFilter(draft, write, spell(draft, code, parts), spellings.both);
}
