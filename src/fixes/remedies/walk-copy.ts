import type { Finding } from "../../findings/races/finding.ts";
import { Place } from "../../project/place.ts";
import {
  consumerOf,
  contains,
  isCall,
  isFunction,
  lastName,
  nameOfRoutine,
  type Node,
  receiverOf,
  withWrappers,
} from "../../syntax/nodes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { buildsOnItself } from "../../tasks/accesses.ts";
import { fills } from "../../tasks/claims.ts";
import type { LoopStep, WriteStep } from "../../tasks/steps.ts";
import type { Rival } from "../../tasks/trace.ts";
import { Traces } from "../../tasks/traces.ts";
import { hasOtherWrite } from "../checks/accesses.ts";
import { siblingsOf, statementAround } from "../checks/control-flow.ts";
import { isBuiltIn, isWritten, stemOf } from "../checks/declarations.ts";
import { copyableLoopOf, mayLoseMembers } from "../checks/loops.ts";
import { isPure } from "../checks/purity.ts";
import { isAvailableAt, isDeclaredIn, mentionsOf, variablesIn } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { isConcurrentMap, makeConcurrent } from "../edit/concurrent-map.ts";
import { indented, insertBefore, statement } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

const ITERATORS = /^(keys|values|entries)$/;

function callsMethod(node: Node, names: RegExp): boolean {
  return isCall(node) && names.test(lastName(node.callee) ?? "");
}

/** How many of the element, its key or position, and the collection a callback takes. */
function arityOf({ node, style }: LoopStep): number {
  const callback = style === "callback" && isCall(node) ? node.arguments[0] : undefined;
  return callback && "params" in callback ? callback.params.length : 0;
}

/** Whether the counter does nothing but pick elements. A position in the copy does not fit the live array. */
function onlyPicksElements({ file }: Draft, loop: Node, mentions: readonly Node[]): boolean {
  if (loop.type !== "ForStatement" || loop.init?.type !== "VariableDeclaration") return false;
  const picks = ({ parent }: Node): boolean => parent?.type === "MemberExpression" && mentions.includes(parent.object);
  return file.source
    .getDeclaredVariables(loop.init)
    .flatMap(({ references }) => references.map(({ identifier }) => identifier))
    .every((use) => !contains(loop.body, use) || picks(use));
}

function isElementOrLength(mention: Node): boolean {
  const member = consumerOf(mention);
  if (member?.type !== "MemberExpression" || member.optional || isWritten(member)) return false;
  return member.computed || lastName(member) === "length";
}

/** Puts `if (test) continue` first in the body of a loop, or `if (test) return` in that of a callback. */
function leaveIf(draft: Draft, body: Node, test: string, keyword: "continue" | "return"): boolean {
  const guard = statement(draft, `if (${test}) ${keyword}`);
  const [first] = body.type === "BlockStatement" ? body.body : [];
  if (first && first.loc.start.line !== body.loc.start.line) insertBefore(draft, first, [guard]);
  else if (first) draft.insert(first.range[0], `if (${test}) ${keyword}; `);
  if (body.type === "BlockStatement") return first !== undefined;
  const before = draft.source.getTokenBefore(body);
  if (!before || !body.parent || (keyword === "return" && before.value !== "=>")) return false;
  const code = indented(draft, body.range, draft.takeEdits(body.range));
  const lines = [guard, keyword === "return" ? statement(draft, code) : code].map((line) => draft.style.indent + line);
  draft.replace([before.range[1], body.range[1]], draft.lines(body.parent, [" {", ...lines, "}"]));
  return true;
}

function replacesMember(write: WriteStep): boolean {
  return fills(write) && !buildsOnItself(write);
}

/** `keys` in `map.keys()`. */
function viewOf({ subject }: LoopStep): string | undefined {
  return isCall(subject) && callsMethod(subject, ITERATORS) ? lastName(subject.callee) : undefined;
}

function collectionOf(loop: LoopStep): Node {
  return withWrappers((viewOf(loop) && isCall(loop.subject) && receiverOf(loop.subject)) || loop.subject);
}

/** Whether the expression for a collection may give another one, or none, by the time of a later round. */
function mayBeReplaced({ file }: Draft, traces: Traces, loop: LoopStep): boolean {
  const binding = file.variables.bindingOf(collectionOf(loop));
  if (binding) return binding.reassigned;
  for (let place: Place | undefined = loop.place; place; place = place.parent) {
    const { family } = place;
    const replaces = ({ write }: Rival): boolean =>
      write.place.family === family && write.how === "assign" && nameOfRoutine(write.frame.routine) !== "constructor";
    if (place.key || traces.everyWriterOf(place).some(replaces)) return true;
  }
  return false;
}

/** Keeps the collection in a constant, as the loop itself did, and gives its name. */
function holdOn(draft: Draft, loop: LoopStep): string | undefined {
  const live = collectionOf(loop);
  const target = statementAround(loop.node);
  if (!target?.parent || !siblingsOf(target) || (target !== loop.node && target.range[0] !== live.range[0]))
    return undefined;
  const name = draft.freshName(stemOf(loop.place), target.parent, true);
  insertBefore(draft, target, [statement(draft, `const ${name} = ${draft.text(live)}`)]);
  return name;
}

/** A test that holds once the member in hand has left the live collection. */
function hasLeft(
  draft: Draft,
  finding: Finding,
  traces: Traces,
  loop: LoopStep,
  variables: readonly Node[],
  held: string | undefined,
): string | undefined {
  const { file } = draft;
  const [view, live] = [viewOf(loop), collectionOf(loop)];
  const collection = held ?? draft.text(live);
  const kind = file.kinds.of(loop.place, live) ?? "array";
  const [first, second] = variables;
  const pair = first?.type === "ArrayPattern" ? first.elements : [];
  const isOverPairs = loop.style === "for-of" && (view === "entries" || (kind === "map" && !view));
  const [key, value] = isOverPairs ? pair : kind !== "map" || view === "keys" ? [first] : [second, first];
  const isHidden = variablesIn(file, [live]).some(({ name }) =>
    resolveAt(draft.source, bodyOf(loop) ?? live, name)?.identifiers.some((id) => contains(loop.node, id)),
  );
  if (key?.type !== "Identifier" || !isPure(file, live) || isHidden || (kind === "array" && isOverPairs))
    return undefined;
  // One that has left and come back under its key is another member. A count that has grown is the same one.
  const isReplaced = hasOtherWrite(finding, traces, replacesMember);
  if (kind === "map" && isReplaced && value?.type === "Identifier")
    return `${collection}.get(${key.name}) !== ${value.name}`;
  return `!${collection}.${kind === "array" ? "includes" : "has"}(${key.name})`;
}

function bodyOf({ node }: LoopStep): Node | undefined {
  const callback = isCall(node) && lastName(node.callee) === "forEach" ? node.arguments[0] : undefined;
  return isFunction(callback) ? callback.body : node.type === "ForOfStatement" ? node.body : undefined;
}

/** The live collection does not give a member that has left, and so the loop over a copy must pass it over. */
function skipDeparted(draft: Draft, finding: Finding, traces: Traces, loop: LoopStep, held?: string): boolean {
  if (!mayLoseMembers(draft.file, finding, traces, loop)) return true;
  const body = bodyOf(loop);
  const head = body?.parent;
  const declared =
    head?.type === "ForOfStatement" && head.left.type === "VariableDeclaration" ? [head.left.declarations[0].id] : [];
  const test = hasLeft(draft, finding, traces, loop, isFunction(head) ? head.params : declared, held);
  return (
    body !== undefined && test !== undefined && leaveIf(draft, body, test, isFunction(head) ? "return" : "continue")
  );
}

/** `for (let i = 0; i < list.length; i++) list[i]` gets a `listCopy` to count through. */
function copyForIndex(draft: Draft, { node, subject }: LoopStep, skips: boolean): boolean {
  const mentions = mentionsOf(draft.file, [node], subject);
  if (!siblingsOf(node) || !isAvailableAt(draft.file, subject, node)) return false;
  if (!mentions.every(isElementOrLength) || !onlyPicksElements(draft, node, mentions)) return false;
  const copy = draft.freshName(`${(lastName(subject) ?? "items").replace(/^[#_]+/, "")}Copy`, node.parent);
  insertBefore(draft, node, [statement(draft, `const ${copy} = [...${draft.text(subject)}]`)]);
  for (const mention of mentions) draft.replace(mention.range, copy);
  const element = mentions.map(consumerOf).find((each) => each?.type === "MemberExpression" && each.computed);
  if (!skips) return true;
  if (node.type !== "ForStatement" || element?.type !== "MemberExpression" || element.property.type !== "Identifier")
    return false;
  const counter = draft.file.variables.bindingOf(element.property)?.variable;
  const isCounter = node.init !== null && counter !== undefined && isDeclaredIn([node.init], counter);
  return (
    isCounter &&
    leaveIf(draft, node.body, `!${draft.text(subject)}.includes(${copy}[${element.property.name}])`, "continue")
  );
}

/** `for (const x of list)` becomes `for (const x of [...list])`. */
function copyForOf(draft: Draft, { place, subject }: LoopStep, text: string): boolean {
  const kind = draft.file.kinds.of(place, subject);
  if (kind !== "map" && kind !== "set" && callsMethod(subject, /^(keys|entries)$/)) return false;
  const walked = withWrappers(subject);
  draft.replace(walked.range, `[...${text}]`);
  return true;
}

/** `list.forEach(…)` becomes `list.slice().forEach(…)`, and `set.forEach(…)` becomes `new Set(set).forEach(…)`. */
function copyForCallback(draft: Draft, loop: LoopStep, { rival }: Finding, text: string): boolean {
  const { file, source } = draft;
  const walked = withWrappers(loop.subject);
  const member = walked.parent;
  if (member?.type !== "MemberExpression" || callsMethod(loop.subject, ITERATORS)) return false;

  const name = (["Map", "Set"] as const).find((each) => isBuiltIn(file, loop.place, each));
  if (name) {
    const mayBeMissing = member.optional || draft.text(walked).includes("?.");
    draft.replace(walked.range, `new ${name}(${text})`);
    return !mayBeMissing && arityOf(loop) < 3 && !resolveAt(source, walked, name)?.defs.length;
  }
  // What is spliced is an array, even if nothing declares it so.
  const kind = file.kinds.of(loop.place, loop.subject);
  const isArray = kind ? kind === "array" : rival !== undefined && callsMethod(rival.node, /^splice$/);
  if (text !== draft.operand(walked)) draft.replace(walked.range, text);
  draft.insert(member.property.range[0], "slice().");
  return isArray && arityOf(loop) < 2 && !member.computed;
}

export const walkCopy: Fixer = (draft, finding, traces) => {
  const loop = copyableLoopOf(draft.file, finding, traces);
  if (!loop || isConcurrentMap(draft, loop.place)) return false;
  if (loop.style === "index") return copyForIndex(draft, loop, mayLoseMembers(draft.file, finding, traces, loop));
  const mustHold = mayLoseMembers(draft.file, finding, traces, loop) && mayBeReplaced(draft, traces, loop);
  const held = mustHold ? holdOn(draft, loop) : undefined;
  if (mustHold && !held) return false;
  const walked = withWrappers(loop.subject);
  const text = held
    ? draft.textWith(walked.range, [{ range: collectionOf(loop).range, text: held }])
    : draft.operand(walked);
  const isCopied = loop.style === "for-of" ? copyForOf(draft, loop, text) : copyForCallback(draft, loop, finding, text);
  return isCopied && skipDeparted(draft, finding, traces, loop, held);
};

export const walkSnapshot: Fixer = (draft, finding, traces) => {
  const loop = copyableLoopOf(draft.file, finding, traces);
  if (!loop || loop.style === "index" || arityOf(loop) > 2) return false;
  const map = isCall(loop.subject) && callsMethod(loop.subject, ITERATORS) ? receiverOf(loop.subject) : loop.subject;
  if (!map || mayBeReplaced(draft, traces, loop)) return false;
  draft.insert(map.range[1], ".snapshot()");
  return skipDeparted(draft, finding, traces, loop) && makeConcurrent(draft, loop.place, map);
};
