import type { Finding } from "../../findings/races/finding.ts";
import { storeCreatorOf } from "../../lower/spellings.ts";
import type { LintedFile } from "../../project/file.ts";
import { storedNameOf } from "../../project/named-writes.ts";
import { contains, isCall, isFunction, isLoop, isReturned, type Node } from "../../syntax/nodes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { empties } from "../../tasks/claims.ts";
import { factsSince } from "../../tasks/facts.ts";
import { handlesFailure } from "../../tasks/failures.ts";
import { commonFrame, framesOf } from "../../tasks/frames.ts";
import { type Frame, placeAt, type Step, type WriteStep } from "../../tasks/steps.ts";
import type { Rival } from "../../tasks/trace.ts";
import type { Traces } from "../../tasks/traces.ts";
import { checksOf, hasOtherWrite, mayHoldRuntimeLock, positionIn, writesBeside } from "../checks/accesses.ts";
import { canJumpOut, endsInThrow, statementAround, statementsAfter, suspensionsIn } from "../checks/control-flow.ts";
import { mayDeadlock } from "../checks/deadlock.ts";
import { hasDependentCaller, isAlwaysWaitedFor } from "../checks/dependents.ts";
import { isChangedElsewhere } from "../checks/exposure.ts";
import { chooseLock } from "../checks/lock-choice.ts";
import { losesNarrowing } from "../checks/narrowing.ts";
import { endsInPromise } from "../checks/promises.ts";
import { isPure } from "../checks/purity.ts";
import { declaresResource, isSelfContained, isWithin, mentionsOf } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { isDirective } from "../edit/module-top.ts";
import { importFromRuntime } from "../edit/runtime-import.ts";
import { statement, wrapStatements } from "../edit/statements.ts";
import { fillOf } from "../fills/fill.ts";
import { endsLikeHit } from "../fills/outcomes.ts";
import type { Fixer } from "../fixer.ts";

/** The stretch of a function from the first access of a race to its act. */
interface Stretch {
  readonly frame: Frame;
  readonly body: readonly Node[];
  readonly from: Node;
  readonly to: Node;
  /** The indexes of the statements that hold `from` and `to`. */
  readonly start: number;
  readonly end: number;
}

/** The statements to lock. A tail runs to the end of the function, and gives its result. */
interface Locked {
  readonly code: readonly Node[];
  readonly isTail: boolean;
}

function stretchOf(file: LintedFile, finding: Finding): Stretch | undefined {
  const { earlier, act } = finding;
  const frame = commonFrame(earlier, act);
  const fn = frame?.routine;
  if (!frame || !fn || fn.type === "Program" || fn.generator || fn.body.type !== "BlockStatement") return undefined;
  // Every test of the old value in the same turn must be under the lock too. One before that is only a shortcut.
  const [first = earlier] = [earlier, ...checksOf(finding).filter(({ gap }) => gap === earlier.gap)].sort(
    (a, b) => a.id - b.id,
  );
  const [from, to] = [positionIn(frame, first), positionIn(frame, act)];
  if (!from || !to || (!fn.async && !endsInPromise(file, fn, to))) return undefined;
  const { body } = fn.body;
  const [start, end] = [body.findIndex((node) => contains(node, from)), body.findIndex((node) => contains(node, to))];
  return start >= 0 && end >= start ? { frame, body, from, to, start, end } : undefined;
}

/** A busy flag is lowered again, so a queued caller would go on to do the work that the test was to turn away. */
function isBusyFlag({ trace, act, kind }: Finding): boolean {
  const lowers = (write: WriteStep): boolean =>
    write.place === act.place && write.id > act.id && empties(write) && !handlesFailure(write);
  return act.kind === "write" && kind !== "takenTwice" && trace.writes.some(lowers);
}

/** Whether a write that takes no lock leaves the outcome right: others may add to a queue, or drop what a cache holds. */
function isHarmless({ kind, act }: Finding, write: WriteStep): boolean {
  // Another way to the same act, or to one like it, is the same race.
  if (write.node === act.node || (act.kind === "write" && empties(act) && empties(write))) return false;
  if (kind === "takenTwice") return write.how === "append";
  return !/^(lostUpdate|staleRollback|goneMeanwhile|olderResultWins)$/.test(kind) && empties(write);
}

/** Whether the race would outlive the lock, because other functions write the place too. */
function hasRivalOutside(finding: Finding, traces: Traces, { routine }: Frame): boolean {
  const { place } = finding.act;
  return writesBeside(finding, traces).some((write) => {
    const isOtherField = write.place.family !== place.family && !write.place.key && !place.key;
    return !isOtherField && !framesOf(write).some((frame) => frame.routine === routine) && !isHarmless(finding, write);
  });
}

/** Whether the function also writes the place on a way that leaves before the lock. */
function writesAhead(finding: Finding, traces: Traces, { body }: Stretch, first: Node): boolean {
  const ahead = body.filter(({ range }) => range[1] <= first.range[0]);
  const isShortcut = (node: Node): boolean =>
    isWithin(ahead, node) && statementsAfter(statementAround(node) ?? node).at(-1)?.type === "ReturnStatement";
  return writesBeside(finding, traces).some(
    (write) => write.place.family === finding.act.place.family && isShortcut(write.node) && !isHarmless(finding, write),
  );
}

/** Whether the code after the act can run once the lock is free, when the next holder may have changed the value. */
function canLeaveOut(draft: Draft, finding: Finding, traces: Traces, rest: readonly Node[]): boolean {
  const { trace, kind, act } = finding;
  // What nothing else writes can only be replaced by a fresher load.
  const isRenewal =
    kind === "outdatedComparison" &&
    act.kind === "write" &&
    act.value.loaded === true &&
    !act.value.sources.some(({ place }) => act.place.covers(place));
  const isFilledOnce =
    (kind === "duplicateLoad" || kind === "duplicateCreate" || isRenewal) && !hasOtherWrite(finding, traces);
  const isUsed = (step: Step): boolean =>
    placeAt(step) === act.place && framesOf(step).some(({ site }) => site && isWithin(rest, site));
  return isFilledOnce || (mentionsOf(draft.file, rest, act.subject).length === 0 && !trace.steps.some(isUsed));
}

/** As few statements as will do. */
function lockedOf(
  draft: Draft,
  finding: Finding,
  traces: Traces,
  { frame, body, start, end }: Stretch,
): Locked | undefined {
  const { file, source } = draft;
  const canMove = (code: readonly Node[], rest: readonly Node[] = []): boolean =>
    isSelfContained(file, code) && !losesNarrowing(draft, code, rest);
  const [core, rest] = [body.slice(start, end + 1), body.slice(end + 1)];
  // TypeScript would no longer see that code which ends in `throw` never returns.
  const mayNeverEnd = rest.length === 0 && endsInThrow(core.at(-1));
  const canWait = "async" in frame.routine && frame.routine.async;
  const standsAlone =
    canWait && !mayNeverEnd && !canJumpOut(source, core) && !declaresResource(core) && canMove(core, rest);
  if (standsAlone && canLeaveOut(draft, finding, traces, rest)) return { code: core, isTail: false };

  // Starting earlier brings along the declarations and tests that the code relies on.
  const first = body.findLastIndex((_, index) => index <= start && canMove(body.slice(index)));
  return first < 0 ? undefined : { code: body.slice(first), isTail: true };
}

/** The lock must not be held while unrelated work goes on, for who knows how long. */
function holdsTooLong({ file }: Draft, { kind, act }: Finding, { from, to }: Stretch, { code }: Locked): boolean {
  const isAfter = ({ range }: Node): boolean => range[0] >= to.range[1];
  const nodes = ownNodes(code);
  // The chain, and so the lock, waits for whatever the callback with the act returns.
  const { routine } = act.frame;
  const goesOn = (node: Node): boolean =>
    node.range[0] >= act.node.range[1] &&
    (node.type === "AwaitExpression" || (isReturned(node) && !isPure(file, node, act.subject)));
  const mayGoOn = (result: Node): boolean => {
    const initial = file.variables.bindingOf(result)?.initial;
    return (
      !isPure(file, result, act.subject) || (isCall(initial) && isAfter(initial) && !isPure(file, initial, act.subject))
    );
  };
  const isInChain = isCall(to) && routine.type !== "Program" && contains(to, routine);
  return (
    (isInChain && ownNodes([routine.body]).some(goesOn)) ||
    suspensionsIn(code).some((wait) => isAfter(wait) || wait.range[1] <= from.range[0]) ||
    nodes.some((node) => node.type === "ReturnStatement" && isAfter(node) && node.argument && mayGoOn(node.argument)) ||
    (kind !== "takenTwice" && nodes.some((node) => isLoop(node) && contains(node, from) && contains(node, to)))
  );
}

/** A cache is there to answer at once, so its hits take no lock. A hit that is refused or counted is no such answer. */
function holdsUpHits(file: LintedFile, finding: Finding, { body, start }: Stretch): boolean {
  const { kind, earlier, act } = finding;
  if (!/^(duplicateCreate|recordedLate|flagRaisedLate|outdatedComparison)$/.test(kind) || act.kind !== "write")
    return false;
  // The lookup may have a statement of its own.
  const test = body[body[start]?.type === "VariableDeclaration" ? start + 1 : start];
  const waitsOnHit = test?.type === "IfStatement" && !contains(test, act.node) && suspensionsIn([test]).length > 0;
  const fill = fillOf(file, finding);
  const isListed = isCall(act.node) && act.node.arguments.length < 2 && !act.value.loaded;
  const isMark = act.value.constant?.value === true || isListed;
  const isOneSlot =
    !earlier.place.key &&
    act.value.loaded === true &&
    factsSince(act.conditions).some(({ against }) => against?.parameter !== undefined);
  return (
    (kind !== "outdatedComparison" && (waitsOnHit || isOneSlot)) ||
    (fill !== undefined && !isMark && endsLikeHit(file, fill))
  );
}

/** A caller that has queued would work on whatever object is there by then, where it used to take the one at hand. */
function hasHolderReplaced({ act }: Finding, traces: Traces): boolean {
  for (let holder = act.place.parent; holder; holder = holder.parent) {
    const { family } = holder;
    const replaces = ({ write }: Rival): boolean => write.place.family === family && write.how === "assign";
    if (traces.everyWriterOf(holder).some(replaces)) return true;
  }
  return false;
}

/** Calls of which the latest is to win wait for each other only if their callers wait for their results anyway. */
function mayQueueChoices(file: LintedFile, { earlier, act }: Finding, traces: Traces, { routine }: Frame): boolean {
  const isOwn = ({ write }: Rival): boolean => framesOf(write).some((frame) => frame.routine === routine);
  return (
    isFunction(routine) &&
    traces.everyWriterOf(earlier.place).every(isOwn) &&
    isAlwaysWaitedFor(file, routine) &&
    hasDependentCaller(file, routine, storedNameOf(act.place))
  );
}

/** Wraps the statements from the first access to the act in `withLock(owner, key, async () => { … })`. */
export const withLock: Fixer = (draft, finding, traces) => {
  const stretch = stretchOf(draft.file, finding);
  if (!stretch || isBusyFlag(finding) || hasRivalOutside(finding, traces, stretch.frame)) return false;
  if (hasHolderReplaced(finding, traces) || isChangedElsewhere(draft.file, finding.act.place)) return false;
  if (finding.kind === "olderResultWins" && !mayQueueChoices(draft.file, finding, traces, stretch.frame)) return false;
  // A store's `set` takes a function of the current state, which needs no lock.
  if (isCall(finding.act.node) && storeCreatorOf(finding.act.node, "set")) return false;
  const locked = lockedOf(draft, finding, traces, stretch);
  const [first, last] = [locked?.code[0], locked?.code.at(-1)];
  if (!locked || !first || !last || isDirective(first)) return false;
  if (writesAhead(finding, traces, stretch, first)) return false;
  if (holdsTooLong(draft, finding, stretch, locked) || holdsUpHits(draft.file, finding, stretch)) return false;
  if (mayHoldRuntimeLock(finding, traces) || mayDeadlock(draft.file, locked.code)) return false;

  const lock = chooseLock(draft, finding, traces, { frame: stretch.frame, code: locked.code, first });
  const name = lock && importFromRuntime(draft, "withLock", [first]);
  if (!name) return false;
  // Without the `await`, the function's resources would be disposed of while the locked code runs.
  const keyword = !locked.isTail ? "await" : declaresResource(stretch.body) ? "return await" : "return";
  wrapStatements(draft, [first, last], [`${keyword} ${name}(${lock}, async () => {`], [statement(draft, "})")]);
  return true;
};
