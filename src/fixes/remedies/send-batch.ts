import type { Finding } from "../../findings/races/finding.ts";
import type { LintedFile } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import { assignedBy, contains, isCall, lastName, type Node, receiverOf, rootOf, unwrap } from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { framesOf } from "../../tasks/frames.ts";
import { placeAt, type ReadStep, type Step, type WriteStep } from "../../tasks/steps.ts";
import type { Traces } from "../../tasks/traces.ts";
import { hasOtherWrite } from "../checks/accesses.ts";
import { isBuiltIn } from "../checks/declarations.ts";
import { isChangedElsewhere } from "../checks/exposure.ts";
import { isDeclaredIn, isWithin, mentionsOf, variablesIn } from "../checks/scopes.ts";
import { isWatchedOutside } from "../checks/watchers.ts";
import type { Draft, Edit } from "../draft.ts";
import { runInTurn } from "../edit/in-turn.ts";
import { insertBefore, replaceStatements, statement, takeStatement } from "../edit/statements.ts";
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

/** `list = [...list, item]` or `list = list.concat(items)`. */
function appendsByCopy({ node, subject }: WriteStep): boolean {
  const value = assignedBy(node);
  const [first] = value?.type === "ArrayExpression" ? value.elements : [];
  const joined = isCall(value) && lastName(value.callee) === "concat" ? receiverOf(value) : undefined;
  const start = first?.type === "SpreadElement" ? first.argument : joined;
  return start !== undefined && plainTextOf(start) === plainTextOf(subject);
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
  return !write.place.key && !appendsByCopy(write);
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

/** The array keeps its items during the send, so whoever looks sees what is not yet sent, and a failure loses nothing. */
function removeSent(draft: Draft, { act }: Finding, { send, buffer, batch, edits }: Flush): void {
  const count = draft.freshName("count", send.reset.parent);
  const isReplaced = act.kind === "write" && act.how === "assign";
  // The receiver may change the array that it is given.
  const before = [`const ${batch} = ${buffer}.slice()`, `const ${count} = ${batch}.length`];
  insertBefore(
    draft,
    send.first,
    before.map((code) => statement(draft, code)),
  );
  for (const { range, text } of edits) draft.replace(range, text);
  const removal = isReplaced ? `${buffer} = ${buffer}.slice(${count})` : `${buffer}.splice(0, ${count})`;
  replaceStatements(draft, send.reset, send.reset, statement(draft, removal));
}

/** A Set or Map cannot tell a member that was added again from one that was sent, so the batch is taken out first. */
function takeOut(
  draft: Draft,
  { act }: Finding,
  { send, buffer, batch, item, edits }: Flush,
  kind: "Map" | "Set",
): void {
  const isReplaced = act.kind === "write" && act.how === "assign";
  const before = [
    statement(draft, `const ${batch} = ${isReplaced ? buffer : `new ${kind}(${buffer})`}`),
    takeStatement(draft, send.reset),
  ];
  const unsent = draft.freshName("unsent", send.reset.parent);
  const putBack = [
    `const ${unsent} = [...${batch}, ...${buffer}]`,
    `${buffer}.clear()`,
    `for (const ${item} of ${unsent}) ${buffer}.${kind === "Set" ? `add(${item})` : `set(...${item})`}`,
  ];
  undoOnFailure(draft, send, before, putBack, edits);
}

/** Sends a copy of the buffer, one flush at a time, and drops from the buffer only what was sent. */
export const sendBatch: Fixer = (draft, finding, traces) => {
  const { file } = draft;
  const { act } = finding;
  const kind = (["Map", "Set"] as const).find((each) => isBuiltIn(file, act.place, each));
  const isArray = file.kinds.of(act.place, act.subject) === "array";
  const flush = (kind || isArray) && flushOf(draft, finding, traces);
  if (!flush || isChangedElsewhere(file, act.place) || (kind && isWatchedOutside(file, act.place, act.frame.routine)))
    return false;
  if (kind) takeOut(draft, finding, flush, kind);
  else removeSent(draft, finding, flush);
  return runInTurn(draft, finding, traces, flush.send.first);
};
