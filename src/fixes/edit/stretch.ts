// Moves the statements from a read to a write into a callback, for a lock or a transaction to run.
import { leaves } from "../../syntax/branches.ts";
import { contains, enclosingRoutine, isFunction, type Node, type Variable } from "../../syntax/nodes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { canJumpOut, siblingsOf, statementsAfter, statementsFrom } from "../checks/control-flow.ts";
import { losesNarrowing } from "../checks/narrowing.ts";
import { isPure } from "../checks/purity.ts";
import { declaresResource, isSelfContained, isWithin, variablesIn } from "../checks/scopes.ts";
import type { Draft, Edit } from "../draft.ts";
import { statement, wrapStatements } from "./statements.ts";

export interface Stretch {
  readonly code: readonly Node[];
  /** What stands before the call that runs it, such as `return` or `const user = await`. */
  readonly lead: string;
  /** The edits that make the callback give what the code after it needs. */
  readonly edits: readonly Edit[];
  /** The variable that the callback ends by returning. */
  readonly result?: Variable;
}

/** Whether a function does nothing more once a statement has run to its end. */
function isLast(node: Node): boolean {
  const { parent } = node;
  if (!parent || isFunction(parent)) return true;
  if (parent.type === "BlockStatement") return parent.body.at(-1) === node && isLast(parent);
  return (parent.type === "IfStatement" || parent.type === "TryStatement") && isLast(parent);
}

/** Code that returns is wrapped up to the end of its block. */
function toEnd({ source }: Draft, start: readonly Node[], last: Node): Stretch | undefined {
  const code = [...start, ...statementsAfter(last)];
  const end = code.at(-1) ?? last;
  const jumps = ownNodes(code).filter(({ type }) => type === "BreakStatement" || type === "ContinueStatement");
  const isInTry = source
    .getAncestors(end)
    .some((node) => node.type === "TryStatement" && contains(enclosingRoutine(end), node));
  return jumps.length === 0 && (isLast(end) || leaves(end))
    ? { code, lead: isInTry ? "return await" : "return", edits: [] }
    : undefined;
}

/** Code that runs to its end, and leaves at most one variable to the code after it. */
function withResult(draft: Draft, code: readonly Node[], last: Node): Stretch | undefined {
  const { file, source } = draft;
  if (isSelfContained(file, code)) return { code, lead: "await", edits: [] };
  const isKept = ({ references }: Variable): boolean =>
    references.every((use) => !use.isWrite() || isWithin(code, use.identifier));
  const result = code
    .flatMap((node) =>
      node.type === "VariableDeclaration" && node.kind !== "var" ? source.getDeclaredVariables(node) : [],
    )
    .find((variable) => isKept(variable) && isSelfContained(file, code, variable));
  if (!result) return undefined;
  const [only, other] = last.type === "VariableDeclaration" ? last.declarations : [];
  if (!only?.init || other || !result.identifiers.every((id) => contains(only.id, id)))
    return { code, lead: `const ${result.name} = await`, edits: [], result };
  const value = only.init.type === "AwaitExpression" ? only.init.argument : only.init;
  const lead = source.text.slice(last.range[0], value.range[0]);
  if (lead.includes("(")) return undefined;
  return {
    code,
    lead: `const ${draft.text(only.id)} = await`,
    edits: [{ range: [last.range[0], value.range[0]], text: "return " }],
  };
}

/** The statements of one block from that with `first` to that with `second`, if a callback can take their place. */
export function stretchBetween(draft: Draft, first: Node, second: Node): Stretch | undefined {
  const routine = enclosingRoutine(first);
  let last = second;
  while (last.parent && !(contains(last.parent, first) && siblingsOf(last))) last = last.parent;
  const start = statementsFrom(first, last);
  if (!start || routine.type === "Program" || !routine.async || routine.generator || enclosingRoutine(last) !== routine)
    return undefined;
  const [next] = statementsAfter(last);
  const endsSoon =
    next?.type === "ReturnStatement" ? !next.argument || isPure(draft.file, next.argument) : isLast(last);
  const isWholeRest = last.parent === routine.body && endsSoon;
  const stretch =
    isWholeRest || canJumpOut(draft.source, start) ? toEnd(draft, start, last) : withResult(draft, start, last);
  if (!stretch || declaresResource(stretch.code)) return undefined;
  const { code, lead } = stretch;
  if (lead.startsWith("return") && !isSelfContained(draft.file, code)) return undefined;
  // What is returned keeps its narrowed type.
  const tests = ownNodes(code).flatMap((node) => (node.type === "IfStatement" ? [node.test] : []));
  const narrowsResultAlone = stretch.result && variablesIn(draft.file, tests).every((each) => each === stretch.result);
  return losesNarrowing(draft, code, narrowsResultAlone ? [] : statementsAfter(code.at(-1) ?? last))
    ? undefined
    : stretch;
}

/** `call` ends with the opening brace of the callback. The edits that the draft has within the code go along. */
export function wrapStretch(
  draft: Draft,
  { code, lead, edits, result }: Stretch,
  call: string,
  firstLines: readonly string[] = [],
): boolean {
  const [first, last] = [code[0], code.at(-1)];
  if (!first || !last) return false;
  const inside = (line: string): string => draft.style.indent + line;
  wrapStatements(
    draft,
    [first, last],
    [`${lead} ${call}`, ...firstLines.map(inside)],
    [...(result ? [inside(statement(draft, `return ${result.name}`))] : []), statement(draft, "})")],
    [...edits, ...draft.takeEdits([first.range[0], last.range[1]])],
  );
  return true;
}
