import type { Finding } from "../../findings/races/finding.ts";
import { isResetName, isTeardownName } from "../../models/conventions.ts";
import type { LintedFile } from "../../project/file.ts";
import type { Place } from "../../project/place.ts";
import { passing } from "../../syntax/lookups.ts";
import { isCall, lastName, nameOfRoutine } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { empties, fills } from "../../tasks/claims.ts";
import { framesOf } from "../../tasks/frames.ts";
import { type LoopStep, placeAt, type Step, type WriteStep } from "../../tasks/steps.ts";
import type { Traces } from "../../tasks/traces.ts";
import { keyOf } from "../../tasks/values.ts";
import { hasOtherWrite, writesBeside } from "./accesses.ts";
import { statementOf } from "./control-flow.ts";
import { mayBeNamedElsewhere } from "./exposure.ts";
import { isPureNode } from "./purity.ts";

/** `splice(indexOf(x), 1)` and `shift()` work whatever is walked. A position counted by the loop does not. */
function removesWithoutPosition({ how, node, value }: WriteStep): boolean {
  const isSplice = isCall(node) && lastName(node.callee) === "splice";
  return how === "remove" && (!isSplice || value.sources.some((read) => read.how === "search"));
}

/** The entry that a round is for. A loop over `keys()` reads none, and names it by its variable. */
function currentEntryOf(
  file: LintedFile,
  { node, subject, frame, place }: LoopStep,
  [first]: readonly Step[],
): Place | undefined {
  const isOverKeys = node.type === "ForOfStatement" && isCall(subject) && lastName(subject.callee) === "keys";
  if (!isOverKeys) return first?.kind === "read" && first.place.key ? first.place : undefined;
  const id = node.left.type === "VariableDeclaration" ? node.left.declarations[0].id : undefined;
  const binding = id && file.variables.bindingOf(id);
  const key = binding && frame.constants.get(binding);
  return key && place.entry(keyOf(key, binding.variable.name));
}

/** Whether the body changes the collection in a way that the loop may be meant to see, as a work list does. */
function feedsItself(
  file: LintedFile,
  { kind }: Finding,
  loop: LoopStep,
  body: readonly Step[],
  others: readonly WriteStep[],
): boolean {
  const current = currentEntryOf(file, loop, body);
  return body.some((step) => {
    if (step.kind !== "write" || step.place.collection !== loop.place) return false;
    // A loop that takes out what it has handled is a queue, and a copy would strand what others add.
    if (step.place === current)
      return empties(step) && kind === "changedDuringGap" && passing(others, fills).length > 0;
    return !(kind === "changedByBody" && removesWithoutPosition(step));
  });
}

/** A live Map or Set skips a removed key, where the body of a loop over a copy would look it up in vain. */
function looksUpRemoved(loop: LoopStep, body: readonly Step[], others: readonly WriteStep[]): boolean {
  const isLookup = (step: Step): boolean =>
    step.kind === "read" &&
    step.place.collection === loop.place &&
    isCall(step.node) &&
    lastName(step.node.callee) === "get";
  return body.some(isLookup) && passing(others, dropsEntries).length > 0;
}

function dropsEntries({ how }: WriteStep): boolean {
  return how === "delete" || how === "clear";
}

/** Whether nothing can run during the loop but the code that the trace shows: it neither waits nor calls out. */
function runsUndisturbed(file: LintedFile, loop: LoopStep, body: readonly Step[]): boolean {
  const frames = body.flatMap(framesOf).filter(({ depth }) => depth > loop.frame.depth);
  const seen = new Set([loop.node, loop.subject, ...frames.map(({ site }) => site)]);
  for (const step of body) if (placeAt(step)?.collection === loop.place) seen.add(step.node);
  const calls = [loop.node, ...new Set(frames.map(({ routine }) => routine))]
    .flatMap((root) => descendants(root))
    .filter((node) => isCall(node) || node.type === "TaggedTemplateExpression");
  return (
    body.every(({ kind }) => kind !== "suspend") && calls.every((call) => seen.has(call) || isPureNode(file, call))
  );
}

/** Whether only the entry in hand can go, so that every key of a copy is still there when its turn comes. */
function removesCurrentAlone(file: LintedFile, loop: LoopStep, body: readonly Step[]): boolean {
  const current = currentEntryOf(file, loop, body);
  const isOfOther = (step: Step): boolean =>
    step.kind === "write" && step.place.collection === loop.place && step.place !== current;
  return !body.some(isOfOther) && runsUndisturbed(file, loop, body);
}

/** Whether a loop may be there to end every member, so that it must also reach those that join while it waits. */
function mayBeTeardown(file: LintedFile, { trace }: Finding, loop: LoopStep, body: readonly Step[]): boolean {
  const nodes = descendants(loop.node);
  const names = [nameOfRoutine(loop.frame.routine), ...nodes.filter(isCall).map(({ callee }) => lastName(callee))];
  const removes = (write: WriteStep): boolean =>
    write.id > loop.id && write.place.collection === loop.place && (empties(write) || write.how === "remove");
  // A broadcast has something to tell, and a report uses what it finds.
  const tellsOrAsks = nodes.some(
    (node) =>
      (isCall(node) && node !== loop.node && node.arguments.length > 0 && !isPureNode(file, node)) ||
      (node.type === "AwaitExpression" && !statementOf(node)),
  );
  return (
    body.some(({ kind }) => kind === "suspend") &&
    (names.some((name) => isTeardownName(name) || isResetName(name)) || trace.writes.some(removes) || !tellsOrAsks)
  );
}

/** Whether a member can leave before its turn, so that a loop over a copy must ask whether it is still there. */
export function mayLoseMembers(file: LintedFile, finding: Finding, traces: Traces, loop: LoopStep): boolean {
  const body = finding.trace.steps.slice(loop.id + 1, (loop.end?.id ?? loop.id) + 1);
  if (runsUndisturbed(file, loop, body)) return false;
  return hasOtherWrite(finding, traces, takesOut) || mayBeNamedElsewhere(file, loop.place);
}

function takesOut({ how }: WriteStep): boolean {
  return how === "remove" || how === "delete" || how === "clear";
}

/** The loop of a finding, unless it counts on seeing changes. */
export function copyableLoopOf(file: LintedFile, finding: Finding, traces: Traces): LoopStep | undefined {
  const { trace, act: loop, kind } = finding;
  if (loop.kind !== "loop") return undefined;
  const end = loop.end?.id ?? loop.id;
  const body = trace.steps.slice(loop.id + 1, end + 1);
  const others = writesBeside(finding, traces);
  // What arrives meanwhile would be dropped unseen.
  const isEmptiedAfter =
    kind === "changedDuringGap" &&
    trace.writes.some((write) => write.id > end && write.place === loop.place && empties(write));
  const countsOnChanges =
    isEmptiedAfter ||
    (hasOtherWrite(finding, traces, fills) && mayBeTeardown(file, finding, loop, body)) ||
    feedsItself(file, finding, loop, body, others) ||
    (looksUpRemoved(loop, body, others) && !removesCurrentAlone(file, loop, body));
  return countsOnChanges ? undefined : loop;
}
