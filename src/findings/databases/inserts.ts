// Find or count, then insert.

import { isLabelName, isPositionName, isPrimaryKeyName } from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import { assignedTo } from "../../project/origins.ts";
import { meaningsIn } from "../../project/queries/chains.ts";
import { ClauseReader, emptyClause } from "../../project/queries/clauses.ts";
import type { Clause, Column, Query } from "../../project/queries/query.ts";
import { schemaOf } from "../../project/queries/schemas.ts";
import { isSameTable, nameOfTable } from "../../project/queries/tables.ts";
import { mayGivePromise } from "../../project/store-calls.ts";
import { contains, enclosingRoutine, lastName, literalOf, type Node, unwrap } from "../../syntax/nodes.ts";
import { isMadeUp } from "../stores/changes.ts";
import { canReach, nodesBetween } from "./changes.ts";
import { type Check, checksAt } from "./checks.ts";
import type { QueryPair } from "./race.ts";
import { Rows, type Use } from "./rows.ts";

/** A new row, and the place where the code decides to make it. */
interface NewRow {
  readonly table: Node | undefined;
  readonly data: Clause;
  readonly at: Node;
}

/** The objects that `save` may be given and that no query has loaded. */
function rowsMadeFor(rows: Rows, write: Query, row: Node): NewRow[] {
  const reader = new ClauseReader(rows.file, write.language);
  const values = row.type === "Identifier" ? assignedTo(rows.file, row) : [row];
  // What a caller passes in is new if the code has just found that it is not there.
  const isGiven = values.length === 0 && write.table !== undefined;
  const alternatives = (isGiven ? [row] : values)
    .map(unwrap)
    .flatMap((value) => (value.type === "LogicalExpression" ? [unwrap(value.right)] : [value]));
  return alternatives.flatMap((value) => {
    const at = value.type === "AwaitExpression" ? unwrap(value.argument) : value;
    const made =
      at.type === "CallExpression"
        ? meaningsIn(rows.file, at, write.library).find(({ action }) => action === "make")
        : undefined;
    if (
      rows.file.holds(at) &&
      rows.file.holds(write.call) &&
      !contains(write.call, at) &&
      (at.range[0] > write.call.range[0] || !canReach(at, write.call))
    )
      return [];
    if (!made && at.type !== "NewExpression" && at.type !== "ObjectExpression" && !isGiven) return [];
    const data = made?.data ?? emptyClause();
    const fields = at.type === "NewExpression" ? at.arguments[0] : made ? undefined : at;
    if (fields) reader.data(data, fields);
    if (row !== at) reader.data(data, row);
    const table =
      made?.table ??
      (write.table && rows.file.variables.bindingOf(write.client)?.home !== enclosingRoutine(write.call)
        ? write.table
        : undefined);
    const tables = [table, write.table, at.type === "NewExpression" ? at.callee : undefined];
    return [...new Set(tables)].map((each) => ({
      table: each,
      data,
      at: rows.file.holds(at) && !isGiven ? at : write.site,
    }));
  });
}

function newRowsOf(rows: Rows, write: Query): NewRow[] {
  if (write.action === "save" && write.row) return rowsMadeFor(rows, write, write.row);
  // In some libraries `create` only builds an object, and is then not waited for.
  const isSent = write.links.length > 1 || mayGivePromise(write.call);
  return write.action === "insert" && isSent ? [{ table: write.table, data: write.data, at: write.site }] : [];
}

/** `user`, `userId` and `user_id` are one column. */
function stemOf(name: string): string {
  return name
    .replace(/(?<=.)(_id|Id)$/, "")
    .replaceAll("_", "")
    .toLowerCase();
}

/** The columns by which the read looks for a particular row, and not just for a kind of row. */
function keysOf({ filter }: Query): Column[] {
  return filter.columns.filter(({ value }) => value && value.type !== "Literal");
}

/** Whether the read would find the new row, as far as the code shows. */
function wouldFind({ filter }: Query, keys: readonly Column[], { data }: NewRow): boolean {
  const stored = (name: string): Column | undefined => data.columns.find((each) => stemOf(each.name) === stemOf(name));
  const differs = ({ name, value, isPlain }: Column): boolean => {
    const [wanted, given] = [literalOf(value), literalOf(stored(name)?.value)];
    return isPlain && wanted !== undefined && given !== undefined && wanted !== given;
  };
  return (
    !filter.columns.some(differs) &&
    (keys.length === 0 || data.unknown.length > 0 || keys.some(({ name }) => stored(name)))
  );
}

/** The unique index that two rows which the read would find cannot both be in. */
export function uniqueIndexFor(file: File, read: Query, write = read): readonly string[] | undefined {
  const names = read.filter.columns.filter(({ isPlain }) => isPlain).map(({ name }) => name);
  const covered = (index: readonly string[]): boolean =>
    index.every((name) => names.some((each) => stemOf(each) === stemOf(name)));
  return (
    (schemaOf(file, read) ?? schemaOf(file, write))?.uniques.find(covered) ??
    (names.length > 0 && (read.isByUniqueKey || (names.length === 1 && isPrimaryKeyName(names[0]))) ? names : undefined)
  );
}

/** The loser gets one error in place of another, and only within the time that the lookup itself takes. */
function failsEitherWay({ read, condition: { parent } }: Check, write: Query): boolean {
  const refusal = parent?.type === "IfStatement" ? parent.consequent : undefined;
  const throws = (refusal?.type === "BlockStatement" ? refusal.body.at(-1) : refusal)?.type === "ThrowStatement";
  return throws && !nodesBetween(read, write).some(({ type }) => type === "AwaitExpression");
}

/** `event._count.tickets`, before a ticket is inserted. */
function countsRelated(file: File, { read, column, node }: Check, write: Query): boolean {
  if (column === undefined || column !== read.language.relationCounts) return false;
  const relation = (lastName(node) ?? "").toLowerCase().replace(/(ie|e)?s$/, "");
  return relation !== "" && nameOfTable(file, write).toLowerCase().includes(relation);
}

function afterCheck(rows: Rows, write: Query, row: NewRow, checks: readonly Check[]): QueryPair[] {
  const { file } = rows;
  return checks.flatMap((check): QueryPair[] => {
    const { read, is, outcome, isCertain, condition } = check;
    // Only a row with a negative amount, as in a ledger, takes a total below a minimum.
    const lowers = row.data.columns.some(({ value }) => value?.type === "UnaryExpression" && value.operator === "-");
    const isCompared = outcome === "unequal" || (outcome === "ordered" && (!check.isGreater || lowers));
    if (isCompared && countsRelated(file, check, write))
      return [{ kind: "limitExceeded", read, write, checks, isHarmful: true }];
    const isLimit = is === "size" && isCompared;
    const isMiss = outcome === "absent" && (is === "row" || is === "size");
    const keys = keysOf(read);
    if (!(isLimit || isMiss) || !isSameTable(file, read, row.table) || !wouldFind(read, keys, row)) return [];
    if (isLimit) return [{ kind: "limitExceeded", read, write, checks, isHarmful: true }];
    // Two calls do not make up the same key.
    if (write.settlesConflict || keys.some(({ value }) => value && isMadeUp(file, value))) return [];
    const isDecisive =
      isCertain || checks.some((other) => other.condition === condition && other.read === read && other.column);
    const index = uniqueIndexFor(file, read, write);
    const isHarmful =
      isDecisive && keys.length + read.filter.unknown.length > 0 && !(index && failsEitherWay(check, write));
    return [
      {
        kind: index ? "secondInsertFails" : "insertedTwice",
        read,
        write,
        checks,
        isHarmful,
        column: index?.join(", "),
      },
    ];
  });
}

/** `number: last.number + 1`, or the same with a count. */
function afterNumbering(rows: Rows, write: Query, row: NewRow, checks: readonly Check[]): QueryPair[] {
  return row.data.columns.flatMap(({ name, value }) => {
    const isNext = ({ is, column, route, read }: Use): boolean =>
      (is === "size" || (column === name && !read.filter.columns.some((each) => isPrimaryKeyName(each.name)))) &&
      route.some((node) => node.type === "BinaryExpression" && node.operator === "+" && literalOf(node.right) === 1) &&
      isSameTable(rows.file, read, row.table);
    const read = value && rows.usesIn(value).find(isNext)?.read;
    return read
      ? [
          {
            kind: "numberedTwice",
            read,
            write,
            checks,
            isHarmful: !isPositionName(name) && !isLabelName(name),
            column: name,
          },
        ]
      : [];
  });
}

export function pairsOfInsert(rows: Rows, write: Query): QueryPair[] {
  return newRowsOf(rows, write).flatMap((row) => {
    const checks = [...new Set([row.at, write.site])].flatMap((site) => checksAt(rows, site));
    return [...afterCheck(rows, write, row, checks), ...afterNumbering(rows, write, row, checks)];
  });
}
