import type { Finding } from "../../findings/races/finding.ts";
import type { LintedFile } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import { contains, lastName, type Node, rootOf, unwrap } from "../../syntax/nodes.ts";
import { buildsOnItself } from "../../tasks/accesses.ts";
import { fills } from "../../tasks/claims.ts";
import { framesOf } from "../../tasks/frames.ts";
import { placeAt, type ReadStep, type Step, type WriteStep } from "../../tasks/steps.ts";
import type { Traces } from "../../tasks/traces.ts";
import { hasOtherWrite } from "../checks/accesses.ts";
import { isBuiltIn } from "../checks/declarations.ts";
import { isDeclaredIn, isWithin, mentionsOf, variablesIn } from "../checks/scopes.ts";
import type { Draft, Edit } from "../draft.ts";
import { makeConcurrent } from "../edit/concurrent-map.ts";
import { removeStatement, statement, takeStatement } from "../edit/statements.ts";
import { type Send, sendOf, undoOnFailure } from "../edit/undo-on-failure.ts";
import type { Fixer } from "../fixer.ts";

/** A send that can be given a batch in place of the buffer. */
interface Flush {
  readonly send: Send;
  readonly buffer: string;
  readonly batch: string;
  readonly item: string;
  readonly edits: readonly Edit[];
}

/** Where in the flushing function a step happens, or is called from. */
function siteOf({ act }: Finding, step: Step): Node | undefined {
  if (step.frame === act.frame) return step.node;
  const called = framesOf(step).find(({ caller }) => caller === act.frame);
  return called && (called.site ?? called.routine);
}

/** Whether a read goes through a parameter or a local that will be given the batch. */
function isHandedDown(file: LintedFile, { act }: Finding, { code }: Send, read: ReadStep): boolean {
  const binding = file.variables.bindingOf(rootOf(read.subject));
  if (!binding || rootOf(read.subject) !== read.subject) return false;
  return isDeclaredIn(code, binding.variable) || (read.frame !== act.frame && binding.home === read.frame.routine);
}

/** A helper that looks at the buffer by itself, or an alias from before, would find it empty. */
function reachesBufferOtherwise(file: LintedFile, finding: Finding, send: Send, mentions: readonly Node[]): boolean {
  const { trace, act } = finding;
  const isOutsideAlias = variablesIn(file, send.code).some((variable) => {
    const initial = variable.identifiers[0] && file.variables.bindingOf(variable.identifiers[0])?.initial;
    return initial && !isDeclaredIn(send.code, variable) && file.places.ofExpression(initial) === act.place;
  });
  const isOwnAccess = (step: Step): boolean => {
    if (placeAt(step)?.collection !== act.place || step.id >= act.id) return false;
    const site = siteOf(finding, step);
    if (!site || !isWithin(send.code, site)) return false;
    if (step.kind !== "read") return step.kind === "write";
    const isNamed = step.how === "value" && !step.place.key;
    return isNamed && !mentions.some((node) => contains(step.node, node)) && !isHandedDown(file, finding, send, step);
  };
  return mentions.length === 0 || isOutsideAlias || trace.steps.some(isOwnAccess);
}

/** While the batch is out, nobody may look for its entries, build on them or remove them. */
function isOnlyAddedTo(file: LintedFile, finding: Finding, traces: Traces): boolean {
  const { subject, place } = finding.act;
  const movesElement = file.kinds.of(place, subject) === "array" && hasOtherWrite(finding, traces, setsEntry);
  return (
    !movesElement && !hasOtherWrite(finding, traces, doesMoreThanAdd) && !namesLookedInto(file).has(lastName(subject))
  );
}

function setsEntry({ how, place }: WriteStep): boolean {
  return how === "assign" && place.key !== undefined;
}

function doesMoreThanAdd(write: WriteStep): boolean {
  if (write.how !== "assign") return write.how !== "append";
  return !write.place.key && !(fills(write) && buildsOnItself(write));
}

const namesLookedInto = memoized(({ outline }: LintedFile) => {
  const lookups = ["get", "has", "includes", "indexOf", "find", "findIndex", "some"].flatMap(
    (name) => outline.members.get(name) ?? [],
  );
  return new Set(lookups.map(({ object }) => lastName(object)));
});

function flushOf(draft: Draft, finding: Finding, traces: Traces): Flush | undefined {
  const { file } = draft;
  const { act, earlier } = finding;
  // A variable that starts empty may be filled on the way.
  if (act.node.type === "AssignmentExpression" && unwrap(act.node.right).type === "Identifier") return undefined;
  const send = sendOf(draft, finding, siteOf(finding, earlier));
  if (!send || !isOnlyAddedTo(file, finding, traces)) return undefined;
  const mentions = mentionsOf(file, send.code, act.subject);
  if (reachesBufferOtherwise(file, finding, send, mentions)) return undefined;

  const buffer = draft.text(act.subject);
  const batch = draft.freshName("batch", send.reset.parent);
  const edits = mentions.map(({ parent, range }) => ({
    range,
    text: parent?.type === "Property" && parent.shorthand ? `${buffer}: ${batch}` : batch,
  }));
  return { send, buffer, batch, item: draft.freshName("item", send.reset), edits };
}

function putBack({ buffer, batch, item }: Flush, isSet: boolean, isReplaced: boolean): string {
  if (isSet) return `for (const ${item} of ${batch}) ${buffer}.add(${item})`;
  if (isReplaced) return `${buffer} = [...${batch}, ...${buffer}]`;
  // Spreading a batch into the arguments of `unshift` would overflow the stack on a large one.
  return `for (const ${item} of [...${batch}, ...${buffer}.splice(0)]) ${buffer}.push(${item})`;
}

/** Takes the batch out of an array or a Set before sending it, and puts it back if that fails. */
export const takeFirst: Fixer = (draft, finding, traces) => {
  const { act } = finding;
  const isSet = isBuiltIn(draft.file, act.place, "Set");
  const isArray = draft.file.kinds.of(act.place, act.subject) === "array";
  const flush = (isSet || isArray) && flushOf(draft, finding, traces);
  if (!flush || act.kind !== "write") return false;

  const { send, buffer, batch, edits } = flush;
  const isReplaced = act.how === "assign";
  const taken = isReplaced ? buffer : isSet ? `new Set(${buffer})` : `[...${buffer}]`;
  const before = [statement(draft, `const ${batch} = ${taken}`), takeStatement(draft, send.reset)];
  undoOnFailure(draft, send, before, putBack(flush, isSet, isReplaced), edits);
  return true;
};

/** The same for a Map. An entry that was written during a failed send is the newer one, and stays. */
export const drain: Fixer = (draft, finding, traces) => {
  const { act } = finding;
  const isMapCleared = act.kind === "write" && act.how === "clear" && draft.file.kinds.of(act.place) === "map";
  const flush = isMapCleared && flushOf(draft, finding, traces);
  if (!flush) return false;

  const { send, buffer, batch, item, edits } = flush;
  const undo = `for (const ${item} of ${batch}) ${buffer}.putIfAbsent(...${item})`;
  undoOnFailure(draft, send, [statement(draft, `const ${batch} = ${buffer}.drain()`)], undo, edits);
  removeStatement(draft, send.reset);
  return makeConcurrent(draft, act.place, act.subject);
};
