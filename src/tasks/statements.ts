import type { TSESTree } from "@typescript-eslint/utils";
import { isLogCall } from "../lower/logging.ts";
import type { Node } from "../syntax/nodes.ts";
import { byType } from "./dispatch.ts";
import { evaluate } from "./expressions.ts";
import { compare } from "./facts.ts";
import { walkLoop } from "./loops.ts";
import { joinValues, type Path } from "./paths.ts";
import { bind } from "./patterns.ts";
import type { Lock } from "./steps.ts";
import { UNDEFINED, unknown } from "./values.ts";
import type { Exit, Walker } from "./walker.ts";

const MAY_WAIT_OR_WRITE = /await|yield|[^=!<>]=[^=>]|\+\+|--/;

const WALKERS = byType<void>({
  ExpressionStatement(walker, { expression }) {
    if (!isLogging(walker, expression)) evaluate(walker, expression);
  },
  VariableDeclaration(walker, { declarations }) {
    for (const { id, init } of declarations) bind(walker, id, init ? evaluate(walker, init) : UNDEFINED);
  },
  Program: (walker, { body }) => walkBlock(walker, body),
  BlockStatement: (walker, { body }) => walkBlock(walker, body),
  IfStatement: walkIf,
  SwitchStatement: walkSwitch,
  TryStatement: walkTry,
  ForStatement: walkAnyLoop,
  ForInStatement: walkAnyLoop,
  ForOfStatement: walkAnyLoop,
  WhileStatement: walkAnyLoop,
  DoWhileStatement: walkAnyLoop,
  LabeledStatement: walkLabeled,
  ReturnStatement: (walker, { argument }) => walker.exit("return", argument ? evaluate(walker, argument) : UNDEFINED),
  ThrowStatement: (walker, { argument }) => walker.exit("throw", evaluate(walker, argument)),
  BreakStatement: (walker, { label }) => walker.exit("break", UNDEFINED, label?.name),
  ContinueStatement: (walker, { label }) => walker.exit("continue", UNDEFINED, label?.name),
  ExportNamedDeclaration(walker, { declaration }) {
    if (declaration) walk(walker, declaration);
  },
  ExportDefaultDeclaration(walker, { declaration }) {
    if (!declaration.type.endsWith("Declaration")) evaluate(walker, declaration);
  },
});

export function walk(walker: Walker, node: Node): void {
  if (!walker.path) return;
  walker.descend();
  WALKERS.get(node.type)?.(walker, node);
  walker.nesting--;
}

function walkAnyLoop(walker: Walker, node: Node): void {
  walkLoop(walker, node, node.parent?.type === "LabeledStatement" ? node.parent.label.name : undefined);
}

function walkLabeled(walker: Walker, node: TSESTree.LabeledStatement): void {
  const mark = walker.exits.length;
  walk(walker, node.body);
  const breaks = walker.takeExits(mark, ({ kind, label }) => kind === "break" && label === node.label.name);
  walker.join([walker.path, ...breaks.map(({ path }) => path)]);
}

/** What a log line mentions is neither sent anywhere nor relied on. */
function isLogging({ file }: Walker, node: Node): boolean {
  return isLogCall(node) && !MAY_WAIT_OR_WRITE.test(file.source.getText(node));
}

function walkBlock(walker: Walker, statements: readonly Node[]): void {
  const outerLocks = walker.path?.locks ?? [];
  const mark = walker.exits.length;
  let disposal: TSESTree.VariableDeclaration | undefined;
  for (const statement of statements) {
    walk(walker, statement);
    if (statement.type !== "VariableDeclaration" || !statement.kind.endsWith("using")) continue;
    if (disposal?.kind !== "await using") disposal = statement;
  }
  if (!disposal) return;
  const isOwn = (lock: Lock): boolean => !outerLocks.includes(lock);
  walker.release(isOwn);
  walker.releaseOnExits(mark, isOwn);
  if (disposal.kind === "await using") walker.suspend(disposal, "await");
}

function walkIf(walker: Walker, first: TSESTree.IfStatement): void {
  const mark = walker.exits.length;
  const ends: (Path | undefined)[] = [];
  // A chain of `else if` is walked as a list, so that its length does not count as nesting.
  let node: Node | null = first;
  for (; node?.type === "IfStatement"; node = node.alternate) {
    const test = evaluate(walker, node.test);
    const before = walker.path;
    walker.assume(node.test, test, true);
    walk(walker, node.consequent);
    ends.push(walker.path);
    walker.path = before;
    walker.assume(node.test, test, false);
  }
  if (node) walk(walker, node);
  walker.join([...ends, walker.path], walker.hasLeftSince(mark));
}

function walkSwitch(walker: Walker, node: TSESTree.SwitchStatement): void {
  const subject = evaluate(walker, node.discriminant);
  const mark = walker.exits.length;
  const before = walker.path;
  // One label stands for all that the subject has to differ from.
  let lastLabel = unknown();
  const entries = node.cases.map(({ test }) => {
    walker.path = before;
    if (test) walker.assume(node.discriminant, compare(subject, "===", (lastLabel = evaluate(walker, test))), true);
    return walker.path;
  });
  walker.path = before;
  walker.assume(node.discriminant, compare(subject, "===", lastLabel), false);
  const unmatched = walker.path;

  walker.path = undefined;
  for (const [index, { test, consequent }] of node.cases.entries()) {
    walker.join([walker.path, test ? entries[index] : unmatched], true);
    walkBlock(walker, consequent);
  }
  const breaks = walker.takeExits(mark, ({ kind, label }) => kind === "break" && label === undefined);
  const skipped = node.cases.every(({ test }) => test) ? unmatched : undefined;
  walker.join([walker.path, skipped, ...breaks.map(({ path }) => path)], walker.hasLeftSince(mark));
}

function isFailure({ kind }: Exit): boolean {
  return kind === "throw" || kind === "reject";
}

function walkTry(walker: Walker, node: TSESTree.TryStatement): void {
  const mark = walker.exits.length;
  const start = walker.path;
  walk(walker, node.block);

  if (node.handler) {
    const completed = walker.path;
    const failures = walker.takeExits(mark, isFailure).map(({ path }) => path);
    // A block that waits is taken to fail while it waits; any other, at either end.
    walker.join(failures.length > 0 ? failures : [start, completed]);
    if (node.handler.param) bind(walker, node.handler.param, unknown());
    walk(walker, node.handler.body);
    walker.join([completed, walker.path], walker.hasLeftSince(mark));
  }
  if (node.finalizer) walkFinalizer(walker, node.finalizer, mark);
}

/** Walks the block once for each way out, so that a path that returns does not seem to go on. */
function walkFinalizer(walker: Walker, block: TSESTree.BlockStatement, mark: number): void {
  const completed = walker.path;
  const groups = new Map<string, Exit[]>();
  for (const exit of walker.takeExits(mark, () => true)) {
    const name = `${exit.kind} ${exit.label}`;
    if (!groups.get(name)?.push(exit)) groups.set(name, [exit]);
  }
  for (const exits of groups.values()) {
    const [{ kind, label }] = exits as [Exit];
    const arms = exits.map(({ value, path }) => ({ value, conditions: path.conditions }));
    walker.join(exits.map(({ path }) => path));
    const value = joinValues(arms, walker.lastId);
    walk(walker, block);
    walker.exit(kind, value, label);
  }
  walker.path = completed;
  walk(walker, block);
}
