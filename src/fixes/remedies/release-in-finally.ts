import { endsIn } from "../../findings/locks/holds.ts";
import type { Leak } from "../../findings/locks/leaks.ts";
import { callOf, consumerOf, contains, enclosingRoutine, isCall, isLoop, type Node } from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { isUnconditional, isWholeBody, statementOf, statementsAfter, suspensionsIn } from "../checks/control-flow.ts";
import { isPure } from "../checks/purity.ts";
import {
  declaresResource,
  isAvailableAt,
  isSameCode,
  isSelfContained,
  isWithin,
  variablesIn,
} from "../checks/scopes.ts";
import { Draft } from "../draft.ts";
import { isDirective } from "../edit/module-top.ts";
import { removeStatement, spanOf, statement, takeStatement, wrapStatements } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";

/** The statement that does nothing but release: `release()`, `await lock.release()`, `busy = false`. */
export function releasingStatement(release: Node): Node | undefined {
  const member = consumerOf(release);
  const isCallee = release.type === "Identifier" || release.type === "MemberExpression";
  const act = isCallee
    ? (callOf(release) ?? (member?.type === "MemberExpression" ? callOf(member) : undefined))
    : release;
  return (
    act &&
    (statementOf(act) ??
      (consumerOf(act)?.type === "AwaitExpression" ? statementOf(consumerOf(act) ?? act) : undefined))
  );
}

/** `if (!pending) pending = load()`, if every call goes straight on to wait for that promise. */
function joiningAround(taking: Node, start: Node): Node | undefined {
  const branch = taking.parent?.type === "BlockStatement" ? taking.parent.parent : taking.parent;
  if (branch?.type !== "IfStatement" || !isWholeBody(branch, taking) || start.type !== "AssignmentExpression")
    return undefined;
  const [next] = statementsAfter(branch);
  const [wait] = next ? suspensionsIn([next]) : [];
  const isJoin = wait?.type === "AwaitExpression" && plainTextOf(wait.argument) === plainTextOf(start.left);
  return next && isJoin && isUnconditional(wait, next) ? branch : undefined;
}

/** The statements that run with the thing held, to the end of their block. */
function heldStatements({ hold: { start, routine, proofs, releases } }: Leak): readonly Node[] | undefined {
  if (!start) return routine.body.type === "BlockStatement" ? routine.body.body : undefined;
  const user = consumerOf(start);
  const taking =
    user?.type === "VariableDeclarator"
      ? user.parent
      : user?.type === "AssignmentExpression"
        ? statementOf(user)
        : statementOf(start);
  if (!taking || (taking.type === "VariableDeclaration" && taking.declarations.length > 1)) return undefined;
  const rest = statementsAfter(joiningAround(taking, start) ?? taking);
  const isTested = (node: Node): boolean => proofs.some((proof) => contains(node, proof) && !releases.includes(proof));
  // After `const handle = lock.tryLock()` the test comes first. A `finally` would also release what was not got.
  const held = rest[0]?.type === "IfStatement" && isCall(start) && isTested(rest[0].test) ? rest.slice(1) : rest;
  return held.some(isTested) ? undefined : held;
}

/** Leaving with a value that is only read, or with an error, can as well come before the release as after it. */
function leavesAtOnce({ file }: Draft, [next, other]: readonly Node[]): boolean {
  if (!next || other) return false;
  if (next.type === "ReturnStatement") return !next.argument || isPure(file, next.argument);
  if (next.type !== "ThrowStatement") return next.type === "ContinueStatement";
  return (next.argument.type === "NewExpression" ? next.argument.arguments : [next.argument]).every((node) =>
    isPure(file, node),
  );
}

/** Whether the exit after a release leaves `code` straight away: no loop of it goes on, and no `try` of it steps in. */
function exitsFrom({ source }: Draft, code: readonly Node[], release: Node): boolean {
  const exit = statementsAfter(release);
  const around = source.getAncestors(release).filter((node) => isWithin(code, node));
  const staysInside = exit[0]?.type === "ContinueStatement" && around.some(isLoop);
  return !staysInside && around.every(({ type }) => type !== "TryStatement");
}

/** A promise that is returned without `await` would run on after the `finally`. */
function returnsPromise({ file }: Draft, code: readonly Node[]): boolean {
  return ownNodes(code).some(
    (node) =>
      node.type === "ReturnStatement" &&
      node.argument &&
      node.argument.type !== "AwaitExpression" &&
      !isPure(file, node.argument),
  );
}

/** The release for a handle that the code never releases. */
function missingRelease(draft: Draft, { hold, use }: Leak): string | undefined {
  const user = hold.start && consumerOf(hold.start);
  const handle = user?.type === "VariableDeclarator" ? user.id : hold.start ? undefined : hold.routine.params[0];
  const given = use?.type.traits.handle;
  if (handle?.type !== "Identifier" || use?.method.isTry || (given !== "object" && given !== "function"))
    return undefined;

  return statement(draft, given === "object" ? `${handle.name}.release()` : `${handle.name}()`);
}

/** Puts the code between taking and releasing in a `try`, and the release in its `finally`. */
export const releaseInFinally: FaultFixer<Leak> = (draft, leak) => {
  const { file, source } = draft;
  const { routine, releases, start } = leak.hold;
  const held = heldStatements(leak) ?? [];
  const own = releases.filter((node) => contains(routine, node) && node.range[0] >= (start?.range[1] ?? 0));
  const statements = own.map(releasingStatement).filter((node) => node !== undefined);
  const release = held.findLast((node) => statements.includes(node));
  if (statements.length < own.length || own.some((node) => enclosingRoutine(node) !== routine)) return false;
  if ((own.length > 0 && !release) || leak.isEntangled) return false;
  // A helper or a callback that releases would be forestalled, or followed by a second release.
  if ([...endsIn(file, leak.hold)].some((end) => isWithin(held, end) && !isWithin(statements, end))) return false;

  // The others stand before an early exit, which the `finally` now covers.
  const early = statements.filter((node) => node !== release);
  const rest = release ? statementsAfter(release) : [];
  const before = held.slice(0, release ? held.indexOf(release) : undefined);
  const isCovered = (node: Node): boolean =>
    isWithin(before, node) &&
    isSameCode(source, node, release) &&
    leavesAtOnce(draft, statementsAfter(node)) &&
    !readsMarker(draft, leak, statementsAfter(node)) &&
    exitsFrom(draft, before, node);
  if (!early.every(isCovered) || returnsPromise(draft, before) || declaresResource(before)) return false;
  // A result that is computed in the `try` is returned from there.
  const code = isSelfContained(file, before)
    ? before
    : leavesAtOnce(draft, rest) && !readsMarker(draft, leak, rest)
      ? held
      : [];
  const [first, last] = [code[0], code.at(-1)];
  if (!first || !last || !isSelfContained(file, code) || isDirective(first)) return false;
  if (release && (!isAvailableAt(file, release, first) || isChangedBy(draft, before, release, early))) return false;
  if (release && code === held && suspensionsIn([release]).length > 0) return false;

  const inner = new Draft(file, draft.dialect);
  for (const node of early) removeStatement(inner, node);
  const text = release ? takeStatement(code === held ? inner : draft, release) : missingRelease(draft, leak);
  if (text === undefined) return false;
  if (release && code !== held) removeBlankLines(draft, last, release);
  const closing = ["} finally {", ...text.split(/\r?\n[ \t]*/).map((line) => draft.style.indent + line), "}"];
  wrapStatements(draft, [first, last], ["try {"], closing, inner.edits);
  return true;
};

/** The blank lines above a statement that moves would be left behind. */
function removeBlankLines(draft: Draft, previous: Node, moved: Node): void {
  const [[, start], [end]] = [spanOf(draft.source, previous), spanOf(draft.source, moved)];
  const [blank] = /^\s*?(?=\r?\n[ \t]*$)/.exec(draft.source.text.slice(start, end)) ?? [];
  if (blank) draft.replace([start, start + blank.length], "");
}

/** Whether `code` assigns a variable of the release, other than by an early release. */
function isChangedBy({ file }: Draft, code: readonly Node[], release: Node, early: readonly Node[]): boolean {
  return variablesIn(file, [release]).some(({ references }) =>
    references.some((use) => use.isWrite() && isWithin(code, use.identifier) && !isWithin(early, use.identifier)),
  );
}

function readsMarker({ source }: Draft, { subject }: Leak, code: readonly Node[]): boolean {
  return ownNodes(code).some((node) => node.type === subject.type && isSameCode(source, node, subject));
}
