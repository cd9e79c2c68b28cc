// Check a row and then change it, or load it, change it and save it.

import {
  isAmountName,
  isHolderName,
  isIdempotentName,
  isLabelName,
  isLogTableName,
  isLookupName,
  isOutwardName,
  isPaymentName,
  isPositionName,
  isPrimaryKeyName,
  isRemovedName,
  isRetriesName,
  isSerialName,
  isTicketName,
  isUsedUpName,
  isVersionName,
  mayWrapRead,
} from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import { ingredientsOf } from "../../project/origins.ts";
import { isPromiseMethod } from "../../project/queries/chains.ts";
import { type Column, columnOf, type Query } from "../../project/queries/query.ts";
import { isSameTable, nameOfTable } from "../../project/queries/tables.ts";
import { canReach } from "../../syntax/branches.ts";
import {
  addsOne,
  type CallNode,
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  isLoop,
  isReturned,
  isWaitedFor,
  lastName,
  literalOf,
  type Node,
  rootOf,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { type Change, changesOf, isRepeatable } from "./changes.ts";
import { type Check, checksAt, endsInError, exitOf } from "./checks.ts";
import type { Harm, QueryPair } from "./race.ts";
import { type Loaded, Rows } from "./rows.ts";
import { isSlow } from "./waits.ts";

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
function overturns(
  file: File,
  { outcome, against, is, test, held, isGreater }: Check,
  { value, how, appends }: Change,
): boolean {
  const isMerged = value !== undefined && ingredientsOf(file, value).some(({ type }) => type === "ObjectExpression");
  // Of a list, only "not in it yet" and "not full yet" stop being true in a way that matters.
  if (appends)
    return (
      outcome === "absent" ||
      (outcome === "ordered" && !isGreater) ||
      (outcome === "inspected" && !held && isCall(test))
    );
  if (is !== "column")
    return (
      how === "builds" &&
      outcome === "ordered" &&
      !/\blength$/.test(plainTextOf(test.type === "BinaryExpression" ? test.left : test))
    );
  if (how === "builds" || how === "computed" || !value)
    return (
      how === "computed" ||
      (how === "builds" && (outcome === "ordered" || (outcome === "inspected" && !isMerged) || outcome === "unequal"))
    );
  const isCleared = value.type === "Literal" ? !value.value : lastName(value) === "undefined";
  if (outcome === "absent") return !isCleared;
  if (outcome === "present") return isCleared;
  if (outcome === "unequal") return isSameValue(against, value) && isConstant(file, value);
  return isCleared || (isConstant(file, value) && !isSameValue(against, value));
}

/** The filter of a read is a check too: `findFirst({ where: { code, used: false } })`. */
function leavesFilter(file: File, { filter }: Query, { column, value, how }: Change): boolean {
  const asked = columnOf(filter, column);
  if (!asked) return false;
  return asked.isPlain
    ? isConstant(file, asked.value) && !isSameValue(asked.value, value)
    : !asked.value || how === "computed" || (how === "builds" && (!value || value.type === "BinaryExpression"));
}

/** Whether a call does something that counts twice if it is done twice. */
export function isEffect(rows: Rows, call: CallNode): boolean {
  const queries = rows.queriesAt(call).filter(({ action }) => action !== "make");
  const isNew = ({ action, row }: Query): boolean =>
    action === "insert" || (action === "save" && row !== undefined && rows.loadedBy(row).length === 0);
  const adds = ({ data, row }: Query): boolean =>
    data.columns.some(
      ({ name, value, isPlain }) => !isPlain || (value && rows.usesIn(value).some(({ column }) => column === name)),
    ) ||
    (row !== undefined &&
      rows
        .loadedBy(row)
        .some(({ read }) => queries.some((query) => changesOf(rows, read, query).some(({ how }) => how === "builds"))));
  if (queries.length > 0)
    return queries.some((query) => (isNew(query) && !isLogTableName(nameOfTable(rows.file, query))) || adds(query));
  const name = lastName(call.callee);
  if (isPromiseMethod(name) || isLookupName(name) || mayWrapRead(name) || isIdempotentName(name)) return false;
  if (isOutwardName(name)) return isWaitedFor(call) || isReturned(call);
  // Other work counts if it is done on the row, for its own sake.
  const isStatement = consumerOf(consumerOf(call) ?? call)?.type === "ExpressionStatement";
  return isWaitedFor(call) && isStatement && call.arguments.some((each) => rows.usesIn(each).length > 0);
}

/** Whether a call that has passed the check does more, on its way through the write, than that one write. */
function hasOtherEffect(rows: Rows, read: Query, write: Query, check: Check | undefined): boolean {
  const { site } = write;
  return descendants(enclosingRoutine(read.site)).some(
    (call) =>
      call.type === "CallExpression" &&
      call.range[0] >= (check?.condition ?? read.site).range[1] &&
      !contains(call, site) &&
      !contains(site, call) &&
      (call.range[0] < site.range[0] ? canReach(call, site) : canReach(site, call)) &&
      isEffect(rows, call) &&
      (!check || checksAt(rows, call).some(({ test, held }) => test === check.test && held === check.held)),
  );
}

/** A free row is given to this caller, as a seat is, so that the other caller's claim is overwritten. */
function isClaim(
  { variables }: File,
  read: Query,
  { column, value }: Change,
  check: Check | undefined,
  changes: readonly Change[],
): boolean {
  const isOwn = (node: Node | undefined): boolean =>
    node !== undefined && variables.bindingOf(rootOf(node))?.variable.defs[0]?.type === "Parameter";
  const wasFree = check
    ? check.outcome === "absent" && check.isCertain && exitOf(check)
    : literalOf(columnOf(read.filter, column)?.value) === null;
  if (wasFree && isOwn(value)) return true;
  return (
    (!check || exitOf(check) !== undefined) && changes.some((other) => isHolderName(other.column) && isOwn(other.value))
  );
}

/** A link with a token in it is opened by mail scanners too, and by anyone who wants to use it twice. */
function isOpenedBySecret({ filter }: Query): boolean {
  return filter.columns.some(({ name }) => isTicketName(name));
}

function movesMoney({ site }: Query): boolean {
  return descendants(enclosingRoutine(site)).some(
    (node) => isCall(node) && node.range[0] > site.range[0] && isPaymentName(plainTextOf(node.callee)),
  );
}

function afterCheck(
  rows: Rows,
  read: Query,
  write: Query,
  changes: readonly Change[],
  checks: readonly Check[],
): QueryPair[] {
  const { file } = rows;
  return changes.flatMap((change): QueryPair[] => {
    const { column, how } = change;
    const check = checks.find((each) => each.read === read && each.column === column && overturns(file, each, change));
    if (!check && !leavesFilter(file, read, change)) return [];
    const isAmount = how === "builds" || (how === "computed" && check?.outcome !== "absent");
    // A code in a column of its owner's row counts if it lets the caller store something, as a new password.
    const isCode =
      isTicketName(nameOfTable(file, read)) ||
      (isTicketName(column) && check?.outcome !== "absent" && changes.some(({ value }) => !isConstant(file, value)));
    const isSpent = isCode && (!check || exitOf(check) !== undefined);
    // A loop over the rows that are due is mostly a job that runs on its own.
    const isBatch = read.action === "list" && !isAmount && isInLoopAfter(read, write);
    const isOnce =
      isUsedUpName(column) || ((isSpent || marksDone(file, change)) && hasOtherEffect(rows, read, write, check));
    const isContested = isAmount || isClaim(file, read, change, check, changes);
    // To remove a thing twice only repeats work, and whoever holds a code may do twice what leaves the same state.
    const isSlight = isRemovedName(column) || isRetriesName(column) || !(isOnce || isContested);
    const isReal = isContested || isSpent || isOpenedBySecret(read) || movesMoney(read);
    const harm =
      isBatch || !(isOnce || isContested || isSpent) ? "none" : isSlight ? "slight" : isReal ? "real" : "on repeat";
    // A guest's cart that is taken over at sign-in has no second claimant, and so turns nobody away.
    const isFoughtOver = isHolderName(column) && (!check || (check.isCertain && endsInError(check, write.site)));
    const isOfValue = isAmount && !isPositionName(column) && !isLabelName(column);
    const isWeighty = isOfValue || isFoughtOver || (isUsedUpName(column) && hasOtherEffect(rows, read, write, check));
    return [{ kind: "checkedThenChanged", read, write, checks, column, harm, isWeighty }];
  });
}

/** A flag, a state, a time, or the id of something that was made. To clear a column, or to cache in it, marks nothing. */
function marksDone(file: File, { value }: Change): boolean {
  if (!value || literalOf(value) === null || literalOf(value) === "") return false;
  const source = ingredientsOf(file, value).filter(isCall).find(isWaitedFor);
  return !source || isOutwardName(lastName(source.callee));
}

function isInLoopAfter(read: Query, write: Query): boolean {
  for (let node: Node | undefined = write.site; node && !contains(node, read.site); node = node.parent)
    if (isLoop(node)) return true;
  return false;
}

/** A token that is looked up, used and removed. Removing any other row twice does no harm. */
function afterRedeeming(rows: Rows, read: Query, write: Query, checks: readonly Check[]): QueryPair[] {
  const result = consumerOf(write.site);
  const isIgnored = !write.throwsIfAbsent && consumerOf(result ?? write.site)?.type === "ExpressionStatement";
  const isFound = checks.some((each) => each.read === read && each.is === "row" && each.outcome === "present");
  // A branch of its own only clears away a token that has expired.
  const isOnMainPath = checks.every(({ condition }) => !contains(condition.parent as Node, write.site));
  const isSweep = write.filter.columns.some(({ isPlain }) => !isPlain);
  return isIgnored && isOpenedBySecret(read) && isFound && isOnMainPath && !isSweep
    ? [
        {
          kind: "checkedThenChanged",
          read,
          write,
          checks,
          column: read.filter.columns.find(({ name }) => isTicketName(name))?.name,
          harm: hasOtherEffect(rows, read, write, undefined) ? "real" : "slight",
          isWeighty: false,
        },
      ]
    : [];
}

/** A remark that is added to a text, or a tally that is no amount. Nothing depends on either. */
function isForTheRecord(file: File, { column, value }: Change): boolean {
  const parts = value ? ingredientsOf(file, value) : [];
  const isRemark = (node: Node): boolean => node.type === "TemplateElement" && node.value.raw.includes("\\n");
  const isList = parts.some(({ type }) => type === "ArrayExpression" || type === "SpreadElement");
  return (
    !isList && !isAmountName(column) && !isSerialName(column) && parts.some((node) => isRemark(node) || addsOne(node))
  );
}

function harmOfLoss(rows: Rows, read: Query, write: Query, change: Change): Harm {
  if (change.how === "patches") return "none";
  if (write.data.columns.some(({ name }) => isRemovedName(name)) || isPositionName(change.column)) return "slight";
  return (change.merges || isRepeatable(rows, read, change)) && !isSlow(rows, { read, write }) ? "slight" : "real";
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
    if (write.action === "delete") return afterRedeeming(rows, read, write, checks);
    const changes = changesOf(rows, read, write);
    if (isConditional(rows, read, write, changes)) return [];
    const lost = changes
      .filter(({ how }) => how === "builds" || how === "patches")
      .map((change): QueryPair => {
        const harm = harmOfLoss(rows, read, write, change);
        return {
          kind: "lostRowUpdate",
          read,
          write,
          checks,
          column: change.column,
          harm,
          isWeighty: !isForTheRecord(rows.file, change),
        };
      });
    return [...afterCheck(rows, read, write, changes, checks), ...lost];
  });
}
