import type { LoopStep } from "../../tasks/steps.ts";
import type { Finding } from "../../findings/races/finding.ts";
import { consumerOf, contains, isCall, lastName, receiverOf, withWrappers, type Node } from "../../syntax/nodes.ts";
import { siblingsOf } from "../checks/control-flow.ts";
import { isBuiltIn, isWritten } from "../checks/declarations.ts";
import { copyableLoopOf } from "../checks/loops.ts";
import { isAvailableAt, mentionsOf } from "../checks/scopes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import type { Draft } from "../draft.ts";
import { isConcurrentMap, makeConcurrent } from "../edit/concurrent-map.ts";
import { insertBefore, statement } from "../edit/statements.ts";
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

/** `for (let i = 0; i < list.length; i++) list[i]` gets a `listCopy` to count through. */
function copyForIndex(draft: Draft, { node, subject }: LoopStep): boolean {
  const mentions = mentionsOf(draft.file, [node], subject);
  if (!siblingsOf(node) || !isAvailableAt(draft.file, subject, node)) return false;
  if (!mentions.every(isElementOrLength) || !onlyPicksElements(draft, node, mentions)) return false;
  const copy = draft.freshName(`${(lastName(subject) ?? "items").replace(/^[#_]+/, "")}Copy`, node.parent);
  insertBefore(draft, node, [statement(draft, `const ${copy} = [...${draft.text(subject)}]`)]);
  for (const mention of mentions) draft.replace(mention.range, copy);
  return true;
}

/** `for (const x of list)` becomes `for (const x of [...list])`. */
function copyForOf(draft: Draft, { place, subject }: LoopStep): boolean {
  const kind = draft.file.kinds.of(place, subject);
  if (kind !== "map" && kind !== "set" && callsMethod(subject, /^(keys|entries)$/)) return false;
  const walked = withWrappers(subject);
  draft.replace(walked.range, `[...${draft.operand(walked)}]`);
  return true;
}

/** `list.forEach(…)` becomes `list.slice().forEach(…)`, and `set.forEach(…)` becomes `new Set(set).forEach(…)`. */
function copyForCallback(draft: Draft, loop: LoopStep, { rival }: Finding): boolean {
  const { file, source } = draft;
  const walked = withWrappers(loop.subject);
  const member = walked.parent;
  if (member?.type !== "MemberExpression" || callsMethod(loop.subject, ITERATORS)) return false;

  const name = (["Map", "Set"] as const).find((each) => isBuiltIn(file, loop.place, each));
  if (name) {
    const mayBeMissing = member.optional || draft.text(walked).includes("?.");
    draft.replace(walked.range, `new ${name}(${draft.operand(walked)})`);
    return !mayBeMissing && arityOf(loop) < 3 && !resolveAt(source, walked, name)?.defs.length;
  }
  // What is spliced is an array, even if nothing declares it so.
  const kind = file.kinds.of(loop.place, loop.subject);
  const isArray = kind ? kind === "array" : rival !== undefined && callsMethod(rival.node, /^splice$/);
  draft.insert(member.property.range[0], "slice().");
  return isArray && arityOf(loop) < 2 && !member.computed;
}

export const walkCopy: Fixer = (draft, finding, traces) => {
  const loop = copyableLoopOf(draft.file, finding, traces);
  if (!loop || isConcurrentMap(draft, loop.place)) return false;
  if (loop.style === "index") return copyForIndex(draft, loop);
  return loop.style === "for-of" ? copyForOf(draft, loop) : copyForCallback(draft, loop, finding);
};

export const walkSnapshot: Fixer = (draft, finding, traces) => {
  const loop = copyableLoopOf(draft.file, finding, traces);
  if (!loop || loop.style === "index" || arityOf(loop) > 2) return false;
  const map = isCall(loop.subject) && callsMethod(loop.subject, ITERATORS) ? receiverOf(loop.subject) : loop.subject;
  if (!map) return false;
  draft.insert(map.range[1], ".snapshot()");
  return makeConcurrent(draft, loop.place, map);
};
