// What a call waits for between its read and its write.
import { isQuickName, isTransactionName } from "../../models/conventions.ts";
import { answersAtOnce } from "../../project/queries/engines.ts";
import { canReach } from "../../syntax/branches.ts";
import {
  argumentOf,
  consumerOf,
  isCall,
  isFunction,
  isWaitedFor,
  lastName,
  type Node,
  unwrap,
} from "../../syntax/nodes.ts";
import { nodesBetween } from "./changes.ts";
import type { QueryPair } from "./race.ts";
import type { Rows } from "./rows.ts";

type Ends = Pick<QueryPair, "read" | "write">;

/** The wait during which a second call gets in. Nothing for a client that answers at once, with no other wait between. */
export function gapOf({ read, write }: Ends): Node | undefined {
  for (let node: Node | undefined = read.site; node && !/Statement$|Declaration$/.test(node.type); node = node.parent)
    if (isWaitedFor(node)) return consumerOf(node);
  return nodesBetween(read, write).find(({ type }) => type === "AwaitExpression");
}

/** What an `await` waits for: each of the promises, if there are several. */
export function awaitedIn(nodes: readonly Node[]): Node[] {
  return nodes.flatMap((node) => {
    if (node.type !== "AwaitExpression") return [];
    const value = unwrap(node.argument);
    const [list] = isCall(value) ? value.arguments : [];
    return list?.type === "ArrayExpression" ? list.elements.flatMap((each) => (each ? unwrap(each) : [])) : [value];
  });
}

function waitsApartFromQueries(rows: Rows, { read, write }: Ends): Node[] {
  return awaitedIn(nodesBetween(read, write)).filter(
    (node) => canReach(node, write.site) && !(isCall(node) && rows.queriesAt(node).length > 0),
  );
}

/** `Promise.all(list.map((row) => row.update(…)))` takes no longer than one query. */
function queriesEachItem(rows: Rows, wait: Node): boolean {
  const list = isCall(wait) ? argumentOf(wait, 0) : undefined;
  const callback = isCall(list) && lastName(list.callee) === "map" ? argumentOf(list, 0) : undefined;
  const body = isFunction(callback) ? unwrap(callback.body) : undefined;
  return isCall(body) && rows.queriesAt(body).length > 0;
}

/** Whether the gap holds work that takes longer than a query, such as a request or the hashing of a password. */
export function isSlow(rows: Rows, ends: Ends): boolean {
  return waitsApartFromQueries(rows, ends).some((node) => {
    const name = lastName(isCall(node) ? node.callee : node);
    return !isQuickName(name) && !isTransactionName(name) && !queriesEachItem(rows, node);
  });
}

/** Whether all the waits are for a driver that has answered already, so that no other request gets in. */
export function isUninterrupted(rows: Rows, ends: Ends): boolean {
  return waitsApartFromQueries(rows, ends).length === 0 && answersAtOnce(rows.file, ends.read);
}
