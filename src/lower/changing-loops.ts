import { isMutatingMethod, isShiftingMethod } from "../models/collections.ts";
import { append, cached, firstPassing, NONE } from "../syntax/lookups.ts";
import { type CallNode, isCall, lastName, type Node, rootOf, unwrap } from "../syntax/nodes.ts";
import { descendants } from "../syntax/traverse.ts";
import { Outline } from "./outline.ts";
import { isWithinOthersReach } from "./reach.ts";
import { isMadeForEffect } from "./spellings.ts";
import { aliasesOf, ANY, homeOf, isPartOf, namesOf, type Write } from "./stored-names.ts";
import type { Mention, Summary } from "./survey.ts";
import { Variables } from "./variables.ts";

/** Each search may cover the whole call graph. Beyond this many, a change anywhere in the file counts. */
const MAX_SEARCHES = 16;

/**
 * The routines with a loop whose collection may change under it. A loop that waits, or that calls its elements, can be
 * upset by any change. Any other needs elements that shift: by its own body, or by outside code that it calls.
 */
export function loopsOverChanging(variables: Variables, outline: Outline): Summary[] {
  const { survey, writes } = outline;
  const walkers = survey.summaries.filter(({ walked }) => walked.length > 0);
  const changed = new Set<string>();
  const shifted = new Map<string, Mention[]>();
  for (const write of walkers.length > 0 ? writes : NONE) {
    const { summary, act, target } = write;
    if (!isCall(act) && lastName(target) !== "length") continue;
    for (const name of namesOf(survey, write)) {
      changed.add(name);
      if (shifts(write)) append(shifted, name, [summary, act]);
    }
  }
  if (changed.size === 0) return [];

  const isCalled = (element: Node | undefined): boolean =>
    element?.type === "Identifier" &&
    (survey.callers.get(element.name) ?? []).some(([, call]) => isCall(call) && lastName(call.callee) === element.name);
  const leadsToShift = new Map<string, readonly number[]>();
  const shiftsWithin = ({ range: [start, end] }: Node, name: string): boolean => {
    const acts = name === ANY ? [...shifted.values()].flat() : shifted.get(name);
    if (!acts?.length || (leadsToShift.size >= MAX_SEARCHES && !leadsToShift.has(name))) return Boolean(acts?.length);
    const positions = cached(leadsToShift, name, () =>
      outline
        .mentionsLeadingTo(acts)
        .map(([, node]) => node.range[1])
        .sort((a, b) => a - b),
    );
    return (positions[firstPassing(positions, (at) => at > start)] ?? Infinity) <= end;
  };

  return walkers.filter((summary) =>
    summary.walked.some(([loop, subject, element]) => {
      if (isPartOf(summary, homeOf(summary, subject))) return false;
      const nextWait = summary.waits[firstPassing(summary.waits, (at) => at > loop.range[0])] ?? Infinity;
      const isOpen = (loop.type !== "CallExpression" && nextWait <= loop.range[1]) || isCalled(element);
      const mayShift = (name: string): boolean =>
        shiftsWithin(loop, name) || ((name === ANY || shifted.has(name)) && callsOut(summary, loop, element));
      const mayChange = aliasesOf(survey, summary, subject).some(
        (name) =>
          (name !== ANY || isCall(unwrap(subject))) && (isOpen ? name === ANY || changed.has(name) : mayShift(name)),
      );
      // In `for (…; i < list.length; …)` the subject is the length.
      const list = loop.type === "ForStatement" && subject.type === "MemberExpression" ? subject.object : subject;
      return mayChange && isWithinOthersReach(variables, outline, list);
    }),
  );
}

/** Whether the body may run code of an element, for its effect. */
function callsOut(summary: Summary, loop: Node, element: Node | undefined): boolean {
  const isOfElement = ({ callee }: CallNode): boolean => {
    const root = rootOf(callee);
    const isIndexed = descendants(callee).some((part) => part.type === "MemberExpression" && part.computed);
    return (
      isIndexed ||
      (root.type === "Identifier" && (root.name === (element && lastName(element)) || summary.locals.has(root.name)))
    );
  };
  return descendants(loop).some(
    (node) =>
      node.type === "CallExpression" &&
      node !== loop &&
      isMadeForEffect(node) &&
      !isMutatingMethod(lastName(node.callee) ?? "") &&
      isOfElement(node),
  );
}

function shifts({ summary, act, target }: Write): boolean {
  const method = isCall(act) ? (lastName(act.callee) ?? "") : "splice";
  // An entry that is deleted and added again moves to the end.
  const addsAgain = ([next, other]: readonly [Node, Node]): boolean =>
    isCall(next) && /^(set|add)$/.test(lastName(next.callee) ?? "") && lastName(other) === lastName(target);
  return isShiftingMethod(method) || (method === "delete" && summary.writes.some(addsAgain));
}
