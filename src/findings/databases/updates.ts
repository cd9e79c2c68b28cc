// Check a row and then change it, or load it, change it and save it.

import {
  isLookupName,
  isPrimaryKeyName,
  isTicketName,
  isUsedUpName,
  isVersionName,
  mayWrapRead,
} from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import { type Column, columnOf, isRead, type Query } from "../../project/queries/query.ts";
import { isSameTable, nameOfTable } from "../../project/queries/tables.ts";
import { mayGivePromise } from "../../project/store-calls.ts";
import {
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  isWaitedFor,
  lastName,
  literalOf,
  type Node,
  rootOf,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { type Change, changesOf } from "./changes.ts";
import { type Check, checksAt, leaves } from "./checks.ts";
import type { QueryPair } from "./race.ts";
import { type Loaded, Rows } from "./rows.ts";

function isSameValue(a: Node | undefined, b: Node | undefined): boolean {
  return a !== undefined && b !== undefined && plainTextOf(a) === plainTextOf(b);
}

function isSameRow(rows: Rows, read: Query, write: Query): boolean {
  const isOfRead = (node: Node, wanted: Loaded["is"]): boolean =>
    rows.loadedBy(node).some((each) => each.read === read && each.is === wanted);
  if (write.row && isOfRead(write.row, "row")) return true;
  if (!isSameTable(rows.file, read, write.table)) return false;
  if (write.row)
    return rows
      .usesIn(write.row)
      .some((use) => use.read === read && (use.is === "row" || isPrimaryKeyName(use.column)));
  const isKey = ({ name, value, isPlain }: Column): boolean => {
    if (!isPlain || !value) return false;
    const isNamed = (other: string | undefined): boolean =>
      other === name || (isPrimaryKeyName(other) && isPrimaryKeyName(name));
    return (
      rows.loadedBy(value).some((each) => each.read === read && isNamed(each.column)) ||
      read.filter.columns.some((other) => isNamed(other.name) && isSameValue(other.value, value))
    );
  };
  const { columns, nodes } = write.filter;
  const id = columns.find(({ name }) => isPrimaryKeyName(name));
  return id ? isKey(id) : columns.some(isKey) || isSameValue(nodes[0], read.filter.nodes[0]);
}

/** The write itself tests a column that it changes, or a version. */
function isConditional(rows: Rows, read: Query, { filter }: Query, changes: readonly Change[]): boolean {
  if (filter.unknown.length > 0 && !isSameValue(filter.nodes[0], read.filter.nodes[0])) return true;
  return filter.columns.some(
    ({ name, value }) =>
      changes.some(({ column }) => column === name.replace(/\..*/, "")) ||
      (isVersionName(name) && (!columnOf(read.filter, name) || (value !== undefined && rows.usesIn(value).length > 0))),
  );
}

/** A value that is the same for every call: a literal, or a member of an enum. */
export function isConstant({ variables }: File, value: Node | undefined): boolean {
  if (!value || value.type === "Literal") return value !== undefined;
  const root = rootOf(value);
  return root.type === "Identifier" && (variables.bindingOf(root)?.home.type ?? "Program") === "Program";
}

/** Whether a second call would have failed the check, had it come after the change. */
function overturns(file: File, { outcome, against }: Check, { value, how }: Change): boolean {
  if (how !== "sets" || !value)
    return outcome === "ordered" || outcome === "inspected" || outcome === "present" || how === "builds";
  const isCleared = value.type === "Literal" ? !value.value : lastName(value) === "undefined";
  if (outcome === "absent") return !isCleared;
  if (outcome === "present") return isCleared;
  if (outcome === "unequal") return isSameValue(against, value) && isConstant(file, value);
  return isCleared || (isConstant(file, value) && !isSameValue(against, value));
}

/** Whether the function does more, once it has passed the check, than to make this one write. */
function hasOtherEffect(rows: Rows, read: Query, write: Query, after: Node): boolean {
  const isEffect = (call: Node): boolean => {
    if (
      call.type !== "CallExpression" ||
      call.range[0] < after.range[1] ||
      contains(call, write.site) ||
      !mayGivePromise(call)
    )
      return false;
    const query = rows.queriesAt(call)[0];
    if (
      query
        ? isRead(query) || query.action === "make"
        : !isWaitedFor(call) || isLookupName(lastName(call.callee)) || mayWrapRead(lastName(call.callee))
    )
      return false;
    const isElsewhere = query
      ? query.action === "insert" ||
        query.action === "save" ||
        query.data.columns.some(({ value, isPlain }) => !isPlain || (value && rows.usesIn(value).length > 0))
      : true;
    return (
      isElsewhere &&
      (call.range[0] > write.site.range[0] ||
        checksAt(rows, call).some((check) => check.read === read) ||
        after === read.site)
    );
  };
  return descendants(enclosingRoutine(read.site)).some(isEffect);
}

function afterCheck(
  rows: Rows,
  read: Query,
  write: Query,
  changes: readonly Change[],
  checks: readonly Check[],
): QueryPair[] {
  const { file } = rows;
  const isOfTicket = isTicketName(nameOfTable(file, read));
  return changes.flatMap((change): QueryPair[] => {
    const { column, value, how } = change;
    const check = checks.find((each) => each.read === read && each.column === column && overturns(file, each, change));
    // The filter of the read is a check too: `findFirst({ where: { code, used: false } })`.
    const asked = columnOf(read.filter, column);
    const isAsked =
      asked !== undefined &&
      (asked.isPlain
        ? isConstant(file, asked.value) && !isSameValue(asked.value, value)
        : how !== "sets" || !asked.value);
    if (!check && !isAsked) return [];
    const isAmount = how === "computed" || how === "builds";
    const isTaken =
      (check ? check.outcome === "absent" : literalOf(asked?.value) === null) &&
      value !== undefined &&
      !isCall(value) &&
      !isConstant(file, value) &&
      rootOf(value).type === "Identifier" &&
      file.variables.bindingOf(rootOf(value))?.initial?.type !== "NewExpression" &&
      leavesOnFailure(check);
    const isHarmful =
      isAmount ||
      isTaken ||
      isUsedUpName(column) ||
      (isOfTicket && how === "sets") ||
      hasOtherEffect(rows, read, write, check?.condition ?? read.site);
    return [{ kind: "checkedThenChanged", read, write, checks, column, isHarmful }];
  });
}

/** A call that fails the check is turned away, where otherwise it would only have had less to do. */
function leavesOnFailure(check: Check | undefined): boolean {
  const branch = check?.condition.parent;
  return !check || (branch?.type === "IfStatement" && leaves(branch.consequent));
}

/** A token that is looked up, used and removed. Removing any other row twice does no harm. */
function afterRedeeming(read: Query, write: Query, checks: readonly Check[]): QueryPair[] {
  const result = consumerOf(write.site);
  const isIgnored = !write.throwsIfAbsent && consumerOf(result ?? write.site)?.type === "ExpressionStatement";
  const isBySecret = read.filter.columns.some(({ name }) => isTicketName(name));
  const isFound = checks.some((each) => each.read === read && each.is === "row" && each.outcome === "present");
  // A branch of its own only clears away a token that has expired.
  const isOnMainPath = checks.every(({ condition }) => !contains(condition.parent as Node, write.site));
  return isIgnored && isBySecret && isFound && isOnMainPath
    ? [
        {
          kind: "checkedThenChanged",
          read,
          write,
          checks,
          column: read.filter.columns.find(({ name }) => isTicketName(name))?.name,
          isHarmful: true,
        },
      ]
    : [];
}

export function pairsOfUpdate(rows: Rows, write: Query): QueryPair[] {
  if (write.action === "insert") return [];
  const checks = checksAt(rows, write.site);
  const parts = [
    write.row,
    ...[write.filter, write.data].flatMap(({ columns, unknown }) => [...columns.map(({ value }) => value), ...unknown]),
  ];
  const reads = new Set(
    [...parts.flatMap((part) => (part ? rows.usesIn(part) : [])), ...checks].map(({ read }) => read),
  );
  return [...reads].flatMap((read) => {
    if (read.action === "count" || !isSameRow(rows, read, write)) return [];
    if (write.action === "delete") return afterRedeeming(read, write, checks);
    const changes = changesOf(rows, read, write);
    if (isConditional(rows, read, write, changes)) return [];
    const lost = changes.flatMap(({ column, how }): QueryPair[] =>
      how === "builds" ? [{ kind: "lostRowUpdate", read, write, checks, column, isHarmful: true }] : [],
    );
    return [...afterCheck(rows, read, write, changes, checks), ...lost];
  });
}
