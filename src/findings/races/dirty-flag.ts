import { isKeptOut } from "../../guards/protection.ts";
import { isRechecked } from "../../guards/rechecks.ts";
import { isDirtyName, isTeardownName, isVisibilityName } from "../../models/conventions.ts";
import { consumerOf, contains, isFunction, lastName, nameOfRoutine, type Node, unwrap } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { writesOf } from "../../tasks/accesses.ts";
import { claimsOf } from "../../tasks/claims.ts";
import { handlesFailure } from "../../tasks/failures.ts";
import { framesOf } from "../../tasks/frames.ts";
import { conditionsOf, gapsBetween, inSameTurn } from "../../tasks/order.ts";
import type { ReadStep, WriteStep } from "../../tasks/steps.ts";
import type { Rival, Trace } from "../../tasks/trace.ts";
import { ofGaps, sharing, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";

/** `again = true; if (busy) return; while (again) …`: a caller that is turned away leaves the flag for the one at work. */
function asksForRerun(trace: Trace, raise: WriteStep, lowering: WriteStep): boolean {
  return (
    raise.value.constant?.value === true &&
    lowering.conditions?.test.facts.some(({ read }) => read.place === raise.place) === true &&
    claimsOf(trace, lowering).some(({ test, write }) => raise.id < test.id && write.place !== raise.place)
  );
}

/** `touch() { this.dirty = true; }` */
function isAllOfFunction({ node, frame: { routine } }: WriteStep): boolean {
  if (routine.type === "Program" || routine.params.length > 0) return false;
  const { body } = routine;
  return body.type === "BlockStatement"
    ? body.body.length === 1 && consumerOf(node) === body.body[0]
    : unwrap(body) === node;
}

/** A flag for a spinner or a dialog is lowered with the result of a load, or whether or not the work has failed. */
function endsSave({ writes }: Trace, act: WriteStep): boolean {
  const storesResult = writes.some(({ value, gap }) => value.loaded && gap?.node === act.gap?.node);
  const usesAnswer = act.gap?.via === "await" && consumerOf(act.gap.node)?.type === "VariableDeclarator";
  const positions = [act.node, ...framesOf(act).map(({ site }) => site)];
  const ignoresFailure = handlesFailure(act) || positions.some(isInFinalizer) || followsCatch(act);
  return !storesResult && !usesAnswer && !ignoresFailure;
}

/** The wait stands in a `try` with a `catch`, and the act after it. */
function followsCatch({ gap, node: act }: WriteStep): boolean {
  for (let node = gap?.node; node && !contains(node, act); node = node.parent)
    if (node.type === "TryStatement" && node.handler) return true;
  return false;
}

function isInFinalizer(inner: Node | undefined): boolean {
  for (let node = inner; node && !isFunction(node); node = node.parent)
    if (node.parent?.type === "TryStatement" && node.parent.finalizer === node) return true;
  return false;
}

/** Data is saved, a gap follows, and then its dirty flag is lowered although an edit may have raised it again. */
export function* findClearedDirtyFlags({ trace, traces }: Scene): Iterable<Race> {
  for (const act of trace.writes) {
    const shared = act.gap && act.how === "assign" && act.value.constant?.value === false && sharing(act.place);
    if (!shared) continue;
    const ownWrites = writesOf(trace, act.place).filter(({ gap, id }) => gap !== act.gap && id < act.id);
    if (!ownWrites.every((write) => asksForRerun(trace, write, act))) continue;
    const check = conditionsOf(act)
      .flatMap(({ test }) => test.facts)
      .find(({ read, outcome }) => read.place === act.place && outcome === "present")?.read;
    const isNamedDirty = isDirtyName(lastName(act.subject) ?? act.place.field);

    const saved = trace.steps.filter(
      (step): step is ReadStep =>
        step.kind === "read" &&
        step.sentBy !== undefined &&
        step.id < act.id &&
        (isNamedDirty || check !== undefined || act.gap?.inputs.includes(step) === true),
    );
    if (!check && saved.length === 0) continue;
    const editsSaved = ({ trace: other, write }: Rival): boolean =>
      other.writes.some(
        (edit) =>
          edit !== write &&
          inSameTurn(edit, write) &&
          saved.some(({ place }) => place.family.covers(edit.place.family)),
      );
    const earlier = check ?? saved.at(-1);
    const gaps = earlier ? gapsBetween(earlier, act) : [];
    if (!earlier || gaps.length === 0 || isRechecked(trace, earlier, act, act.place)) continue;

    // An edit raises the flag whatever it was, where `start()` first tests `running`.
    const isEdit = (rival: Rival): boolean =>
      rival.write.value.constant?.value === true &&
      !conditionsOf(rival.write).some(({ test }) =>
        test.facts.some(({ read }) => read.place.family === act.place.family),
      ) &&
      (isNamedDirty ||
        ownWrites.some(({ node }) => node === rival.write.node) ||
        (!rival.write.gap && (editsSaved(rival) || (check !== undefined && isAllOfFunction(rival.write)))));
    const rival = traces.writersOf(act.place).find((each) => isEdit(each) && !isKeptOut(trace, act, each));
    const showsSomething = descendants(act.subject).some((part) => isVisibilityName(lastName(part)));
    const isOfSave = isNamedDirty || (!showsSomething && (check !== undefined || endsSave(trace, act)));
    const certainty = weakest(
      shared,
      ofGaps(earlier, gaps),
      sureIf(isOfSave && !isTeardownName(nameOfRoutine(trace.entry))),
    );
    if (rival) yield { kind: "dirtyFlagCleared", certainty, trace, earlier, gaps, act, rival: rival.write };
  }
}
