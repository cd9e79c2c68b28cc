import type { StoreUpdate } from "../../findings/stores/store-updates.ts";
import { methodNameOf } from "../../project/store-calls.ts";
import { consumerOf, type Node, rootOf } from "../../syntax/nodes.ts";
import { isWholeBody, statementOf } from "../checks/control-flow.ts";
import { isWithin } from "../checks/scopes.ts";
import { canEvaluateWith } from "../edit/fuse.ts";
import { replaceStatements, statement } from "../edit/statements.ts";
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
