// The changes of an entry that rest on a check of it, or on having read it, though they store nothing made from it.

import { isLogCall } from "../../lower/spellings.ts";
import { isRemovalName, isTicketName } from "../../models/conventions.ts";
import { File } from "../../project/file.ts";
import type { StoreCall } from "../../project/store-calls.ts";
import { commandOf } from "../../project/store-commands.ts";
import {
  type CallNode,
  consumerOf,
  contains,
  isCall,
  isFunction,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  propertyOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { type Fact, factsSince } from "../../tasks/facts.ts";
import { conditionsOf, dependsOn, reaches } from "../../tasks/order.ts";
import type { ReadStep, Step, WriteStep } from "../../tasks/steps.ts";
import { accessAt, shareEntry } from "../../tasks/store-entries.ts";
import { isResultDropped } from "../../tasks/stores.ts";
import type { Trace } from "../../tasks/trace.ts";
import { allReads } from "../../tasks/values.ts";
import { isComputed } from "./changes.ts";
import type { Reliance } from "./reliance.ts";
import { isWork, outcomeOf, type ResultUse } from "./result-uses.ts";
import { siteOf } from "./sites.ts";

interface Change {
  readonly trace: Trace;
  readonly step: WriteStep;
  readonly write: StoreCall;
  /** What the tests before the change have shown of its entry. */
  readonly facts: readonly Fact[];
  readonly isOfEntry: (read: ReadStep) => boolean;
}

/** Whether the caller looks at what a command answers, such as the new count or whether anything was removed. */
function isAnswerTested({ trace: { file }, write }: Change): boolean {
  const user = consumerOf(consumerOf(write.call) ?? write.call);
  const uses = user?.type === "VariableDeclarator" ? file.variables.referencesTo(user.id) : [consumerOf(write.call)];
  return uses.some((use) => {
    const test = use && consumerOf(use);
    // `if (count === 1)` only finds the call that is to set the expiry.
    const isFirst = test?.type === "BinaryExpression" && test.operator.startsWith("==") && literalOf(test.right) === 1;
    return /^(If|Unary|Binary|Conditional)/.test(test?.type ?? "") && !(isFirst && /incr/i.test(write.command.name));
  });
}

/** Whether anything but the change itself hangs on a check: other work, or an answer to the caller. */
function decidesMore({ trace: { steps }, step }: Change, { read }: Fact): boolean {
  const test = conditionsOf(step).find((each) => each.test.facts.some((fact) => fact.read === read))?.test;
  if (!test) return false;
  const isOtherWork = (node: Node): boolean =>
    node.type === "AwaitExpression" &&
    isCall(unwrap(node.argument)) &&
    !commandOf(step.frame.file, unwrap(node.argument) as CallNode);
  const isOther = (each: Step): boolean =>
    each.kind === "write"
      ? each.place !== step.place && each.how !== "delete"
      : each.kind === "suspend" && isOtherWork(each.node);
  const waits = steps.some((each) => isOther(each) && dependsOn(each, test));
  const branch = functionsAround(test.node)[0];
  const acts = (node: Node): boolean =>
    node.range[0] > test.node.range[1] &&
    (node.type === "ThrowStatement" ||
      (node.type === "ReturnStatement" && node.argument !== null) ||
      (node.type === "CallExpression" &&
        isResultDropped(node) &&
        !isLogCall(node) &&
        !commandOf(test.frame.file, node)));
  return waits || (branch !== undefined && ownNodes([branch.body]).some(acts));
}

/** Whether a check compares the very number or state that is then changed, and not some other field of a record. */
function comparesEntry({ trace, step, write }: Change, { read }: Fact): boolean {
  const { uses, isList } = outcomeOf(trace.file, siteOf(read, step), write);
  const changed = isList ? "length" : accessAt(read)?.fields ? undefined : literalOf(write.keys[1]);
  return (
    (!isList || write.action === "add") && uses.some(({ kind, field }) => kind === "compared" && field === changed)
  );
}

/** A limit or a balance is checked and then moved. */
function passedLimit(change: Change): Reliance | undefined {
  const { trace, write, facts } = change;
  const isLimit = ({ outcome, against }: Fact): boolean =>
    outcome === "ordered" ||
    (outcome === "unequal" && write.action === "add" && typeof against?.constant?.value === "number");
  const limit = facts.find((fact) => isLimit(fact) && comparesEntry(change, fact));
  if (!limit || (write.value && isComputed(trace.file, write.value))) return undefined;
  // On a device, what is stored after a comparison is mostly the time of a check that may well be repeated.
  const isDoubtful = write.action === "write" && (write.type.isLocal === true || write.type.writesFields === true);
  return { kind: "checkThenChange", earlier: limit.read, isDoubtful };
}

/** A state is checked and then advanced, or a member is missed and then added. */
function passedState(change: Change): Reliance | undefined {
  const { trace, step, write, facts } = change;
  if (write.action === "add") {
    const miss = facts.find(
      ({ outcome, read }) => outcome === "absent" && read.how === "has" && accessAt(read)?.fields,
    );
    return miss && decidesMore(change, miss) ? { kind: "existsThenCreate", earlier: miss.read } : undefined;
  }
  const stored = step.value.constant;
  const claim = facts.find((fact) => {
    const wanted = fact.against?.constant;
    const isOverturned = stored && wanted && fact.outcome === (wanted.value === stored.value ? "unequal" : "equal");
    return isOverturned && comparesEntry(change, fact);
  });
  if (!claim || !decidesMore(change, claim)) return undefined;
  // A mark that is set when all is done mostly spares later calls some work that could be repeated.
  const isLast = !trace.steps.some(
    ({ kind, id, node }) => kind === "suspend" && id > step.id && node.range[0] > siteOf(step, claim.read).range[1],
  );
  const isMark = claim.outcome === "unequal" && (isLast || step.conditions?.test.facts.includes(claim) !== true);
  return { kind: "checkThenChange", earlier: claim.read, isDoubtful: isMark };
}

/** The block whose every run gets to a node, if nothing throws or leaves before. */
function branchOf(node: Node): Node {
  let block = node;
  const isBranch = ({ type, parent }: Node): boolean =>
    isFunction(parent) || /^(IfStatement|CatchClause|SwitchCase)$/.test(parent?.type ?? "")
      ? type !== "CallExpression"
      : false;
  while (block.parent && !isBranch(block)) block = block.parent;
  return block;
}

/** An entry is compared with an owner or a code, and then removed or prolonged. */
function passedComparison({ trace, step, write, facts }: Change): Reliance | undefined {
  const fact = facts.find(({ outcome, against, certain }) => outcome === "equal" && certain && !against?.constant);
  if (!fact) return undefined;
  const { uses } = outcomeOf(trace.file, siteOf(fact.read, step), write);
  // That a record belongs to its caller stays true, and removing it twice does no harm.
  const isWhole = ({ kind, field }: ResultUse): boolean =>
    kind === "compared" && (field === undefined || isTicketName(field));
  return {
    kind: "checkThenRemove",
    earlier: fact.read,
    isDoubtful: !uses.some(isWhole) || write.type.isLocal === true,
  };
}

/** What is there to delete something does no harm if it runs twice. */
function isDeletion({ entry }: Trace): boolean {
  const route = consumerOf(entry);
  return isRemovalName(isCall(route) ? lastName(route.callee) : nameOfRoutine(entry));
}

/** A stored queue or a single-use value is read, used and removed. */
function usedUp({ trace, step, write, facts, isOfEntry }: Change): Reliance | undefined {
  const earlier = trace.steps.findLast(
    (read): read is ReadStep =>
      read.kind === "read" && read.how === "value" && read.id < step.id && isOfEntry(read) && reaches(read, step),
  );
  const lookup = earlier && accessAt(earlier);
  // Taking some fields or members out leaves the rest, and whatever has come meanwhile.
  if (
    !earlier ||
    !lookup ||
    (write.keys.length > 0 && !write.type.writesFields && write.fields.length > 0 && !lookup.fields)
  )
    return undefined;
  const removal = siteOf(step, earlier);
  const outcome = outcomeOf(trace.file, siteOf(earlier, step), write);
  const isQueue = outcome.isList || (lookup.store.command.verb.isList === true && !outcome.isRecord);
  // An entry that is removed on one branch and used on another has only expired, or is damaged.
  const goesWithRemoval = ({ kind, node }: ResultUse): boolean =>
    kind !== "compared" &&
    !contains(node, removal) &&
    (isQueue && kind === "handled"
      ? contains(branchOf(removal), node) || contains(branchOf(node), removal)
      : node.range[0] > removal.range[0]
        ? contains(branchOf(removal), node)
        : kind === "handled" && branchOf(node) === branchOf(removal));
  const used = outcome.uses.filter(goesWithRemoval);
  if (used.length === 0) return undefined;
  // Code that removes other entries too is tidying up after a record or a job.
  const removesMore = trace.storeWrites.some((other) => other.how === "delete" && other.place !== step.place);
  const spends = ({ kind, node, field }: ResultUse): boolean =>
    kind === "returned" ||
    (facts.some(({ outcome }) => outcome === "present") && (field === undefined || node.range[0] > removal.range[0]));
  const isOfServer = !write.type.isLocal && !write.type.writesFields;
  const isTicket = isOfServer && write.action === "remove" && used.some(spends);
  return { kind: "readThenRemove", earlier, isDoubtful: removesMore || (!isQueue && (!isTicket || isDeletion(trace))) };
}

/** A ticket is only tested for, and is removed along with the work that it permits. */
function passedPresence({ trace, step, write, facts }: Change): Reliance | undefined {
  const { file, steps, storeWrites } = trace;
  const fact = facts.find(({ outcome, certain }) => outcome === "present" && certain);
  const { test } = conditionsOf(step).find((each) => fact && each.test.facts.includes(fact)) ?? {};
  const isOnlyAsked = fact && outcomeOf(file, siteOf(fact.read, step), write).uses.length === 0;
  if (!fact || !test || !isOnlyAsked || step.conditions?.test !== test) return undefined;
  const isPermitted = (each: Step): boolean => {
    const work =
      each.kind === "suspend" && each.node.type === "AwaitExpression" ? unwrap(each.node.argument) : undefined;
    return (
      isCall(work) &&
      each.frame === test.frame &&
      !contains(work, siteOf(step, fact.read)) &&
      dependsOn(each, test) &&
      isWork(file, work, write)
    );
  };
  if (!steps.some(isPermitted)) return undefined;
  const removesMore = storeWrites.some((other) => other.how === "delete" && other.place !== step.place);
  const isLocal = write.type.isLocal === true || write.type.writesFields === true;
  return { kind: "checkThenChange", earlier: fact.read, isDoubtful: isDeletion(trace) || removesMore || isLocal };
}

/** `[]`, also as text. */
function isEmptyList(file: File, value: Node | undefined): boolean {
  const node = value && unwrap(value);
  if (node?.type === "ObjectExpression")
    return node.properties.some((each) => each.type === "Property" && isEmptyList(file, each.value));
  if (isCall(node) && lastName(node.callee) === "stringify") return isEmptyList(file, node.arguments[0]);
  return literalOf(node) === "[]" || (node?.type === "ArrayExpression" && node.elements.length === 0);
}

function isCaught(call: Node): boolean {
  if (lastName(consumerOf(call) ?? call) === "catch") return true;
  for (let node = call; node.parent && !isFunction(node); node = node.parent)
    if (node.parent.type === "TryStatement" && node.parent.block === node && node.parent.handler) return true;
  return false;
}

/** The browser is asked for a tab or a document, and told to make one if there is none. */
function foundNone({ step, write, facts }: Change): Reliance | undefined {
  const earlier = facts.find(({ outcome }) => outcome !== "present")?.read;
  const search = earlier && accessAt(earlier)?.store.command;
  if (!earlier || !search || allReads(step.value).includes(earlier)) return undefined;
  const isStartingPoint = search.verb.unless !== undefined && propertyOf(search.args[0], search.verb.unless);
  const isHandled = write.command.verb.refusesSecond && isCaught(write.call);
  return isStartingPoint || isHandled ? undefined : { kind: "searchThenCreate", earlier };
}

/** A row that is found by a query is the matter of the search through databases. */
function isOfRecord({ keys: [key], noun, command }: StoreCall): boolean {
  return (
    !command.verb.isKeyless && (noun !== "" || key?.type === "ObjectExpression" || command.name.startsWith("find"))
  );
}

export function relianceOnCheck(
  trace: Trace,
  step: WriteStep,
  write: StoreCall,
  isOfSameEntry: (read: ReadStep) => boolean,
): Reliance | undefined {
  const isOfEntry = (read: ReadStep): boolean => {
    const lookup = isOfSameEntry(read) ? accessAt(read)?.store : undefined;
    return lookup !== undefined && (!isOfRecord(lookup) || lookup.type.writesFields === true);
  };
  // Only the first change rests on the check. A later one may be undoing it.
  const isFirstSince = ({ id }: ReadStep): boolean =>
    !trace.storeWrites.some(
      (other) => other.id > id && other.id < step.id && shareEntry(other, step) && reaches(other, step),
    );
  const facts = factsSince(step.conditions).filter(({ read }) => isOfEntry(read) && isFirstSince(read));
  const change = { trace, step, write, facts, isOfEntry };
  switch (write.action) {
    case "create":
      return foundNone(change);
    case "remove":
      return isAnswerTested(change)
        ? undefined
        : (passedComparison(change) ?? usedUp(change) ?? passedPresence(change));
    case "prolong":
      return passedComparison(change);
    default:
      if (isEmptyList(trace.file, write.value)) return usedUp(change);
      // Storing what was fetched elsewhere refreshes a cache.
      if (isAnswerTested(change) || (step.value.loaded && write.action === "write")) return undefined;
      return passedLimit(change) ?? passedState(change);
  }
}
