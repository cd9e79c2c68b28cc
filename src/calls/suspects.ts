import type { File } from "../file.ts";
import { nounGotBy, nounSetBy } from "../state/operations.ts";
import {
  callOf,
  consumerOf,
  isCall,
  lastName,
  nameOfRoutine,
  unwrap,
  type Node,
  type Routine,
} from "../syntax/nodes.ts";
import { loopsOverChanging } from "./stored-names.ts";
import type { Mention } from "./survey.ts";

/** The routines worth tracing: those that may act on shared state after a wait, or walk a collection that changes. */
export function findSuspects(file: File): Set<Routine> {
  const { outline } = file;
  const seeds = loopsOverChanging(outline.survey, outline.writes);
  if (outline.survey.summaries.some(({ waits }) => waits.length > 0)) {
    for (const [summary] of outline.mentionsLeadingTo(actsOf(file)).filter(isLate)) seeds.push(summary);
  }
  return outline.running(seeds);
}

function isLate([{ waits }, node]: Mention): boolean {
  const position = positionOf(node);
  return waits.some((at) => at < position);
}

/** When a node takes effect. A wait counts where its `await` ends: a call comes just before, an assignment just after. */
function positionOf(node: Node): number {
  const user = node.type === "MemberExpression" ? consumerOf(node) : undefined;
  if (user?.type === "AssignmentExpression" && user.left === node) node = user;
  else if (user) node = callOf(node) ?? node;
  return node.range[1] + (node.type === "AssignmentExpression" ? 0.5 : -0.5);
}

/** The writes, and the uses of whatever some write removes. */
function actsOf(file: File): Mention[] {
  const { outline } = file;
  const removed = outline.writes.filter(
    ({ act, summary }) => leavesNothing(act) && nameOfRoutine(summary.routine) !== "constructor",
  );
  const uses = [...new Set(removed.map(({ target }) => usesOf(file, target)))].flat().filter(mayBeDereferenced);
  const { setterCalls } = outline.survey;
  const nouns = new Set(setterCalls.length > 0 ? [...outline.members.keys()].map(nounGotBy) : []);
  return [
    ...outline.writes.map(({ summary, act }) => [summary, act] as const),
    ...setterCalls.filter(([, call]) => nouns.has(nounSetBy(lastName(call.callee) ?? ""))),
    ...[...uses, ...(outline.members.get("deref") ?? [])].flatMap((node) => {
      const summary = outline.summaryAt(node);
      return summary ? [[summary, node] as const] : [];
    }),
  ];
}

function usesOf(file: File, target: Node): readonly Node[] {
  target = unwrap(target);
  if (target.type === "Identifier")
    return file.variables.bindingOf(target)?.variable.references.map(({ identifier }) => identifier) ?? [];
  if (target.type !== "MemberExpression") return [];
  const name = lastName(target);
  return name === undefined ? usesOf(file, target.object) : (file.outline.members.get(name) ?? []);
}

function leavesNothing(act: Node): boolean {
  if (isCall(act)) return /^(delete|clear)$/.test(lastName(act.callee) ?? "");
  if (act.type !== "AssignmentExpression") return act.type === "UnaryExpression";
  const value = unwrap(act.right);
  return (
    (value.type === "Literal" && value.value === null) ||
    value.type === "UnaryExpression" ||
    lastName(value) === "undefined"
  );
}

function mayBeDereferenced(node: Node): boolean {
  const consumer = consumerOf(node);
  if (consumer?.type === "MemberExpression") return !consumer.optional;
  return consumer?.type === "VariableDeclarator" || callOf(node) !== undefined;
}
