import type { TSESTree } from "@typescript-eslint/utils";
import { isLoop, lastName, receiverOf, type Node } from "../syntax/nodes.ts";
import { hasWord } from "../syntax/words.ts";
import { evaluate } from "./expressions.ts";
import { compare } from "./facts.ts";
import { LimitReached, MAX_NESTING } from "./limits.ts";
import { walkLoop } from "./loops.ts";
import { joinValues, type Path } from "./paths.ts";
import { bind } from "./patterns.ts";
import { UNDEFINED, unknown } from "./values.ts";
import type { Exit, Walker } from "./walker.ts";

const LOG_LEVELS = new Set(["log", "trace", "debug", "info", "warn", "error"]);
const isLoggerName = hasWord("console|log|logger");
const MAY_WAIT_OR_WRITE = /await|yield|[^=!<>]=[^=>]|\+\+|--/;

export function walk(walker: Walker, node: Node, label?: string): void {
  if (!walker.path) return;
  if (++walker.nesting > MAX_NESTING) throw new LimitReached();
  if (isLoop(node)) walkLoop(walker, node, label);
  else walkStatement(walker, node);
  walker.nesting--;
}

function walkStatement(walker: Walker, node: Node): void {
  switch (node.type) {
    case "ExpressionStatement":
      return isLogging(walker, node.expression) ? undefined : void evaluate(walker, node.expression);
    case "VariableDeclaration":
      for (const { id, init } of node.declarations) bind(walker, id, init ? evaluate(walker, init) : UNDEFINED);
      return;
    case "Program":
    case "BlockStatement":
      return walkBlock(walker, node.body);
    case "IfStatement":
      return walkIf(walker, node);
    case "SwitchStatement":
      return walkSwitch(walker, node);
    case "TryStatement":
      return walkTry(walker, node);
    case "ReturnStatement":
      return walker.exit("return", node.argument ? evaluate(walker, node.argument) : UNDEFINED);
    case "ThrowStatement":
      return walker.exit("throw", evaluate(walker, node.argument));
    case "BreakStatement":
      return walker.exit("break", UNDEFINED, node.label?.name);
    case "ContinueStatement":
      return walker.exit("continue", UNDEFINED, node.label?.name);
    case "LabeledStatement": {
      const mark = walker.exits.length;
      walk(walker, node.body, node.label.name);
      const breaks = walker.takeExits(mark, ({ kind, label }) => kind === "break" && label === node.label.name);
      return void walker.join([walker.path, ...breaks.map(({ path }) => path)]);
    }
    case "ExportNamedDeclaration":
      return node.declaration ? walk(walker, node.declaration) : undefined;
    case "ExportDefaultDeclaration":
      return node.declaration.type.endsWith("Declaration") ? undefined : void evaluate(walker, node.declaration);
  }
}

/** What a log line mentions is neither sent anywhere nor relied on. */
function isLogging({ file }: Walker, node: Node): boolean {
  if (node.type !== "CallExpression" || !LOG_LEVELS.has(lastName(node.callee) ?? "")) return false;
  const receiver = receiverOf(node);
  return isLoggerName(receiver && lastName(receiver)) && !MAY_WAIT_OR_WRITE.test(file.source.getText(node));
}

function walkBlock(walker: Walker, statements: readonly Node[]): void {
  const outerLocks = walker.path?.locks ?? [];
  let disposal: TSESTree.VariableDeclaration | undefined;
  for (const statement of statements) {
    walk(walker, statement);
    if (statement.type !== "VariableDeclaration" || !statement.kind.endsWith("using")) continue;
    if (disposal?.kind !== "await using") disposal = statement;
  }
  if (!disposal) return;
  walker.release((lock) => !outerLocks.includes(lock));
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
