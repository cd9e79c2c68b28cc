import type { Step, SuspendStep } from "../src/flow/steps.ts";
import type { Finding } from "../src/races/finding.ts";
import type { Place } from "../src/state/place.ts";
import { contains, isCall, lastName, type SourceCode } from "../src/syntax/nodes.ts";

const MAX_NAME_LENGTH = 60;

function pathOf({ root, parent, field }: Place): string | undefined {
  if (parent) {
    const holder = pathOf(parent);
    return holder && (field === undefined ? `${holder}[…]` : `${holder}.${field}`);
  }
  if (root.kind === "object") return root.binding?.variable.name ?? "this";
  return root.kind === "variable" ? root.binding.variable.name : root.kind === "parameter" ? root.name : undefined;
}

/** The state as the reported function names it, which a helper's parameter does not. */
function nameOf(source: SourceCode, step: Finding["act"], { site, act }: Finding): string {
  const { subject, place, frame } = step;
  const isNamedHere = contains(frame.routine, site) && subject.type !== "ObjectPattern";
  const isWholeName =
    place.key !== undefined || place.isGuessed || step.kind !== "write" || lastName(subject) === place.field;
  const name =
    isNamedHere && (isWholeName || !place.parent)
      ? undefined
      : pathOf(act.place.isGuessed ? (place.parent ?? place) : place.collection);
  const text = (name ?? source.getText(subject)).replace(/\s+/g, " ");
  return text.length > MAX_NAME_LENGTH ? `${text.slice(0, MAX_NAME_LENGTH - 1)}…` : text;
}

function lineOf(step: Step | undefined): string {
  const { node } = step ?? {};
  // In a chain of calls, the line of this link.
  const link = isCall(node) && node.callee.type === "MemberExpression" ? node.callee.property : node;
  return String(link?.loc.start.line ?? "");
}

function describeGap(gap: SuspendStep | undefined): string {
  if (!gap) return "";
  const { node, via } = gap;
  const line = `on line ${lineOf(gap)}`;
  if (!isCall(node)) return `during the \`${node.type === "YieldExpression" ? "yield" : "await"}\` ${line}`;
  const name = lastName(node.callee);
  if (via === "lock") return `during the wait ${line}`;
  return name ? `before the \`${name}\` callback ${line}` : `before the callback ${line}`;
}

function describeAct({ act, site }: Finding): string {
  if (site !== act.node && act.kind === "write") return isCall(site) ? "this call" : "this assignment";
  if (isCall(act.node)) return `this \`${lastName(act.node.callee) ?? "call"}\``;
  return act.node.type === "UnaryExpression" ? "this `delete`" : "this assignment";
}

/** What a message can say about a finding. */
export function placeholdersOf(source: SourceCode, finding: Finding): Record<string, string> {
  const { act, earlier, gap, rival } = finding;
  return {
    name: nameOf(source, act, finding),
    checked: nameOf(source, earlier, finding),
    line: lineOf(earlier),
    gap: describeGap(gap),
    act: describeAct(finding),
    rivalLine: lineOf(rival),
  };
}
