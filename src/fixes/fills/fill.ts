// The shape of a cache fill: a test that sends a hit one way, and the code that only a miss runs.
import type { TSESTree } from "@typescript-eslint/utils";
import type { Finding } from "../../findings/races/finding.ts";
import type { LintedFile } from "../../project/file.ts";
import {
  consumerOf,
  contains,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  unwrap,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import { buildsOnItself } from "../../tasks/accesses.ts";
import { empties } from "../../tasks/claims.ts";
import { handlesFailure } from "../../tasks/failures.ts";
import { commonFrame, framesOf } from "../../tasks/frames.ts";
import type { Frame, Step, WriteStep } from "../../tasks/steps.ts";
import {
  alwaysLeaves,
  siblingsOf,
  statementAround,
  statementsAfter,
  statementsOf,
  suspensionsIn,
} from "../checks/control-flow.ts";

export interface Fill {
  readonly finding: Finding;
  readonly act: WriteStep;
  /** The run of the function that holds both the test and the store, or the calls that lead to them. */
  readonly frame: Frame;
  readonly fn: FunctionNode;
  readonly lookup: Node;
  readonly store: Node;
  /** The `if`s that tell a hit from a miss. There is none for `x ??= await load()`. */
  readonly decisions: readonly TSESTree.IfStatement[];
  /** The statements that only a hit runs, and those that only a miss does. */
  readonly hit: readonly Node[];
  readonly miss: readonly Node[];
}

/** The node in a frame's own function, or in a callback within it, that leads to a step. */
export function siteIn(frame: Frame, step: Step): Node | undefined {
  const frames = framesOf(step);
  if (!frames.includes(frame)) return undefined;
  const inner = frames.slice(0, frames.indexOf(frame));
  // A local helper runs where it is called, not where it stands.
  const helper = inner.findLastIndex(
    ({ site, routine }) =>
      isCall(site) && site.callee.type === "Identifier" && lastName(site.callee) === nameOfRoutine(routine),
  );
  const nodes = [step.node, ...inner.map(({ site }) => site)].slice(helper + 1);
  return nodes.find((node) => node && contains(frame.routine, node));
}

/** `b` in `a || b` and `a ?? b`. */
export function fallbackOf(value: Node | undefined): Node | undefined {
  const node = value && unwrap(value);
  return node?.type === "LogicalExpression" && node.operator !== "&&" ? node.right : undefined;
}

/** `user = user ?? (await load())` */
export function keepsOrLoads(node: Node): boolean {
  const value = node.type === "AssignmentExpression" && node.operator === "=" ? node.right : undefined;
  if (value?.type !== "LogicalExpression" || fallbackOf(value)?.type !== "AwaitExpression" || !("left" in node))
    return false;
  const target = plainTextOf(node.left);
  return plainTextOf(value.left) === target && !descendants(value.right).some((each) => plainTextOf(each) === target);
}

/** `Object.keys(table).length > 0`, before the table is filled all at once. */
function asksIfEmpty({ earlier }: Finding, act: WriteStep): boolean {
  let size: Node | undefined = earlier.node;
  while (size && /^(Call|Member)Expression$|^Identifier$/.test(consumerOf(size)?.type ?? "")) size = consumerOf(size);
  const test = size && /^(length|size)$/.test(lastName(size) ?? "") ? consumerOf(size) : undefined;
  return test?.type === "BinaryExpression" && literalOf(test.right) === 0 && act.place.parent === earlier.place;
}

export function readsClock(node: Node): boolean {
  return descendants(node).some((each) => /^(Date|performance|hrtime|dayjs|moment)$/.test(lastName(each) ?? ""));
}

/** Whether the next call would find a hit. Not so if this one takes the value away again, or only counts. */
function leavesHit(finding: Finding, act: WriteStep, fn: FunctionNode): boolean {
  const { kind, trace, earlier } = finding;
  // A timer or a listener only ends the value's life.
  const isExpiry = ({ gap }: WriteStep): boolean => gap !== act.gap && (gap?.via === "timer" || gap?.via === "event");
  const isTakenAgain = trace.writes.some(
    (write) =>
      write.id > act.id &&
      (write.place === act.place || (write.place === act.place.collection && act.how !== "assign")) &&
      (empties(write) || write.how === "remove") &&
      !handlesFailure(write) &&
      !isExpiry(write),
  );
  if (
    isTakenAgain ||
    (buildsOnItself(act) && !keepsOrLoads(act.node)) ||
    (earlier.kind === "read" && earlier.how === "size" && act.how !== "assign")
  )
    return false;
  // A call that first records what it wants may be overtaken by one that wants something else.
  const recordsChoice = trace.writes.some(
    ({ gap, value, place }) => gap === earlier.gap && value.parameter !== undefined && !place.key,
  );
  // A stand-in that is stored before the wait sends the next caller the way of a hit, past the load.
  const storesStandIn = trace.writes.some(
    ({ id, gap, how, place }) => id > earlier.id && gap === earlier.gap && how === "assign" && place === act.place,
  );
  if (storesStandIn || (recordsChoice && !act.place.key)) return false;
  const storesLoad = trace.writes.some(({ gap, how, value }) => gap === act.gap && how === "assign" && value.loaded);
  const expires = [
    fn,
    ...framesOf(earlier)
      .slice(0, 1)
      .map(({ routine }) => routine),
  ].some(readsClock);
  return kind !== "outdatedComparison" || (storesLoad && (expires || asksIfEmpty(finding, act)));
}

/** The `if`s of a function, before the first wait, whose outcome depends on what the call will write. */
function decisionsOf({ trace, gaps: [gap] }: Finding, frame: Frame, lookup: Node, store: Node): TSESTree.IfStatement[] {
  const isWritten = (step: Step): boolean =>
    step.kind === "read" && trace.writes.some(({ id, place }) => id > step.id && place.collection.covers(step.place));
  const asked = trace.tests
    .filter(({ id, facts }) => gap !== undefined && id < gap.id && facts.some(({ read }) => isWritten(read)))
    .flatMap((test) => siteIn(frame, test) ?? []);
  const start = statementAround(lookup)?.range[0] ?? 0;
  return ownNodes([(frame.routine as FunctionNode).body])
    .filter((node) => node.type === "IfStatement")
    .filter(
      ({ test, range }) =>
        range[1] > start && test.range[1] <= store.range[0] && [lookup, ...asked].some((each) => contains(test, each)),
    );
}

/** The statements after the test, in the branch or block that holds the first wait and the store. */
function missOf(
  file: LintedFile,
  decisions: readonly TSESTree.IfStatement[],
  wait: Node,
  store: Node,
): readonly Node[] | undefined {
  const last = decisions.at(-1);
  if (!last) return [statementAround(wait) ?? wait];
  const branch = [last.consequent, last.alternate].find((each) => each && contains(each, wait));
  const around = file.source
    .getAncestors(wait)
    .findLast((node) => node.type === "BlockStatement" && contains(node, last));
  const miss = branch ? statementsOf(branch) : statementsOf(around).filter(({ range }) => range[0] >= last.range[1]);
  const holds = (node: Node): boolean => miss.some((each) => contains(each, node));
  // `if (!value) value = await load(); cache.set(key, value)` stores on a hit too.
  return holds(wait) && (branch !== undefined || holds(store)) ? miss : undefined;
}

export function fillOf(file: LintedFile, finding: Finding): Fill | undefined {
  const { earlier, act, gaps } = finding;
  const frame = commonFrame(earlier, act);
  const fn = frame?.routine;
  if (act.kind !== "write" || !frame || !isFunction(fn) || fn.generator || !file.holds(fn) || !gaps[0])
    return undefined;
  const [lookup, wait, store] = [earlier, gaps[0], act].map((step) => siteIn(frame, step));
  if (!lookup || !wait || !store || !leavesHit(finding, act, fn)) return undefined;
  const decisions = decisionsOf(finding, frame, lookup, store).filter(({ test }) => test.range[1] <= wait.range[0]);
  const miss = missOf(file, decisions, wait, store);
  const [first] = miss ?? [];
  if (!miss || !first || (miss.length > 1 && !siblingsOf(first))) return undefined;
  const isInline = decisions.length === 0 && contains(first, lookup) && contains(first, wait);
  if (decisions.length === 0 && !isInline) return undefined;
  const hit = decisions
    .flatMap(({ consequent, alternate }) => [consequent, alternate])
    .filter((branch) => branch && !contains(branch, wait))
    .flatMap(statementsOf);
  // If a miss never comes out of its branch, what follows that is for hits alone.
  const last = decisions.at(-1);
  if (last && contains(last, first) && alwaysLeaves(miss.at(-1))) hit.push(...statementsAfter(last));
  const isDecidedAtOnce = suspensionsIn(hit).every((each) => each.parent?.type === "ReturnStatement");
  return isDecidedAtOnce && enclosingRoutine(first) === fn
    ? { finding, act, frame, fn, lookup, store, decisions, hit, miss }
    : undefined;
}
