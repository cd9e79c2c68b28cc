// Find or count, then insert.

import {
  isAccountTableName,
  isEventTimeName,
  isGetOrCreateName,
  isLabelName,
  isLoginName,
  isPeriodName,
  isPositionName,
  isPrimaryKeyName,
} from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import { assignedTo, ingredientsOf } from "../../project/origins.ts";
import { meaningsIn } from "../../project/queries/chains.ts";
import { ClauseReader, emptyClause } from "../../project/queries/clauses.ts";
import { indexesDeclaredFor } from "../../project/queries/migrations.ts";
import type { Clause, Column, Query } from "../../project/queries/query.ts";
import { schemaOf } from "../../project/queries/schemas.ts";
import { isSameTable, nameOfTable } from "../../project/queries/tables.ts";
import { mayGivePromise } from "../../project/store-calls.ts";
import { canReach } from "../../syntax/branches.ts";
import {
  addsOne,
  contains,
  enclosingRoutine,
  isCall,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  rootOf,
  unwrap,
  withoutAwait,
} from "../../syntax/nodes.ts";
import { textOf } from "../../syntax/sources.ts";
import { isMadeUp } from "../stores/changes.ts";
import { type Check, checksAt, endsInError } from "./checks.ts";
import { jobAround } from "./protection.ts";
import type { Harm, QueryPair } from "./race.ts";
import { Rows, type Use } from "./rows.ts";
import { isSlow } from "./waits.ts";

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
    const at = withoutAwait(value);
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

/** `user`, `userId`, `user_id` and `user.name` are one column. */
function stemOf(name: string): string {
  return name
    .replace(/\..*|(?<=.)(_id|Id)$/, "")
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

function covers({ filter }: Query, index: readonly string[]): boolean {
  return index.every((name) => filter.columns.some((each) => each.isPlain && stemOf(each.name) === stemOf(name)));
}

/** The unique index that two rows which the read would find cannot both be in. */
export function uniqueIndexFor(file: File, read: Query, write = read): readonly string[] | undefined {
  const names = read.filter.columns.filter(({ isPlain }) => isPlain).map(({ name }) => name);
  if (names.length === 0) return undefined;
  const isKey = read.isByUniqueKey || (names.length === 1 && isPrimaryKeyName(names[0]));
  return (
    (schemaOf(file, read) ?? schemaOf(file, write))?.uniques.find((index) => covers(read, index)) ??
    (isKey ? names : undefined)
  );
}

/** Two accounts under one login lock their owner out of one of them. */
function isLogin(file: File, read: Query): boolean {
  return isAccountTableName(nameOfTable(file, read)) && keysOf(read).some(({ name }) => isLoginName(name));
}

/** With a unique index the data stays right. A loser that would have been refused anyway only gets another error. */
function withIndex(rows: Rows, pair: QueryPair, index: readonly string[]): QueryPair {
  const isRefused = pair.checks.some((check) => check.read === pair.read && endsInError(check, pair.write.site));
  const isSignUp = isLogin(rows.file, pair.read);
  const slight = isRefused || pair.harm === "none" ? "none" : "slight";
  const harm = !isSlow(rows, pair) ? slight : pair.harm === "real" && !isSignUp ? "on repeat" : pair.harm;
  return { ...pair, kind: "secondInsertFails", column: index.join(", "), harm, isWeighty: false };
}

/** Looks for an index in the rest of the project too, which costs more than the table's own definition. */
export function withDeclaredIndex(rows: Rows, pair: QueryPair): QueryPair {
  const { kind, read } = pair;
  if (kind !== "insertedTwice" || read.language.schema?.files) return pair;
  const index = indexesDeclaredFor(rows.file, nameOfTable(rows.file, read)).find((each) => covers(read, each));
  return index ? withIndex(rows, pair, index) : pair;
}

function isRecent({ name, isPlain }: Column): boolean {
  return !isPlain && isEventTimeName(name);
}

/** A row or two over a cap that is the same for everyone break nothing. A quota, a rate or a balance does matter. */
function harmOfLimit(file: File, { read, against }: Check): Harm {
  const isGiven = (node: Node): boolean =>
    node.type === "AwaitExpression" ||
    (node.type === "MemberExpression" &&
      (file.variables.bindingOf(rootOf(node))?.home.type ?? "Program") !== "Program");
  const isSum = /sum\b/i.test(textOf(read.call));
  const isQuota = against !== undefined && ingredientsOf(file, against).some(isGiven);
  return isQuota || isSum || read.filter.columns.some(isRecent) ? "real" : "slight";
}

/** Whether the code itself names the row, as set-up code does with the defaults that it stores. */
function isFixedRow(file: File, read: Query): boolean {
  const job = jobAround(read.site);
  const isLoaded = ({ value }: Column): boolean =>
    value !== undefined && ingredientsOf(file, value).some(({ type }) => type === "AwaitExpression");
  return job.type !== "Program" && job.params.length === 0 && !keysOf(read).some(isLoaded);
}

function harmOfDouble(rows: Rows, check: Check, write: Query, checks: readonly Check[]): Harm {
  const { read, isCertain, condition } = check;
  const keys = keysOf(read);
  const isDecisive =
    isCertain || checks.some((other) => other.condition === condition && other.read === read && other.column);
  if (!isDecisive || keys.length + read.filter.unknown.length === 0) return "none";
  // Two things only come to share a name, or a repeat is not merged with the row from a moment ago.
  const isSlight = endsInError(check, write.site)
    ? keys.some(({ name }) => isLabelName(name)) && (keys.length > 1 || !isSlow(rows, { read, write }))
    : keys.some((key) => isRecent(key) && /^created/i.test(key.name));
  if (isSlight || isFixedRow(rows.file, read)) return "slight";
  // Bookings that overlap are made by different users.
  const isContested =
    endsInError(check, write.site) && keys.some(({ isPlain, name }) => !isPlain && isPeriodName(name));
  const isShared = isGetOrCreateName(nameOfRoutine(jobAround(read.site)));
  return isContested || isShared || isLogin(rows.file, read) || isSlow(rows, { read, write }) ? "real" : "on repeat";
}

/** Whether no second call can have the key: it is made up, or is the id of a row that this call has inserted. */
function isOwnKey(rows: Rows, value: Node): boolean {
  const isInserted = (source: Node): boolean => {
    const wait = unwrap(source);
    const call = wait.type === "AwaitExpression" ? unwrap(wait.argument) : undefined;
    return (
      isCall(call) &&
      rows.queriesAt(call).some(({ action, settlesConflict }) => action === "insert" && !settlesConflict)
    );
  };
  const sources =
    value.type === "MemberExpression" && isPrimaryKeyName(lastName(value))
      ? assignedTo(rows.file, unwrap(value.object))
      : [];
  return isMadeUp(rows.file, value) || (sources.length > 0 && sources.every(isInserted));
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
    const { read, is, outcome } = check;
    // Only a row with a negative amount, as in a ledger, takes a total below a minimum.
    const lowers = row.data.columns.some(({ value }) => value?.type === "UnaryExpression" && value.operator === "-");
    // `found.length === wanted.length` asks whether all are there.
    const isOfSameSize = check.against !== undefined && lastName(check.against) === "length";
    const isCompared =
      (outcome === "unequal" && !isOfSameSize) || (outcome === "ordered" && (!check.isGreater || lowers));
    const overLimit = (): QueryPair => ({
      kind: "limitExceeded",
      read,
      write,
      checks,
      harm: harmOfLimit(file, check),
      isWeighty: true,
    });
    if (isCompared && countsRelated(file, check, write)) return [overLimit()];
    const isLimit = is === "size" && isCompared;
    const isMiss = outcome === "absent" && (is === "row" || is === "size");
    const keys = keysOf(read);
    if (!(isLimit || isMiss) || !isSameTable(file, read, row.table) || !wouldFind(read, keys, row)) return [];
    if (isLimit) return [overLimit()];
    if (write.settlesConflict || keys.some(({ value }) => value && isOwnKey(rows, value))) return [];
    const pair: QueryPair = {
      kind: "insertedTwice",
      read,
      write,
      checks,
      harm: harmOfDouble(rows, check, write, checks),
      // Code that refuses a second row says that there must be only one. A spare default or link is mostly never seen.
      isWeighty: checks.some((each) => each.read === read && endsInError(each, write.site)),
    };
    const index = uniqueIndexFor(file, read, write);
    return [index ? withIndex(rows, pair, index) : pair];
  });
}

/** `number: last.number + 1`, or the same with a count. Different users meet only in a series that is one for all. */
function afterNumbering(rows: Rows, write: Query, row: NewRow, checks: readonly Check[]): QueryPair[] {
  return row.data.columns.flatMap(({ name, value }) => {
    const isNext = ({ is, column, route, read }: Use): boolean =>
      (is === "size" || (column === name && !read.filter.columns.some((each) => isPrimaryKeyName(each.name)))) &&
      route.some(addsOne) &&
      isSameTable(rows.file, read, row.table);
    const read = value && rows.usesIn(value).find(isNext)?.read;
    return read
      ? [
          {
            kind: "numberedTwice",
            read,
            write,
            checks,
            harm: isPositionName(name) || isLabelName(name) ? "none" : keysOf(read).length > 0 ? "on repeat" : "real",
            isWeighty: true,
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
