import type { LoopStep } from "../flow/steps.ts";
import type { Finding } from "../races/finding.ts";
import { consumerOf, isCall, lastName, receiverOf, withWrappers, type Node } from "../syntax/nodes.ts";
import { mentionsOf, siblingsOf } from "./code.ts";
import { isConcurrentMap, makeConcurrent } from "./concurrent-map.ts";
import type { Draft } from "./draft.ts";
import type { Fixer } from "./fixer.ts";

/** The loop, unless it counts on seeing changes: its own additions, or all that a later `clear` will drop. */
function copyableLoop({ trace, act, kind }: Finding): LoopStep | undefined {
  if (act.kind !== "loop") return undefined;
  const element = trace.steps[act.id + 1];
  const dependsOnChanges = trace.writes.some(({ id, place, how }) => {
    if (id < act.id || place.collection !== act.place) return false;
    if (id > (act.end?.id ?? 0)) return how === "clear" && kind === "changedDuringGap";
    const isCurrentEntry = element?.kind === "read" && place === element.place && place.key !== undefined;
    return !isCurrentEntry && !(how === "remove" && kind === "changedByBody");
  });
  return dependsOnChanges ? undefined : act;
}

/** Whether the body uses positions or the collection that a callback is given, which a copy would change. */
function usesPosition({ node, style }: LoopStep): boolean {
  const callback = style === "callback" && isCall(node) ? node.arguments[0] : undefined;
  return callback !== undefined && "params" in callback && callback.params.length > 1;
}

function copyForIndex(draft: Draft, { node, subject }: LoopStep): boolean {
  const isOnlyRead = (mention: Node): boolean => {
    const member = consumerOf(mention);
    if (member?.type !== "MemberExpression" || !(member.computed || lastName(member) === "length")) return false;
    const user = consumerOf(member);
    return (
      !(user?.type === "AssignmentExpression" && user.left === member) &&
      user?.type !== "UpdateExpression" &&
      user?.type !== "UnaryExpression"
    );
  };
  const mentions = mentionsOf(draft.source, [node], subject);
  if (!siblingsOf(node) || !mentions.every(isOnlyRead)) return false;
  const copy = draft.freshName(`${(lastName(subject) ?? "items").replace(/^[#_]+/, "")}Copy`, node.parent);
  draft.insertBefore(node, [draft.statement(`const ${copy} = [...${draft.text(subject)}]`)]);
  for (const mention of mentions) draft.replace(mention.range, copy);
  return true;
}

export const walkCopy: Fixer = (draft, finding) => {
  const loop = copyableLoop(finding);
  if (!loop || isConcurrentMap(draft, loop.place)) return false;
  const kind = draft.file.kinds.of(loop.place, loop.subject);
  if (loop.style === "index") return copyForIndex(draft, loop);
  const subject = withWrappers(loop.subject);
  const text = draft.text(subject);
  if (loop.style === "for-of") {
    // The index of a copy does not fit the live array.
    if (
      kind !== "map" &&
      kind !== "set" &&
      isCall(loop.subject) &&
      /^(keys|entries)$/.test(lastName(loop.subject.callee) ?? "")
    )
      return false;
    draft.replace(subject.range, `[...${text}]`);
    return true;
  }
  const member = subject.parent;
  if (member?.type !== "MemberExpression") return false;
  if (kind === "map" || kind === "set") {
    draft.replace(subject.range, `new ${kind === "map" ? "Map" : "Set"}(${text})`);
    return !member.optional && !text.includes("?.");
  }
  draft.insert(member.property.range[0], "slice().");
  return !usesPosition(loop) && !member.computed;
};

export const walkSnapshot: Fixer = (draft, finding) => {
  const loop = copyableLoop(finding);
  if (!loop || loop.style === "index" || draft.file.kinds.of(loop.place) !== "map") return false;
  const map = isCall(loop.subject) ? receiverOf(loop.subject) : loop.subject;
  if (!map || draft.file.places.ofExpression(map)?.family !== loop.place.family) return false;
  draft.insert(map.range[1], ".snapshot()");
  return makeConcurrent(draft, loop.place);
};
