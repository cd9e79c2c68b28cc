// Lets the database keep a second call out from the read to the write, with a lock that lasts as long as a transaction.
import { type DatabaseRace, isInsert } from "../../findings/databases/race.ts";
import { SNAPSHOT_ISOLATION } from "../../models/libraries/sql.ts";
import { engineOf } from "../../project/queries/engines.ts";
import { schemaOf } from "../../project/queries/schemas.ts";
import {
  argumentOf,
  contains,
  enclosingRoutine,
  isCall,
  isFunction,
  lastName,
  type Node,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import { siblingsOf, statementAround } from "../checks/control-flow.ts";
import { leavesNoTrace, nodesAfter, transactionNameOf } from "../checks/query-work.ts";
import { isSameCode } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { keyOfRows } from "../edit/lock-keys.ts";
import { importFor, isDirect, isOfKnownLibrary, isOverridden, spell } from "../edit/queries.ts";
import { insertBefore, statement } from "../edit/statements.ts";
import { addOption, finish, moveIntoTransaction, partsFor, sharedTransaction } from "../edit/transactions.ts";
import type { FaultFixer } from "../fixer.ts";

function isOnPostgres({ file }: Draft, { read, write }: DatabaseRace): boolean {
  return (
    isDirect(file, read) && isDirect(file, write) && engineOf(file, read) === "postgres" && isOfKnownLibrary(file, read)
  );
}

/** Those who wait for the lock each hold a connection, so the pool may have none left for work outside the transaction. */
function needsOtherConnection({ file }: Draft, { read }: DatabaseRace, name: Node): boolean {
  const routine = enclosingRoutine(read.call);
  const start = (statementAround(read.call) ?? read.call).range[0];
  const transaction = file.variables.bindingOf(name);
  const isOutside = (work: Node): boolean =>
    !descendants(work).some((node) => file.variables.bindingOf(node) === transaction);
  const partsOf = (work: Node): Node[] => {
    const list = isCall(work) && lastName(receiverOf(work) ?? work) === "Promise" ? argumentOf(work, 0) : undefined;
    return list?.type === "ArrayExpression" ? list.elements.flatMap((each) => each ?? []) : [work];
  };
  return ownNodes(isFunction(routine) ? [routine.body] : [])
    .flatMap((node) =>
      node.type === "AwaitExpression" && node.range[0] >= start ? partsOf(unwrap(node.argument)) : [],
    )
    .some(isOutside);
}

/** The transaction that is there already. A write through another connection could wait for its lock for ever. */
function transactionToLockIn(draft: Draft, race: DatabaseRace): Node | undefined {
  const name = sharedTransaction(draft, race);
  const between = nodesAfter(race.read.call, race);
  return name &&
    !needsOtherConnection(draft, race, name) &&
    leavesNoTrace(race, between, (query) => isSameCode(draft.source, transactionNameOf(query), name))
    ? name
    : undefined;
}

function addRowLock(draft: Draft, { read }: DatabaseRace, code: string): boolean {
  if (!code.startsWith(".")) return addOption(draft, read, code);
  const filter = read.filter.nodes.at(-1);
  const link = read.links.find((each) => filter && each.arguments.some((argument) => contains(argument, filter)));
  const method = link && unwrap(link.callee);
  if (!link || method?.type !== "MemberExpression" || (read.links.length === 1 && read.language.tableIs !== "call"))
    return false;
  const isOnOwnLine = method.property.loc.start.line !== method.object.loc.end.line;
  const call = spell(draft, code, {});
  draft.insert(link.range[1], isOnOwnLine ? draft.lines(method.property, ["", call]) : call);
  return true;
}

/** `SELECT … FOR UPDATE`, which keeps out every other change of the row. */
export const lockRow: FaultFixer<DatabaseRace> = (draft, race) => {
  const { read } = race;
  const code = read.language.spellings?.rowLock;
  // PostgreSQL locks no row behind an outer join, a group or a sum.
  const isOfOneTable = !/join|include|group|distinct|scope|\bsql\b|raw|\bfn\b/i.test(draft.text(read.call));
  const definition = schemaOf(draft.file, read)?.text;
  const mayJoin = definition === undefined ? read.language.writeHooks !== undefined : /defaultScope/i.test(definition);
  if (
    !code ||
    isInsert(race) ||
    !isOfOneTable ||
    mayJoin ||
    isOverridden(draft.file, read) ||
    !isOnPostgres(draft, race)
  )
    return false;
  if (transactionToLockIn(draft, race)) return addRowLock(draft, race, code);
  const transaction = moveIntoTransaction(draft, race, code.startsWith(".") ? undefined : code);
  return (
    transaction !== undefined &&
    (!code.startsWith(".") || addRowLock(draft, race, code)) &&
    finish(draft, race, transaction)
  );
};

/** An advisory lock, which needs no row. */
export const lockKey: FaultFixer<DatabaseRace> = (draft, race) => {
  const { read } = race;
  const code = read.language.spellings?.advisoryLock;
  // At that isolation the read would still see the database as it was before the wait for the lock.
  if (!code || SNAPSHOT_ISOLATION.test(draft.source.text) || !isOnPostgres(draft, race)) return false;
  const existing = transactionToLockIn(draft, race);
  const transaction = existing ? undefined : moveIntoTransaction(draft, race);
  const first = transaction?.stretch.code[0] ?? statementAround(read.call);
  const name = existing ? lastName(existing) : transaction?.name;
  const key = first && keyOfRows(draft, race, first);
  if (!first || !name || !key || !siblingsOf(first) || !importFor(draft, read, code)) return false;
  const variable = draft.freshName("lockKey", enclosingRoutine(first));
  const query = spell(draft, code, { ...partsFor(draft, read, name), key: variable }).replaceAll(
    "\t",
    draft.style.indent,
  );
  const lock = [statement(draft, `const ${variable} = ${key}`), ...statement(draft, `await ${query}`).split("\n")];
  if (transaction) return finish(draft, race, transaction, lock);
  const routine = enclosingRoutine(first);
  insertBefore(draft, first, lock);
  return routine.type !== "Program" && routine.async;
};
