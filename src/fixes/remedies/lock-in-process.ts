// Takes turns with `withLock`, for the stores that usually belong to one process.
import type { DatabaseRace } from "../../findings/databases/race.ts";
import { awaitedIn } from "../../findings/databases/waits.ts";
import type { StoreUpdate } from "../../findings/stores/store-updates.ts";
import type { File } from "../../project/file.ts";
import { initialValueOf } from "../../project/imports.ts";
import { answersAtOnce, isEmbedded } from "../../project/queries/engines.ts";
import type { Query } from "../../project/queries/query.ts";
import { methodNameOf, type StoreCall, storeCallOf } from "../../project/store-calls.ts";
import {
  type CallNode,
  consumerOf,
  enclosingRoutine,
  isCall,
  keyName,
  literalOf,
  type Node,
  receiverOf,
  rootOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { methodOf } from "../../syntax/routines.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { isUnconditional, suspensionsIn } from "../checks/control-flow.ts";
import { mayDeadlock } from "../checks/deadlock.ts";
import { pathsWithWord } from "../checks/project-view.ts";
import { isPure } from "../checks/purity.ts";
import { clientOf, isAnswer, queryAt, transactionNameOf } from "../checks/query-work.ts";
import { isAvailableAt, isWithin } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { keyOfRows, keyOfTable } from "../edit/lock-keys.ts";
import { importFromRuntime } from "../edit/runtime-import.ts";
import { type Stretch, stretchBetween, wrapStretch } from "../edit/stretch.ts";
import type { FaultFixer } from "../fixer.ts";

/** More work than this would hold the lock for too long. */
const MAX_OTHER_WAITS = 3;

function wrapInLock(draft: Draft, stretch: Stretch, owner: Node, key: string): boolean {
  const name = importFromRuntime(draft, "withLock", stretch.code.slice(0, 1));
  return name !== undefined && wrapStretch(draft, stretch, `${name}(${draft.text(owner)}, ${key}, async () => {`);
}

/** The expression that names the one entry of a write, or that name itself. */
function keyOf({ keys, type, value }: StoreCall): Node | string | undefined {
  const object = value && unwrap(value);
  const [field, other] = object?.type === "ObjectExpression" ? object.properties : [];
  const isOfField = type.writesFields && field?.type === "Property" && !other;
  if (isOfField && !field.computed) return keyName(field.key, false);
  const key = isOfField ? field.key : keys[0];
  const text = literalOf(key);
  return typeof text === "string" ? text : key;
}

function textOfKey(file: File, key: Node | string | undefined): unknown {
  return typeof key === "object" ? literalOf(initialValueOf(file, key)) : key;
}

/** Whether other code may write the same entry, and would not take the lock. */
function hasOtherWriter(file: File, { write, otherWrites }: StoreUpdate, code: readonly Node[]): boolean {
  const key = textOfKey(file, keyOf(write));
  const mayBeSame = (call: CallNode): boolean => {
    const other = storeCallOf(file, call);
    const name = other && textOfKey(file, keyOf(other));
    return !isWithin(code, call) && (key === undefined || name === undefined || name === key);
  };
  const method = `${methodNameOf(file, write.call)}(`;
  const writes = (path: string): boolean => file.project.neighbours.textAt(path).includes(method);
  return otherWrites.some(mayBeSame) || (typeof key === "string" && pathsWithWord(file, key).some(writes));
}

export const lockInProcess: FaultFixer<StoreUpdate> = (draft, fault) => {
  const { file } = draft;
  const { read, write, site } = fault;
  const key = keyOf(write);
  const isLocal = write.type.isLocal === true || write.type.writesFields === true;
  const isAwaited = write.isImmediate || consumerOf(write.call)?.type === "AwaitExpression";
  if (!isLocal || !key || !isAwaited || site !== write.call || !file.holds(read.call)) return false;
  const stretch =
    enclosingRoutine(read.call) === enclosingRoutine(site) ? stretchBetween(draft, read.call, site) : undefined;
  const first = stretch?.code[0];
  if (!stretch || !first || hasOtherWriter(file, fault, stretch.code)) return false;

  // The lock's owner is the store, or for a free function that function.
  const owner = receiverOf(write.call) ?? unwrap(write.call.callee);
  const isLasting = file.variables.bindingOf(rootOf(owner)) !== undefined || write.type.knownBy === "model";
  if (!isLasting || !isPure(file, owner) || !isAvailableAt(file, owner, first)) return false;
  // The key is now evaluated first, ahead of any test that made it safe to.
  const canMove = (node: Node): boolean =>
    (node.type === "Identifier" || isUnconditional(read.call, first)) &&
    isPure(file, node) &&
    isAvailableAt(file, node, first);
  if (typeof key !== "string" && !canMove(key)) return false;
  const waitsLater = suspensionsIn(stretch.code).some(({ range }) => range[0] > write.call.range[1]);
  if (waitsLater || mayDeadlock(file, stretch.code)) return false;
  return wrapInLock(draft, stretch, owner, typeof key === "string" ? draft.quote(key) : draft.operand(key));
};

/** Whether the transaction of a query, if it has one, begins and ends under the lock. SQLite has one writer at a time. */
function isOwnTransaction(file: File, query: Query, code: readonly Node[]): boolean {
  const binding = file.variables.bindingOf(transactionNameOf(query));
  if (!query.transaction) return !binding || binding.home.type === "Program";
  const uses = binding?.variable.references.map(({ identifier }) => identifier) ?? [];
  return binding?.variable.defs[0]?.type !== "Parameter" && uses.length > 0 && uses.every((use) => isWithin(code, use));
}

/** For SQLite, where no lock of the database is finer than the whole file. */
export const lockEmbedded: FaultFixer<DatabaseRace> = (draft, race) => {
  const { file } = draft;
  const { read, write } = race;
  if (!isEmbedded(file, read) || !file.holds(read.call) || enclosingRoutine(read.site) !== enclosingRoutine(write.site))
    return false;
  const stretch = stretchBetween(draft, read.site, write.site);
  const first = stretch?.code[0];
  if (!stretch || !first || ![read, write].every((query) => isOwnTransaction(file, query, stretch.code))) return false;
  const nodes = ownNodes(stretch.code);
  const returned = nodes.filter(
    (node) => isCall(node) && consumerOf(node)?.type === "ReturnStatement" && !isAnswer(file, node),
  );
  const waits = [...awaitedIn(nodes), ...returned];
  const work = waits.filter((node) => !queryAt(race, node));
  if (work.length > MAX_OTHER_WAITS) return false;
  // One lock for the table is short enough only around queries.
  const key = keyOfRows(draft, race, first) ?? (work.length === 0 ? draft.quote(keyOfTable(draft, race)) : undefined);
  const owner = clientOf(read);
  const method = methodOf(enclosingRoutine(first));
  const isLasting =
    owner.type === "ThisExpression"
      ? method?.static === true
      : isAvailableAt(file, owner, first) && isPure(file, owner);
  const isWritten =
    waits.includes(write.site) ||
    (consumerOf(write.site)?.type === "ExpressionStatement" && answersAtOnce(file, write));
  return (
    key !== undefined && isLasting && isWritten && !mayDeadlock(file, work) && wrapInLock(draft, stretch, owner, key)
  );
};
