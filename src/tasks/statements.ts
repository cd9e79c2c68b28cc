import type { Attempt, Block, Branches, Labelled, Statement, Switch } from "../lower/operations.ts";
import { tableOfHandlers } from "../syntax/dispatch.ts";
import { NONE } from "../syntax/lookups.ts";
import { evaluate } from "./expressions.ts";
import { compare } from "./facts.ts";
import { walkLoop } from "./loops.ts";
import { joinValues, type Path } from "./paths.ts";
import { bind } from "./patterns.ts";
import type { Lock } from "./steps.ts";
import { UNDEFINED, unknown } from "./values.ts";
import type { Exit, Runners, Walker } from "./walker.ts";

const WALKERS = tableOfHandlers<Walker, Statement, void>({
  evaluate: (walker, { value }) => void evaluate(walker, value),
  declare(walker, { variables }) {
    for (const { target, value } of variables) bind(walker, target, evaluate(walker, value));
  },
  block: walkBlock,
  branches: walkBranches,
  switch: walkSwitch,
  try: walkTry,
  forEach: (walker, loop) => walkLoop(walker, loop),
  while: (walker, loop) => walkLoop(walker, loop),
  labelled: walkLabelled,
  leave: (walker, { how, value, label }) => walker.exit(how, value ? evaluate(walker, value) : UNDEFINED, label),
} satisfies Runners<Statement, void>);

export function walk(walker: Walker, statement: Statement): void {
  if (!walker.path) return;
  walker.descend();
  WALKERS.get(statement.kind)?.(walker, statement);
  walker.nesting--;
}

function walkLabelled(walker: Walker, { body, label }: Labelled): void {
  const mark = walker.exits.length;
  walk(walker, body);
  const breaks = walker.takeExits(mark, (exit) => exit.kind === "break" && exit.label === label);
  walker.join([walker.path, ...breaks.map(({ path }) => path)]);
}

function walkBlock(walker: Walker, { statements, disposal }: Block): void {
  const outerLocks = walker.path?.locks ?? NONE;
  const mark = walker.exits.length;
  for (const statement of statements) walk(walker, statement);
  if (!disposal) return;
  const isOwn = (lock: Lock): boolean => !outerLocks.includes(lock);
  walker.release(isOwn);
  walker.releaseOnExits(mark, isOwn);
  if (disposal.waits) walker.suspend(disposal.node, "await");
}

function walkBranches(walker: Walker, { branches, otherwise }: Branches): void {
  const mark = walker.exits.length;
  const ends: (Path | undefined)[] = [];
  for (const { test, body } of branches) {
    const tested = evaluate(walker, test);
    const before = walker.path;
    walker.assume(test.node, tested, true);
    walk(walker, body);
    ends.push(walker.path);
    walker.path = before;
    walker.assume(test.node, tested, false);
  }
  if (otherwise) walk(walker, otherwise);
  walker.join([...ends, walker.path], walker.hasLeftSince(mark));
}

function walkSwitch(walker: Walker, { subject: asked, cases }: Switch): void {
  const subject = evaluate(walker, asked);
  const mark = walker.exits.length;
  const before = walker.path;
  // One label stands for all that the subject has to differ from.
  let lastLabel = unknown();
  const entries = cases.map(({ test }) => {
    walker.path = before;
    if (test) walker.assume(asked.node, compare(subject, "===", (lastLabel = evaluate(walker, test))), true);
    return walker.path;
  });
  walker.path = before;
  walker.assume(asked.node, compare(subject, "===", lastLabel), false);
  const unmatched = walker.path;

  walker.path = undefined;
  for (const [index, { test, body }] of cases.entries()) {
    walker.join([walker.path, test ? entries[index] : unmatched], true);
    walkBlock(walker, body);
  }
  const breaks = walker.takeExits(mark, ({ kind, label }) => kind === "break" && label === undefined);
  const skipped = cases.every(({ test }) => test) ? unmatched : undefined;
  walker.join([walker.path, skipped, ...breaks.map(({ path }) => path)], walker.hasLeftSince(mark));
}

function isFailure({ kind }: Exit): boolean {
  return kind === "throw" || kind === "reject";
}

function walkTry(walker: Walker, { body, handler, finalizer }: Attempt): void {
  const mark = walker.exits.length;
  const start = walker.path;
  walk(walker, body);

  if (handler) {
    const completed = walker.path;
    const failures = walker.takeExits(mark, isFailure).map(({ path }) => path);
    // A block that waits is taken to fail while it waits; any other, at either end.
    walker.join(failures.length > 0 ? failures : [start, completed]);
    if (handler.error) bind(walker, handler.error, unknown());
    walk(walker, handler.body);
    walker.join([completed, walker.path], walker.hasLeftSince(mark));
  }
  if (finalizer) walkFinalizer(walker, finalizer, mark);
}

/** Walks the block once for each way out, so that a path that returns does not seem to go on. */
function walkFinalizer(walker: Walker, block: Statement, mark: number): void {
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
