// What else the code around a read and a write of a database does.
import type { DatabaseRace } from "../../findings/databases/race.ts";
import { awaitedIn } from "../../findings/databases/waits.ts";
import { declaredHandler } from "../../findings/requests/handlers.ts";
import { isLogCall } from "../../lower/spellings.ts";
import {
  isAssertionName,
  isComputingName,
  isLookupName,
  isOutwardName,
  isQuickName,
} from "../../models/conventions.ts";
import { File } from "../../project/file.ts";
import { lastLinkOf } from "../../project/queries/chains.ts";
import { isRead, type Query } from "../../project/queries/query.ts";
import { canReach } from "../../syntax/branches.ts";
import {
  type CallNode,
  consumerOf,
  contains,
  headOf,
  isCall,
  isFunction,
  lastName,
  type Node,
  rootOf,
} from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { wordsOf } from "../../syntax/words.ts";

/** The query that a call ends. A method of a row counts only on one that was loaded or built. */
export function queryAt({ rows }: DatabaseRace, node: Node): Query | undefined {
  const meanings = isCall(node) && lastLinkOf(node) === node ? rows.queriesAt(node) : [];
  const ofRow = meanings.find(({ row, table }) => row && !table && rows.loadedBy(row).length > 0);
  return (
    ofRow ??
    meanings.find(({ action, table }) => action !== "make" && table) ??
    meanings.find(({ action }) => action === "save")
  );
}

/** The name of the client that a query goes through, which may be a transaction. */
export function clientOf({ client, language }: Query): Node {
  const isOnTable = language.tableIs === "member";
  if (client.type !== "MemberExpression") return client;
  // `db.query.users.findFirst()`
  const owner = isOnTable
    ? client.object
    : language.tableIs === "argument" && lastName(client.object) === "query"
      ? client.object
      : client;
  return owner !== client && !isOnTable && owner.type === "MemberExpression" ? owner.object : owner;
}

/** The variable that holds the transaction which a query may be a part of. */
export function transactionNameOf(query: Query): Node {
  return query.transaction ?? rootOf(clientOf(query));
}

/** The code that a call runs after `start` and on its way to the write. */
export function nodesAfter(start: Node, { write: { site } }: DatabaseRace): Node[] {
  let holder = start;
  while (holder.parent && !contains(holder, site)) holder = holder.parent;
  return descendants(holder).filter(
    (node) => node.range[0] >= start.range[1] && node.range[1] <= site.range[0] && canReach(node, site),
  );
}

function onlyAsks(call: CallNode): boolean {
  const name = lastName(call.callee) ?? "";
  const words = wordsOf(name);
  const asks = [isQuickName, isLookupName, isComputingName, isAssertionName].some((test) => test(name));
  return isLogCall(call) || (asks && !words.some(isOutwardName) && !/^(ensure|init)/.test(name));
}

/** Whether some code only looks things up and works them out, apart from the writes that `isAllowed`. */
export function leavesNoTrace(
  race: DatabaseRace,
  nodes: readonly Node[],
  isAllowed: (write: Query) => boolean,
): boolean {
  const dropped = nodes.filter((node) => isCall(node) && consumerOf(node)?.type === "ExpressionStatement");
  const isHarmless = (node: Node): boolean => {
    const query = queryAt(race, node);
    return query ? isRead(query) || isAllowed(query) : isCall(node) && onlyAsks(node);
  };
  return [...awaitedIn(nodes), ...dropped].every(isHarmless);
}

/** `res.status(409).json(…)` or `Response.json(…)`, which waits for nothing. */
export function isAnswer(file: File, call: CallNode): boolean {
  const head = headOf(call);
  const routine = file.variables.bindingOf(head)?.home;
  if (/Response$/.test(lastName(head) ?? "")) return true;
  const handler = isFunction(routine) ? declaredHandler(file, routine) : undefined;
  return handler !== undefined && /^(json|send|sendStatus|end|redirect|text)$/.test(lastName(call.callee) ?? "");
}
