// `if (item.stock < n) throw …; await update(…)` → the update asks for `stock >= n` too, and a miss throws the same.
import type { TSESTree } from "@typescript-eslint/utils";
import { changesOf } from "../../findings/databases/changes.ts";
import { type Check, exitOf } from "../../findings/databases/checks.ts";
import { startsTransactionIn } from "../../findings/databases/protection.ts";
import type { DatabaseRace } from "../../findings/databases/race.ts";
import { ALTERNATIVES } from "../../models/libraries/sql.ts";
import type { Counting } from "../../models/queries.ts";
import { dependenciesOf } from "../../project/dependencies.ts";
import { hasWordIn } from "../../project/files/importers.ts";
import { engineOf } from "../../project/queries/engines.ts";
import type { Query } from "../../project/queries/query.ts";
import { isRead } from "../../project/queries/query.ts";
import { isSameTable } from "../../project/queries/tables.ts";
import {
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  isFunction,
  lastName,
  type Node,
  unwrap,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import {
  endsInThrow,
  siblingsOf,
  statementAround,
  statementOf,
  statementsOf,
  suspensionsIn,
} from "../checks/control-flow.ts";
import { leavesNoTrace, nodesAfter, queryAt, transactionNameOf } from "../checks/query-work.ts";
import { isAvailableAt, isReassigned, variablesIn } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { canEdit, findsThatRow, spell, transactionOf, updatesJustThatRow } from "../edit/queries.ts";
import { repeatCheck } from "../edit/query-conditions.ts";
import { insertAfter, outdented, statement } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";

/** The check that the write is to repeat. For a removal, that is whether the row is there. */
function checkOf({ checks, read, write, column }: DatabaseRace): Check | undefined {
  const isRemoval = write.action === "delete";
  const [check, second] = checks.filter(
    (each) => each.read === read && (isRemoval ? each.is === "row" : each.column === column),
  );
  return check?.isCertain && !second ? check : undefined;
}

/** Whether the refusal means the same, and keeps its types, if it is repeated at the write. */
function canRepeat({ file }: Draft, { rows, write, column }: DatabaseRace, exit: TSESTree.IfStatement): boolean {
  const refusal = exit.consequent;
  for (let node: Node | undefined = write.call; node && !contains(node, exit); node = node.parent)
    if (node.type === "TryStatement" || node.type === "SwitchStatement") return false;
  // What it says of the row would be out of date.
  const namesColumn = (node: Node): boolean => {
    const user = consumerOf(node);
    return rows.loadedBy(node).length > 0 && (user?.type !== "MemberExpression" || lastName(user) === column);
  };
  const names = descendants(refusal).filter(({ type }) => type === "Identifier");
  return (
    !names.some(namesColumn) &&
    isAvailableAt(file, refusal, write.call) &&
    !variablesIn(file, [refusal]).some(isReassigned)
  );
}

function refuseAfter(draft: Draft, target: Node, test: string, { consequent }: TSESTree.IfStatement): void {
  const depthOf = ({ loc }: Node): string => /^\s*/.exec(draft.source.lines[loc.start.line - 1] ?? "")?.[0] ?? "";
  const deeper = depthOf(target).slice(depthOf(consequent).length);
  const text = outdented(draft, consequent, target);
  const hasText = descendants(consequent).some(
    ({ type, loc }) => type === "TemplateLiteral" && loc.end.line > loc.start.line,
  );
  insertAfter(draft, target, `if (${test}) ${hasText ? text : text.replace(/\n(?![\r\n])/g, `\n${deeper}`)}`);
}

/** Whether the project may add something to one method of its client that it does not add to the other. */
function isWrappedAlone({ file }: Draft, { language }: Query, name: string, other: string): boolean {
  const { neighbours } = file.project;
  const wraps = new RegExp(`(?<![.\\w])${name}\\s*[(:]|["']${name}["']`);
  const paths = (language.extenders ?? []).flatMap((word) => neighbours.filesWithWord(word, Infinity) ?? []);
  return paths.map((path) => neighbours.textAt(path)).some((text) => wraps.test(text) && !hasWordIn(text, other));
}

/** Makes a write tell how many rows it has found. */
function askForCount(draft: Draft, write: Query, { methods = {}, call }: Counting): boolean {
  const method = unwrap(write.call.callee);
  const name = lastName(method) ?? "";
  // What a write is asked to give back takes the place of its count.
  const givesRows =
    /\b(returning\w*|select|include)\b/.test(draft.text(write.call)) ||
    write.links.some((link) => link.arguments.length > 2 && lastName(link.callee) === "update") ||
    (/^(receiver|member)$/.test(write.language.tableIs) && (write.links.length > 1 || write.call.arguments.length > 2));
  if (givesRows || method.type !== "MemberExpression") return false;
  if (call) {
    const isOnOwnLine = method.property.loc.start.line !== method.object.loc.end.line;
    draft.insert(write.call.range[1], isOnOwnLine ? draft.lines(method.property, ["", call]) : call);
    return (
      write.filter.nodes.some((node) => contains(write.call.arguments[0] ?? method, node)) &&
      givesRowsBack(draft, write)
    );
  }
  const counting = Object.hasOwn(methods, name) ? methods[name] : undefined;
  if (counting && counting !== name && isWrappedAlone(draft, write, name, counting)) return false;
  if (counting && counting !== name) draft.replace(method.property.range, counting);
  return counting !== undefined;
}

function givesRowsBack({ file }: Draft, write: Query): boolean {
  return /^(postgres|sqlite)$/.test(engineOf(file, write) ?? "");
}

/** For a write whose result is not used. In a transaction's callback a `return` has to be passed on. */
function stopByCount(draft: Draft, { write }: DatabaseRace, exit: TSESTree.IfStatement, update: Node): boolean {
  const { conditional, removal } = write.language.spellings ?? {};
  const counting = write.action === "delete" ? removal : conditional;
  if (!counting || !siblingsOf(update) || !askForCount(draft, write, counting)) return false;
  const routine = enclosingRoutine(update);
  const result = draft.freshName(write.action === "delete" ? "removed" : "updated", enclosingRoutine(exit));
  const missed = spell(draft, counting.missed, { result });
  draft.insert(update.range[0], `const ${result} = `);
  if (routine === enclosingRoutine(exit) || onlyThrows(exit)) return (refuseAfter(draft, update, missed, exit), true);

  const wait = consumerOf(transactionOf(write, routine) ?? routine);
  const outer = wait?.type === "AwaitExpression" ? statementOf(wait) : undefined;
  const body = isFunction(routine) ? statementsOf(routine.body) : [];
  const last = body.at(-1);
  const returns = ownNodes(body).some(({ type }) => type === "ReturnStatement");
  if (!outer || !siblingsOf(outer) || !last || returns || (isFunction(routine) && routine.returnType)) return false;
  const isFirst = draft.freshName("isFirst", enclosingRoutine(exit));
  insertAfter(draft, update, statement(draft, `if (${missed}) return false`));
  insertAfter(draft, last, statement(draft, "return true"));
  draft.insert(outer.range[0], `const ${isFirst} = `);
  refuseAfter(draft, outer, `!${isFirst}`, exit);
  return true;
}

function onlyThrows({ consequent }: TSESTree.IfStatement): boolean {
  const returns = ownNodes([consequent]).some(({ type }) => /^(Return|Break|Continue)Statement$/.test(type));
  return endsInThrow(consequent) && !returns && suspensionsIn([consequent]).length === 0;
}

/** For an update that gives its row, alone or in a list of writes. It fails where it finds none. */
function stopByError(draft: Draft, race: DatabaseRace, exit: TSESTree.IfStatement): boolean {
  const { write } = race;
  const { failsWith } = write.language.spellings?.conditional ?? {};
  const [module = ""] = Object.keys(write.library.modules ?? {});
  const version = Number(/\d+/.exec(String(dependenciesOf(draft.file)[module]))?.[0]);
  // Where related rows are loaded too, or the database gives no rows back, the client looks first and then writes.
  const isOneStatement = givesRowsBack(draft, write) && !/\b(include|select)\b/.test(draft.text(write.call));
  if (!failsWith || !(version >= failsWith.since) || !write.throwsIfAbsent || !isOneStatement) return false;
  const list = consumerOf(write.call);
  const promise = list?.type === "ArrayExpression" ? consumerOf(list) : write.call;
  if (!isCall(promise) || consumerOf(promise)?.type !== "AwaitExpression") return false;
  const isPlainWrite = (node: Node | null): boolean => {
    const query = node ? queryAt(race, node) : undefined;
    return (
      node === write.call ||
      (query !== undefined && !query.throwsIfAbsent && !/\bconnect\b/.test(draft.text(query.call)))
    );
  };
  if (
    list?.type === "ArrayExpression" &&
    !(startsTransactionIn(write.language, promise) && list.elements.every(isPlainWrite))
  )
    return false;
  const [refusal, more] = statementsOf(exit.consequent);
  const holder = statementAround(promise);
  if (!onlyThrows(exit) || !refusal || more || !holder) return false;
  const { indent } = draft.style;
  const error = draft.freshName("error", enclosingRoutine(exit));
  const thrown = outdented(draft, refusal, exit).split(draft.style.newline);
  if (descendants(refusal).some(({ type, loc }) => type === "TemplateLiteral" && loc.end.line > loc.start.line))
    return false;
  const margin = /^\s*/.exec(draft.source.lines[exit.loc.start.line - 1] ?? "")?.[0] ?? "";
  const lines = [
    `.catch((${error}) => {`,
    `${indent}${statement(draft, `if (${error}.code !== ${draft.quote(failsWith.code)}) throw ${error}`)}`,
    ...thrown.map((line) => indent + (line.startsWith(margin) ? line.slice(margin.length) : line)),
    "})",
  ];
  draft.insert(promise.range[1], draft.lines(holder, lines));
  return true;
}

export const updateIfUnchanged: FaultFixer<DatabaseRace> = (draft, race) => {
  const { file } = draft;
  const { read, write, column, rows } = race;
  const check = checkOf(race);
  const exit = check && exitOf(check);
  const routine = enclosingRoutine(write.call);
  const transaction = transactionOf(write, routine);
  if (!check || !exit || exit.alternate || contains(exit, write.call) || write.row) return false;
  if (!canEdit(file, race, transaction && routine) || ALTERNATIVES.test(write.filter.nodes.map(plainTextOf).join()))
    return false;
  if (write.links.some((link) => ALTERNATIVES.test(lastName(link.callee) ?? "")) || !canRepeat(draft, race, exit))
    return false;
  if (enclosingRoutine(exit) !== routine && (!transaction || enclosingRoutine(transaction) !== enclosingRoutine(exit)))
    return false;
  if (transaction && consumerOf(transaction)?.type === "MemberExpression") return false;

  // The loser has done all that comes before the write. An error takes back what it has done in the same transaction.
  const isTakenBack = (query: Query): boolean =>
    transaction !== undefined &&
    onlyThrows(exit) &&
    file.variables.bindingOf(transactionNameOf(query))?.home === routine;
  if (!leavesNoTrace(race, nodesAfter(exit, race), isTakenBack)) return false;
  if (write.action === "delete") {
    // An earlier removal of the same call may have taken the row along.
    if (!findsThatRow(race) || nodesAfter(read.site, race).some((node) => queryAt(race, node)?.action === "delete"))
      return false;
  } else {
    const others = changesOf(rows, read, write).filter((change) => change.column !== column);
    if (others.some(({ how }) => how !== "sets" && how !== "computed")) return false;
    if (!updatesJustThatRow(file, race) || changesTableBefore(race) || !repeatCheck(draft, race, check)) return false;
  }
  const wait = consumerOf(write.call);
  const update = wait?.type === "AwaitExpression" ? statementOf(wait) : undefined;
  return update ? stopByCount(draft, race, exit, update) : write.action === "update" && stopByError(draft, race, exit);
};

/** Whether the call itself may have changed the row since it read it. */
function changesTableBefore(race: DatabaseRace): boolean {
  return nodesAfter(race.read.site, race).some((node) => {
    const query = queryAt(race, node);
    return (
      query !== undefined && !isRead(query) && (!query.table || isSameTable(race.rows.file, race.read, query.table))
    );
  });
}
