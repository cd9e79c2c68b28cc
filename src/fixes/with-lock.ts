import type { Traces } from "../calls/traces.ts";
import { factsSince } from "../flow/facts.ts";
import { handlesFailure } from "../flow/failures.ts";
import type { Frame, Step } from "../flow/steps.ts";
import { empties } from "../guards/claims.ts";
import type { Finding } from "../races/finding.ts";
import type { Place } from "../state/place.ts";
import {
  consumerOf,
  contains,
  isCall,
  isLoop,
  isReturned,
  isWaitedFor,
  unwrap,
  type FunctionNode,
  type Node,
} from "../syntax/nodes.ts";
import { losesNarrowing, mayDeadlock } from "./closure-safety.ts";
import { canJumpOut, indented, isPure, ownNodes, rangeOf, suspensionsIn } from "./code.ts";
import type { Draft } from "./draft.ts";
import type { Fixer } from "./fixer.ts";
import { escapingVariables, isAvailableAt, isReassigned, resolveAt, variablesIn } from "./scopes.ts";

function framesOf(step: Step): Frame[] {
  const frames: Frame[] = [];
  for (let frame: Frame | undefined = step.frame; frame; frame = frame.caller) frames.push(frame);
  return frames;
}

/** Whether the code around a call waits until the call has ended. */
function isCompleted(call: Node): boolean {
  const member = consumerOf(call);
  if (member?.type === "MemberExpression" && isWaitedFor(call) && isCall(member.parent))
    return isCompleted(member.parent);
  return isWaitedFor(call) || isReturned(call);
}

/** The node in `frame` that leads to a step. Nothing if the frame can end before the step has run. */
function positionIn(frame: Frame, step: Step): Node | undefined {
  let position = step.node;
  for (const inner of framesOf(step)) {
    if (inner === frame) return contains(frame.routine, position) ? position : undefined;
    const call = inner.site ?? inner.routine.parent;
    const isDeferred = (step.gap?.id ?? 0) >= inner.after && (!inner.site || (step.gap?.id ?? 0) > inner.after);
    if (!call || (isDeferred && !isCompleted(call))) return undefined;
    position = call;
  }
  return undefined;
}

function describePath(place: Place): string {
  const names: string[] = [];
  for (let part: Place | undefined = place; part; part = part.parent) {
    if (part.key) names.length = 0;
    else if (part.field !== undefined) names.unshift(part.field);
    else if (part.root.kind === "variable") names.unshift(part.root.binding.variable.name);
  }
  return names.join(".") || "state";
}

/** One lock for each key, when the code touches that key alone and the collection is always the same object. */
function keyedLock(
  draft: Draft,
  { trace, act, earlier }: Finding,
  traces: Traces,
  frame: Frame,
  start: Node,
): string | undefined {
  const { node, subject, place } = act;
  const target = node.type === "AssignmentExpression" ? unwrap(node.left) : node;
  const key = isCall(target) ? target.arguments[0] : target.type === "MemberExpression" ? target.property : undefined;
  if (!key || !place.key || act.frame !== frame || earlier.place !== place || place.keys.length > 1) return undefined;
  const isOther = ({ place: other }: { place: Place }): boolean =>
    other.collection === place.collection && other !== place;
  if (trace.writes.some(isOther) || factsSince(act.conditions).some(({ read }) => isOther(read))) return undefined;
  if (traces.writersOf(place.collection).some(({ write }) => !write.place.key && write.how === "assign"))
    return undefined;
  const isStable = [subject, key].every(
    (part) =>
      isPure(draft.source, part) &&
      isAvailableAt(draft.file, part, start) &&
      !variablesIn(draft.file, [part]).some(isReassigned),
  );
  // Locks compare keys as a Map does, where an object takes 1 and "1" for one key.
  const keyText = isCall(target) ? draft.text(key) : `String(${draft.text(key)})`;
  const { type, values } = draft.file.places.declarationOf(place.collection);
  const isAlwaysThere = values.length > 0 && type?.type !== "TSUnionType";
  return isStable && isAlwaysThere ? `${draft.text(subject)}, ${keyText}` : undefined;
}

/** An object that every run which reaches the place can name. */
function ownerOf({ source, file }: Draft, { root, parent }: Place, frame: Frame, start: Node): string | undefined {
  if (root.kind === "object" && root.owner.isInstance) {
    return file.owners.ofThisAt(start) === root.owner && frame.self.place?.root === root ? "this" : undefined;
  }
  const binding = root.kind === "variable" || root.kind === "object" ? root.binding : undefined;
  if (!binding) return undefined;
  const isVisible = (name: string, variable: unknown): boolean => resolveAt(source, start, name) === variable;
  const isObject = !binding.reassigned && (parent !== undefined || binding.initial !== undefined);
  if (isObject && isVisible(binding.variable.name, binding.variable)) return binding.variable.name;

  // A plain variable is no object, so the function that guards it stands in, if there is one for each such variable.
  const { routine } = frame;
  const holder = routine.type === "FunctionDeclaration" ? routine : consumerOf(routine);
  const id = holder && "id" in holder && holder.id?.type === "Identifier" ? holder.id : undefined;
  const own = id && file.variables.bindingOf(id);
  return own?.fn === routine && own.home === binding.home && isVisible(own.variable.name, own.variable)
    ? own.variable.name
    : undefined;
}

/** Whether the race would outlive the lock, or the lock would turn away nobody that the test is meant to. */
function isBeyondLock({ trace, act, kind }: Finding, traces: Traces, fn: FunctionNode): boolean {
  // A busy flag is lowered again, so a queued caller would go on to do the work twice.
  const isLoweredAgain = trace.writes.some(
    (write) => write.place === act.place && write.id > act.id && empties(write) && !handlesFailure(write),
  );
  if (isLoweredAgain && kind !== "takenTwice") return true;
  return traces.writersOf(act.place.collection).some(({ write }) => {
    // Locks are not re-entrant, and a caller may hold this very one.
    if (write.node === act.node && write.locks.some(({ name }) => /^withLock\d*$/.test(name))) return true;
    if (write.place.family !== act.place.family && write.place.key === undefined && act.place.key === undefined)
      return false;
    if (framesOf(write).some(({ routine }) => routine === fn)) return false;
    // Others may append to a queue, and may drop what a cache holds.
    return kind === "takenTwice"
      ? write.how !== "append"
      : kind === "lostUpdate" || kind === "staleRollback" || !empties(write);
  });
}

/** Wraps the statements from the first access to the act in `withLock(owner, key, async () => { … })`. */
export const withLock: Fixer = (draft, finding, traces) => {
  const { source, file } = draft;
  const { earlier, act } = finding;
  const frame = framesOf(act).find((each) => framesOf(earlier).includes(each));
  const fn = frame?.routine;
  if (!frame || !fn || fn.type === "Program" || !fn.async || fn.generator || fn.body.type !== "BlockStatement")
    return false;
  const [from, to] = [positionIn(frame, earlier), positionIn(frame, act)];
  const { body } = fn.body;
  const first = body.findIndex((statement) => from && contains(statement, from));
  const last = body.findIndex((statement) => to && contains(statement, to));
  if (!from || !to || first < 0 || last < first || isBeyondLock(finding, traces, fn)) return false;

  const canMove = (code: readonly Node[], rest: readonly Node[]): boolean =>
    escapingVariables(file, code).length === 0 && !losesNarrowing(draft, code, rest);
  const [core, rest] = [body.slice(first, last + 1), body.slice(last + 1)];
  const isPart = !canJumpOut(source, core) && canMove(core, rest);
  // Starting earlier brings along the declarations and tests that the code relies on.
  const start = isPart ? first : body.findLastIndex((_, index) => index <= first && canMove(body.slice(index), []));
  const code = isPart ? core : body.slice(start);
  const [head] = code;
  if (start < 0 || !head || ("directive" in head && head.directive) || mayDeadlock(file, code)) return false;

  // The lock must not be held while unrelated work goes on, for who knows how long.
  const waits = suspensionsIn(source, code);
  const isUnrelated = (wait: Node): boolean => wait.range[0] >= to.range[1] || wait.range[1] <= from.range[0];
  const isLooped = ownNodes(source, code).some((node) => isLoop(node) && contains(node, from) && contains(node, to));
  const returnsWork =
    !isPart &&
    ownNodes(source, rest).some(
      (node) => node.type === "ReturnStatement" && node.argument && !isPure(source, node.argument),
    );
  if (waits.some(isUnrelated) || returnsWork || (isLooped && finding.kind !== "takenTwice")) return false;

  const owner = ownerOf(draft, act.place, frame, head);
  const lock =
    keyedLock(draft, finding, traces, frame, head) ?? (owner && `${owner}, ${draft.quote(describePath(act.place))}`);
  const name = lock && draft.runtime("withLock", head);
  if (!name) return false;
  const hasResources = body.some((node) => node.type === "VariableDeclaration" && node.kind.endsWith("using"));
  const keyword = isPart ? "await" : hasResources ? "return await" : "return";
  const trailing = source
    .getCommentsAfter(code.at(-1) ?? head)
    .filter(({ loc }) => loc.start.line === code.at(-1)?.loc.end.line);
  const range = [draft.startWithComments(head), trailing.at(-1)?.range[1] ?? rangeOf(code)[1]] as const;
  draft.replace(
    range,
    draft.lines(head, [`${keyword} ${name}(${lock}, async () => {`, indented(draft, range), draft.statement("})")]),
  );
  return true;
};
