import { methodNameOf } from "../../project/store-calls.ts";
import type { StoreUpdate } from "../../findings/stores/store-updates.ts";
import { consumerOf, contains, enclosingRoutine, receiverOf, rootOf, unwrap, type Node } from "../../syntax/nodes.ts";
import { isUnconditional, isWholeBody, statementOf, suspensionsIn } from "../checks/control-flow.ts";
import { mayDeadlock } from "../checks/deadlock.ts";
import { losesNarrowing } from "../checks/narrowing.ts";
import { isPure } from "../checks/purity.ts";
import { declaresResource, isAvailableAt, isSelfContained, isWithin } from "../checks/scopes.ts";
import { canEvaluateWith } from "../edit/fuse.ts";
import { importFromRuntime } from "../edit/runtime-import.ts";
import { replaceStatements, statement, wrapStatements } from "../edit/statements.ts";
import { importUsedOnlyBy, removeSpecifier } from "../edit/unused-import.ts";
import type { FaultFixer } from "../fixer.ts";
import { awaitedWriteOf } from "./store-commands.ts";

/** `if (!existsSync(path)) write` or `try { await access(path) } catch { write }`, with nothing else in it. */
function creationOf({ read }: StoreUpdate, store: Node): Node | undefined {
  const user = consumerOf(read.call);
  if (user?.type === "UnaryExpression")
    return user.operator === "!" && user.parent.type === "IfStatement" && isWholeBody(user.parent, store)
      ? user.parent
      : undefined;
  const attempt = user?.type === "AwaitExpression" ? statementOf(user)?.parent.parent : undefined;
  if (attempt?.type !== "TryStatement" || attempt.finalizer || attempt.block.body.length !== 1) return undefined;
  return attempt.handler?.body.body.length === 1 && attempt.handler.body === store.parent ? attempt : undefined;
}

/** Creates the file with the `wx` flag, which fails if it exists. */
export const createExclusively: FaultFixer<StoreUpdate> = (draft, fault) => {
  const { file, style, dialect } = draft;
  const { read, write } = fault;
  const store = awaitedWriteOf(draft, fault);
  const whole = store && creationOf(fault, store);
  const [path, data, encoding] = write.call.arguments;
  if (!whole || !path || !data || !write.type.isFileSystem || methodNameOf(file, write.call) !== "writeFile")
    return false;
  const isEncoding = !encoding || (encoding.type === "Literal" && typeof encoding.value === "string");
  if (!isEncoding || whole.parent?.type !== "BlockStatement" || read.call.arguments.length > 1) return false;
  // The data would now be computed even if the file exists.
  if (!canEvaluateWith(draft, read.call, [data])) return false;
  const unused = importUsedOnlyBy(draft, rootOf(read.call.callee), [read.call]);
  // Only a name in braces can be taken out of its import, and a compiler may refuse to leave any other unused.
  if (!unused && file.variables.referencesTo(rootOf(read.call.callee)).every((use) => isWithin([read.call], use)))
    return false;

  const options = [...(encoding ? [`encoding: ${draft.text(encoding)}`] : []), `flag: ${draft.quote("wx")}`].join(", ");
  const error = draft.freshName("error", whole);
  const code = dialect.isTypeScript ? `(${error} as { code?: string }).code` : `${error}.code`;
  const body = [
    `await ${draft.text(write.call.callee)}(${draft.operand(path)}, ${draft.operand(data)}, { ${options} })`,
    `if (${code} !== ${draft.quote("EEXIST")}) throw ${error}`,
  ];
  const [attempt, handling] = body.map((line) => style.indent + statement(draft, line));
  replaceStatements(
    draft,
    whole,
    whole,
    draft.lines(whole, ["try {", attempt ?? "", `} catch (${error}) {`, handling ?? "", "}"]),
  );
  if (unused) removeSpecifier(draft, unused);
  return true;
};

/** The statements of the async function that makes both calls, from the one with the read to its end. */
function restOfFunction({ read, write }: StoreUpdate): Node[] {
  const fn = enclosingRoutine(write.call);
  if (fn.type === "Program" || !fn.async || fn.generator || fn.body.type !== "BlockStatement") return [];
  const { body } = fn.body;
  if (enclosingRoutine(read.call) !== fn || declaresResource(body)) return [];
  const start = body.findIndex((node) => contains(node, read.call));
  return start < 0 ? [] : body.slice(start);
}

/** Runs the rest of the function under a lock, for the stores that usually belong to one process. */
export const lockInProcess: FaultFixer<StoreUpdate> = (draft, fault) => {
  const { file } = draft;
  const { read, write, isOnlyWrite } = fault;
  const [key] = write.keys;
  const code = restOfFunction(fault);
  const [first, last] = [code[0], code.at(-1)];

  if (!write.type.isLocal || !isOnlyWrite || !key || !first || !last) return false;

  // The lock's owner is the store, or for a free function that function.
  const owner = receiverOf(write.call) ?? unwrap(write.call.callee);
  if (!file.variables.bindingOf(rootOf(owner)) || !isAvailableAt(file, owner, first)) return false;
  // The key is now evaluated first, ahead of any test that made it safe to.
  const needsNoTest = isUnconditional(read.call, first) || key.type === "Literal" || key.type === "Identifier";
  if (!needsNoTest || !isPure(file, key) || !isAvailableAt(file, key, first)) return false;
  const isAwaited = consumerOf(write.call)?.type === "AwaitExpression";
  const waitsLater = suspensionsIn(code).some(({ range }) => range[0] > write.call.range[1]);
  if (!isAwaited || waitsLater) return false;
  if (!isSelfContained(file, code) || losesNarrowing(draft, code) || mayDeadlock(file, code)) return false;

  const name = importFromRuntime(draft, "withLock", [first]);
  if (!name) return false;
  wrapStatements(
    draft,
    [first, last],
    [`return ${name}(${draft.text(owner)}, ${draft.operand(key)}, async () => {`],
    [statement(draft, "})")],
  );
  return true;
};
