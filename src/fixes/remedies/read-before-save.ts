import { contains, isFunction, lastName } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { statementOf, statementsFrom, suspensionsIn } from "../checks/control-flow.ts";
import { isAvailableAt } from "../checks/scopes.ts";
import { insertBefore, statement } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

/** `await save(text); saved = revision` takes the revision ahead of the save. */
export const readBeforeSave: Fixer = (draft, { trace, earlier, act, gap }) => {
  const { node } = earlier;
  const mark = statementOf(act.node);
  const save = mark && gap?.frame === act.frame ? statementsFrom(gap.node, mark)?.[0] : undefined;
  if (!save || !gap || save === mark || !contains(act.node, node) || !isAvailableAt(draft.file, node, save))
    return false;
  // The data must be taken in the same turn as the revision, which the save itself must leave alone.
  const isOneTurn = gap.inputs.every((read) => contains(save, read.node)) && suspensionsIn([save]).length === 1;
  if (!isOneTurn || save.type !== "ExpressionStatement" || trace.writes.some(({ place }) => place === earlier.place))
    return false;
  if (descendants(save).some(isFunction)) return false;
  const name = draft.freshName(`${lastName(node) ?? "state"}BeforeSave`, save.parent);
  insertBefore(draft, save, [statement(draft, `const ${name} = ${draft.text(node)}`)]);
  draft.replace(node.range, name);
  return true;
};
