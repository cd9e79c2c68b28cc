// Finds the transaction that a read and a write are a part of, or puts them into a new one.
import type { DatabaseRace } from "../../findings/databases/race.ts";
import { awaitedIn } from "../../findings/databases/waits.ts";
import { isLogCall } from "../../lower/spellings.ts";
import { makerOf } from "../../project/makers.ts";
import { engineOf, hasTransactions } from "../../project/queries/engines.ts";
import { isRead, type Query } from "../../project/queries/query.ts";
import { isSameTable } from "../../project/queries/tables.ts";
import { canReach } from "../../syntax/branches.ts";
import {
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  isLoop,
  isReturned,
  lastName,
  type Node,
  rootOf,
} from "../../syntax/nodes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { isPureNode } from "../checks/purity.ts";
import { clientOf, isAnswer, queryAt, transactionNameOf } from "../checks/query-work.ts";
import { isSameCode, mentionsOf } from "../checks/scopes.ts";
import { hooksHeedTransaction } from "../checks/write-hooks.ts";
import type { Draft } from "../draft.ts";
import { isDirect, isOverridden, spell, transactionOf } from "./queries.ts";
import { type Stretch, stretchBetween, wrapStretch } from "./stretch.ts";

/** The variable with the transaction that both queries go through, if each transaction makes the read just once. */
export function sharedTransaction({ file }: Draft, { read, write }: DatabaseRace): Node | undefined {
  const name = transactionNameOf(read);
  const binding = file.variables.bindingOf(name);
  const isParameter = binding?.variable.defs[0]?.type === "Parameter";
  if (!binding || binding.reassigned || binding.home !== enclosingRoutine(read.call)) return undefined;
  for (let node: Node | undefined = read.call; node && node !== binding.home; node = node.parent)
    if (isLoop(node)) return undefined;
  const isShared = file.variables.bindingOf(transactionNameOf(write)) === binding;
  const isTransaction = isParameter ? transactionOf(read, binding.home) !== undefined : read.transaction !== undefined;
  return isShared && isTransaction ? name : undefined;
}

/** Adds an option to a query whose last argument holds its options, or is to hold them. */
export function addOption(draft: Draft, { call, language, table }: Query, option: string): boolean {
  const methods = table ? language.methods : language.rowMethods;
  const index = methods?.[lastName(call.callee) ?? ""]?.args?.indexOf("options") ?? -1;
  const options = call.arguments[index];
  if (index < 0 || call.arguments.length < index) return false;
  if (!options) {
    const last = call.arguments.at(-1);
    return (draft.insert(last?.range[1] ?? call.range[1] - 1, `${last ? ", " : ""}${draft.braces(option)}`), true);
  }
  const last = options.type === "ObjectExpression" ? options.properties.at(-1) : undefined;
  if (!last || options.type !== "ObjectExpression" || options.properties.some(({ type }) => type === "SpreadElement"))
    return false;
  const isOnOwnLine = last.loc.start.line !== options.loc.start.line;
  draft.insert(last.range[1], isOnOwnLine ? draft.lines(last, [",", option]) : `, ${option}`);
  return true;
}

/** Whether a client is the application's own, and no transaction that a caller has handed in. */
function isRootClient({ file }: Draft, read: Query): boolean {
  const client = clientOf(read);
  const root = rootOf(client);
  if (root.type !== "ThisExpression") return file.variables.bindingOf(root)?.home.type === "Program";
  const { library } = makerOf(file.project.whole.linted, client).known ?? {};
  return library === read.library && !read.language.spellings?.transaction?.passesForClient;
}

/**
 * Whether code acts the same within a transaction. It waits for nothing but its queries, so it needs no second
 * connection. Nothing follows a write that could fail and take it back, or tell anyone of it before the commit.
 */
function fitsTransaction({ file }: Draft, code: readonly Node[], queries: readonly Query[]): boolean {
  const nodes = ownNodes(code);
  const calls: readonly Node[] = queries.map(({ call }) => call);
  const isEffect = (node: Node): boolean =>
    node.type === "ThrowStatement" || (isCall(node) && !isLogCall(node) && !isPureNode(file, node));
  const isFollowed = ({ call }: Query): boolean =>
    nodes.some(
      (node) =>
        isEffect(node) &&
        node !== call &&
        node.range[1] >= call.range[1] &&
        (contains(node, call) || canReach(call, node)),
    );
  const mayBePromise = (node: Node): boolean =>
    isCall(node) &&
    consumerOf(node)?.type === "ReturnStatement" &&
    !calls.includes(node) &&
    !isAnswer(file, node) &&
    !isPureNode(file, node);
  return (
    !nodes.some((node) => node.type === "TryStatement" || isLoop(node) || mayBePromise(node)) &&
    awaitedIn(nodes).every((node) => calls.includes(node)) &&
    queries.every(({ call }) => consumerOf(call)?.type === "AwaitExpression" || isReturned(call)) &&
    !queries.some((query) => !isRead(query) && isFollowed(query))
  );
}

export interface NewTransaction {
  readonly name: string;
  readonly stretch: Stretch;
}

/** Lets all queries from the read to the write go through a new transaction of PostgreSQL. `finish` then has to wrap them. */
export function moveIntoTransaction(draft: Draft, race: DatabaseRace, readOption?: string): NewTransaction | undefined {
  const { file } = draft;
  const { read, write } = race;
  const spelling = read.language.spellings?.transaction;
  if (!spelling || engineOf(file, read) !== "postgres" || !hasTransactions(file, read) || !isRootClient(draft, read))
    return undefined;
  const stretch = stretchBetween(draft, read.call, write.call);
  const queries = ownNodes(stretch?.code ?? []).flatMap((node) => queryAt(race, node) ?? []);
  const isPlain = (query: Query): boolean => isDirect(file, query) && !query.transaction && !isOverridden(file, query);
  const hasBoth = [read, write].every(({ call }) => queries.some((query) => query.call === call));
  if (!stretch || !hasBoth || !queries.every(isPlain) || !fitsTransaction(draft, stretch.code, queries))
    return undefined;
  const name = draft.freshName(spelling.name, enclosingRoutine(read.call), true);
  if (spelling.isOption) {
    const option = name === spelling.name ? name : `${spelling.name}: ${name}`;
    const isOfTable = ({ table, row }: Query): boolean =>
      table
        ? isSameTable(file, read, table)
        : row !== undefined && race.rows.loadedBy(row).some((each) => each.read === read);
    const isAdded = queries.every(
      (query) =>
        isOfTable(query) &&
        addOption(draft, query, query.call === read.call && readOption ? `${option}, ${readOption}` : option),
    );
    return isAdded && hooksHeedTransaction(file, read) ? { name, stretch } : undefined;
  }
  const clients = queries.map(clientOf);
  const client = clientOf(read);
  if (!clients.every((each) => isSameCode(draft.source, each, client))) return undefined;
  if (mentionsOf(file, stretch.code, client).length !== clients.length) return undefined;
  for (const each of clients) draft.replace(each.range, name);
  return { name, stretch };
}

/** What a model's code for locks and transactions is filled in with. */
export function partsFor(draft: Draft, read: Query, transaction: string): Record<string, string> {
  const { name = "" } = read.language.spellings?.transaction ?? {};
  return {
    transaction,
    client: draft.text(clientOf(read)),
    option: transaction === name ? name : `${name}: ${transaction}`,
    sure: draft.dialect.isTypeScript ? "!" : "",
  };
}

export function finish(
  draft: Draft,
  { read }: DatabaseRace,
  { name, stretch }: NewTransaction,
  firstLines: readonly string[] = [],
): boolean {
  const start = spell(draft, read.language.spellings?.transaction?.start ?? "", partsFor(draft, read, name));
  return wrapStretch(draft, stretch, `${start}(async (${name}) => {`, firstLines);
}
