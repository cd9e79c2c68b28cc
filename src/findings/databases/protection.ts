// What keeps a second call from coming between a read and a write.

import { lanesOf } from "../../guards/ascent.ts";
import { guardAt } from "../../guards/call-guards.ts";
import { isAcquireName, isLockName, isTransactionName, namesViolation } from "../../models/conventions.ts";
import { LOCKING_SQL, SERIAL_DATABASE, SERIALIZABLE, SNAPSHOT_ISOLATION } from "../../models/libraries/sql.ts";
import { functionOf } from "../../project/callbacks.ts";
import { calleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { exclusionOfCallback, hasLockDecorator } from "../../project/lock-calls.ts";
import { makerOf } from "../../project/makers.ts";
import { isClass } from "../../project/owners.ts";
import { Place } from "../../project/place.ts";
import { isPromiseMethod, lastLinkOf, meaningsIn } from "../../project/queries/chains.ts";
import { columnOf, isRead, type Query } from "../../project/queries/query.ts";
import { schemaOf } from "../../project/queries/schemas.ts";
import { isSameTable } from "../../project/queries/tables.ts";
import { mayGivePromise } from "../../project/store-calls.ts";
import { usesOf } from "../../project/uses.ts";
import { canReach } from "../../syntax/branches.ts";
import {
  argumentsOf,
  type CallNode,
  callOf,
  consumerOf,
  enclosingRoutine,
  isCall,
  isFunction,
  isGivenFunction,
  isWaitedFor,
  lastName,
  literalOf,
  type Node,
  propertyOf,
  receiverOf,
  type Routine,
} from "../../syntax/nodes.ts";
import { functionsAround, methodOf } from "../../syntax/routines.ts";
import { textOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { nodesBetween } from "./changes.ts";
import { isInsert, type QueryPair } from "./race.ts";
import { Rows } from "./rows.ts";
import { isConstant } from "./updates.ts";

const MAX_CALLERS = 8;
const MAX_LEVELS = 2;

/** The outermost function that some code is a part of, counting the callbacks that are waited for. */
export function jobAround(node: Node): Routine {
  const routine = enclosingRoutine(node);
  const taker = consumerOf(routine);
  const isPart =
    isCall(taker) &&
    enclosingRoutine(taker).type !== "Program" &&
    (mayGivePromise(taker) || isPromiseMethod(lastName(taker.callee)));
  return isPart ? jobAround(taker) : routine;
}

/** The calls that are given a function which the node stands in. */
function wrappersOf(node: Node): CallNode[] {
  return functionsAround(node).map(consumerOf).filter(isCall);
}

export function startsTransactionIn({ transactions = [] }: Query["language"], call: CallNode): boolean {
  for (let link: Node | undefined = call; isCall(link); link = receiverOf(link))
    if (transactions.includes(lastName(link.callee) ?? "")) return true;
  return false;
}

/** The words of some code, with those of the constants that it names. Comments do not count. */
function wordsIn(file: File, nodes: readonly Node[]): string {
  return nodes
    .map((node) => {
      if (node.type === "TemplateElement") return node.value.raw;
      if (node.type !== "Identifier") return node.type === "Literal" ? String(node.value) : "";
      const binding = file.variables.bindingOf(node);
      const constant =
        binding?.home.type === "Program" && !binding.fn && !isClass(binding.initial) ? binding.initial : undefined;
      return constant ? `${node.name} ${textOf(constant)}` : node.name;
    })
    .join(" ");
}

/** The code that runs, or sets the scene, before a node: its function up to there, and the calls and decorators around it. */
function nodesBefore(node: Node): Node[] {
  const job = jobAround(node);
  const around = wrappersOf(node).flatMap((call) => [
    call.callee,
    ...argumentsOf(call).filter((each) => !isFunction(each)),
  ]);
  const earlier = descendants(job, ({ range }) => range[0] < node.range[1]).filter(
    ({ range }) => range[1] <= node.range[1],
  );
  return [...earlier, ...[...around, ...(methodOf(job)?.decorators ?? [])].flatMap((each) => descendants(each))];
}

function isIsolated(words: string, pair: QueryPair): boolean {
  return LOCKING_SQL.test(words) || SERIALIZABLE.test(words) || (!isInsert(pair) && SNAPSHOT_ISOLATION.test(words));
}

/** A read may name its table in a way that leads to no definition, as `db.query.users` does. */
function definitionOfTable(file: File, { read, write }: QueryPair): string {
  return (schemaOf(file, read) ?? schemaOf(file, write))?.text ?? "";
}

/** Whether the client's own options, or its database, isolate every transaction enough. */
function isStrictByDefault(file: File, transaction: CallNode, pair: QueryPair): boolean {
  const whole = file.project.whole.linted;
  let client: Node = transaction;
  while (isCall(client) && receiverOf(client)) client = receiverOf(client) as Node;
  const { call } = makerOf(whole, client);
  const options = call ? wordsIn(whole, descendants(call)) : "";
  return isIsolated(options, pair) || SERIAL_DATABASE.test(`${options} ${definitionOfTable(file, pair)}`);
}

/** On its way the code lets the database pick one winner, or asks for the row's version to be compared. */
function hasClaim(rows: Rows, { read, write }: QueryPair): boolean {
  const claims = ({ action, filter, call, throwsIfAbsent }: Query): boolean => {
    const isHeeded = throwsIfAbsent || consumerOf(consumerOf(call) ?? call)?.type !== "ExpressionStatement";
    const isConditional = filter.columns.some(
      ({ value, isPlain }) => !isPlain || !value || isConstant(rows.file, value),
    );
    return isHeeded && action === "update" && filter.columns.length > 1 && isConditional;
  };
  return nodesBetween(read, write).some(
    (node) =>
      isCall(node) &&
      ((read.language.asksForVersion !== undefined &&
        lastName(node.callee) === read.language.asksForVersion &&
        node.arguments.length === 0) ||
        (lastLinkOf(node) === node && rows.queriesAt(node).some(claims))),
  );
}

function takesLock(rows: Rows, call: CallNode, pair: QueryPair, isInTransaction: boolean): boolean {
  const name = lastName(call.callee);
  if (
    isAcquireName(name) ||
    (isLockName(name) && isWaitedFor(call)) ||
    call.arguments.some((each) => literalOf(each) === "NX" || propertyOf(each, "NX"))
  )
    return true;
  // A transaction holds each row that it has changed until it ends.
  const holds = (query: Query): boolean =>
    query.locks || (isInTransaction && query.site !== pair.write.site && /^(update|upsert)$/.test(query.action));
  if (rows.queriesAt(call).some(holds)) return true;
  const helper =
    isWaitedFor(call) || isGivenFunction(call)
      ? calleeOf(isInTransaction || isGivenFunction(call) ? rows.file.project.whole.linted : rows.file, call)
      : undefined;
  if (!helper) return false;
  const body = descendants(helper);
  const locks = (node: Node): boolean =>
    isCall(node) && meaningsIn(rows.file.at(node), node, rows.library).some((query) => query.locks);
  return isIsolated(wordsIn(rows.file, body), pair) || body.some(locks);
}

/** Whether a lock is held, or the isolation is strict enough, by the time that a node is reached. */
function isShielded(rows: Rows, node: Node, pair: QueryPair): boolean {
  const { file } = rows;
  const { language } = pair.read;
  const before = nodesBefore(node);
  if (isIsolated(wordsIn(file, before), pair) || hasLockDecorator(file.at(node), jobAround(node))) return true;
  const [calls, wrappers] = [before.filter(isCall), wrappersOf(node)];
  const transaction = [...wrappers, ...calls.filter((call) => !isGivenFunction(call))].find(
    (call) =>
      startsTransactionIn(language, call) || (wrappers.includes(call) && isTransactionName(lastName(call.callee))),
  );
  if (transaction && ((language.hasSnapshots && !isInsert(pair)) || isStrictByDefault(file, transaction, pair)))
    return true;
  const isLock = (call: CallNode): boolean =>
    !startsTransactionIn(language, call) &&
    !isTransactionName(lastName(call.callee)) &&
    (exclusionOfCallback(file.at(call), call) ?? "no") !== "no";
  if (wrappers.some(isLock)) return true;
  const isWithin = (call: CallNode): boolean => transaction !== undefined && call.range[0] > transaction.range[0];
  return [...wrappers, ...calls].some((call) => takesLock(rows, call, pair, isWithin(call)));
}

/** Whether each caller of the function around a node has taken care, itself or through its own callers. */
function areCallersShielded(rows: Rows, node: Node, pair: QueryPair, level = 1): boolean {
  const job = jobAround(node);
  if (job.type === "Program") return false;
  let count = 0;
  for (const use of usesOf(rows.file.at(job), job)) {
    const call = use && callOf(use);
    if (!call || ++count > MAX_CALLERS) return false;
    const isCaught = isInsert(pair) && handlesViolation(rows, call, pair);
    if (
      !isCaught &&
      !isShielded(rows, call, pair) &&
      !(level < MAX_LEVELS && areCallersShielded(rows, call, pair, level + 1))
    )
      return false;
  }
  return count > 0;
}

/** The code that is run if a call fails. */
function handlersOf(call: Node): Node[] {
  const handlers: Node[] = [];
  const job = jobAround(call);
  for (let node = call; node.parent && node !== job; node = node.parent) {
    const { parent } = node;
    if (parent.type === "TryStatement" && parent.block === node && parent.handler) handlers.push(parent.handler.body);
    if (isCall(parent) && parent.callee === node && lastName(node) === "catch") handlers.push(...parent.arguments);
  }
  return handlers;
}

/** A handler that knows a unique violation, or that looks the row up again. */
function handlesViolation(rows: Rows, call: Node, { read, kind }: QueryPair): boolean {
  if (kind === "limitExceeded") return false;
  const whole = rows.file.project.whole.linted;
  return handlersOf(call).some((handler) => {
    const nodes = descendants(handler);
    const calls = nodes.filter(isCall);
    const helpers = [...calls.map((each) => calleeOf(whole, each)), functionOf(whole, handler)];
    const [own, further] = [
      wordsIn(whole, nodes),
      wordsIn(
        whole,
        helpers.flatMap((helper) => (helper ? descendants(helper) : [])),
      ),
    ];
    if (namesViolation(own) || read.language.violations?.some((code) => `${own} ${further}`.includes(code)))
      return true;
    return calls.some((each) =>
      rows.queriesAt(each).some((query) => isRead(query) && isSameTable(rows.file, read, query.table)),
    );
  });
}

/** On its way a call inserts a row of which a unique index allows one for each row that it has read. */
function insertsOnlyOnce(rows: Rows, { kind, read, write }: QueryPair): boolean {
  const isOfRead = (value: Node | undefined): boolean =>
    value !== undefined && rows.loadedBy(value).some((each) => each.read === read);
  const isRefused = (query: Query): boolean =>
    query.action === "insert" &&
    !query.settlesConflict &&
    (schemaOf(rows.file, query)?.uniques ?? []).some((index) =>
      index.every((name) => isOfRead(columnOf(query.data, name)?.value)),
    );
  return (
    kind === "checkedThenChanged" &&
    nodesBetween(read, write).some(
      (node) => isCall(node) && canReach(node, write.site) && rows.queriesAt(node).some(isRefused),
    )
  );
}

/** Whether there are signs of a guard that the code here does not show to be enough. */
export function mayBeProtected(rows: Rows, pair: QueryPair): boolean {
  const { file } = rows;
  const { read, write } = pair;
  const definition = (): string => definitionOfTable(file, pair);
  // A client that is handed in is often a transaction.
  const isHandedIn = file.variables.bindingOf(read.client)?.variable.defs[0]?.type === "Parameter";
  return (
    wrappersOf(write.site).some((call) => isLockName(lastName(call.callee))) ||
    insertsOnlyOnce(rows, pair) ||
    (isHandedIn && SERIAL_DATABASE.test(definition())) ||
    (!isInsert(pair) && read.language.schema?.countsVersion?.test(definition()) === true)
  );
}

export function isProtected(rows: Rows, pair: QueryPair): boolean {
  const { file } = rows;
  const { read, write } = pair;
  if (read.locks || isShielded(rows, read.site, pair) || hasClaim(rows, pair)) return true;
  if (isInsert(pair)) {
    if ([write.site, write.call].some((call) => handlesViolation(rows, call, pair))) return true;
  } else {
    if (read.language.hasSnapshots && read.transaction) return true;
    const savesRow = write.row !== undefined;
    if (savesRow && read.language.schema?.checksVersion?.test(schemaOf(file, read)?.text ?? "")) return true;
  }
  return runsAlone(file, write) || areCallersShielded(rows, write.site, pair);
}

/** Whether a lock or a flag of this process, or the order of the callers, keeps a second call out. */
function runsAlone(file: File, { site, language }: Query): boolean {
  // The search for locks takes a transaction for one, which in a database it is not.
  const transactionAround = (node: Node): Node | undefined =>
    wrappersOf(node).findLast(
      (call) => startsTransactionIn(language, call) || isTransactionName(lastName(call.callee)),
    );
  const guard = guardAt(file, transactionAround(site) ?? site);
  // A flag on a row keeps nobody out, as each call has loaded its own copy.
  const isOnRow = guard?.identity instanceof Place && guard.identity.root.kind === "foreign";
  if (guard && !isOnRow) return true;
  const lanes = lanesOf(file, jobAround(site), { holder: undefined, isKeyed: true, isWithinRun: true });
  return (
    lanes?.every(({ isLocked, links }) => !isLocked || !links.some((link) => transactionAround(link.site))) ?? false
  );
}
