// The calls into other files that may change state or give it. Only those files can tell whether they do.
import { cached, groupBy } from "../syntax/lookups.ts";
import {
  argumentsOf,
  type CallNode,
  callOf,
  isCall,
  isWaitedFor,
  lastName,
  type Node,
  receiverOf,
  rootOf,
  unwrap,
  withoutAwait,
} from "../syntax/nodes.ts";
import { Delay } from "./delays.ts";
import type { ImportFinder } from "./import-finder.ts";
import { pathOfImport } from "./import-finder.ts";
import type { Outline } from "./outline.ts";
import { isLookedAtBefore, objectChangedBy } from "./own-objects.ts";
import { isLogCall, isMadeForEffect } from "./spellings.ts";
import { declarerOf } from "./stored-names.ts";
import type { Summary } from "./survey.ts";
import { isLate, mayWait } from "./timing.ts";
import type { Binding } from "./variables.ts";

/** A call into another file that may be a part of a race. */
export interface Lead {
  readonly summary: Summary;
  readonly call: CallNode;
  /** The imports to follow if the callee turns out to change or to give state: its own, and those of the looks. */
  readonly imports: readonly Binding[];
}

/** The innermost function around some code that waits, or that has something run later. */
export function waiterOf(summary: Summary): Summary | undefined {
  let waiter: Summary | undefined = summary;
  while (waiter && !mayWait(waiter, Delay.wait)) waiter = waiter.parent;
  return waiter?.parent ? waiter : undefined;
}

/** `this.users` or `users`, unless that is a call's own variable. */
export function stateNameOf(summary: Summary, expression: Node): string | undefined {
  const node = unwrap(expression);
  if (node.type === "MemberExpression")
    return rootOf(node).type === "ThisExpression" || stateNameOf(summary, rootOf(node)) ? lastName(node) : undefined;
  return node.type === "Identifier" && !declarerOf(summary, node.name)?.parent ? node.name : undefined;
}

/** Where a function first looks at each import, by its path, and at each piece of its own file's state. */
function looksIn(
  imports: ImportFinder,
  waiter: Summary,
  calls: readonly (readonly [Summary, CallNode])[],
): Map<string, Look> {
  const looks = new Map<string, Look>();
  const note = (key: string | undefined, { range }: Node, binding?: Binding): void => {
    if (key === undefined) return;
    const look = cached(looks, key, () => ({ end: Infinity, imports: [] }));
    look.end = Math.min(look.end, range[1]);
    if (binding && !look.imports.includes(binding)) look.imports.push(binding);
  };
  const noteImport = (node: Node): void => {
    const binding = imports.behind(node);
    note(binding && pathOfImport(binding), node, binding);
  };
  for (const [, call] of calls) if (call.type === "CallExpression" && !isMadeForEffect(call)) noteImport(call);
  for (const node of waiter.looks) {
    for (
      let part: Node | undefined = node;
      part;
      part = part.type === "MemberExpression" ? unwrap(part.object) : isCall(part) ? receiverOf(part) : undefined
    ) {
      const name = callOf(part) ? undefined : stateNameOf(waiter, part);
      if (name === undefined) continue;
      note(`state ${name}`, part);
      noteImport(part);
    }
  }
  return looks;
}

interface Look {
  end: number;
  readonly imports: Binding[];
}

export function findActs(imports: ImportFinder, { survey }: Outline): Lead[] {
  const acts: Lead[] = [];
  for (const [waiter, parts] of groupBy(survey.summaries, waiterOf)) {
    if (!waiter) continue;
    const calls = parts.flatMap((summary) => summary.calls.map((call) => [summary, call] as const));
    let looks: Map<string, Look> | undefined;
    for (const [summary, call] of calls) {
      const mayBeAct =
        call.type === "CallExpression" &&
        (isMadeForEffect(call) || (!isWaitedFor(call) && call.arguments.length > 1)) &&
        (isLate([waiter, call]) || (summary === waiter && isWaitedFor(call)));
      const callee = mayBeAct && !isLogCall(call) && imports.behind(call.callee);
      if (!callee) continue;
      const known = (looks ??= looksIn(imports, waiter, calls));
      const given = argumentsOf(call).flatMap((argument) => stateNameOf(summary, argument) ?? []);
      const isGivenThis = argumentsOf(call).some(({ type }) => type === "ThisExpression");
      const states = isGivenThis
        ? [...known.keys()].filter((key) => key.startsWith("state "))
        : given.map((name) => `state ${name}`);
      // A call whose result is used is an act only by way of the state that it is given.
      const earlier = [...(isMadeForEffect(call) ? [pathOfImport(callee) ?? ""] : []), ...states]
        .flatMap((key) => known.get(key) ?? [])
        .filter(({ end }) => end < call.range[1]);
      if (earlier.length > 0)
        acts.push({ summary, call, imports: [callee, ...earlier.flatMap((look) => look.imports)] });
    }
  }
  return acts;
}

/** The call whose result an object is a part of, directly or through a variable. */
function callBehind(summary: Summary, object: Node): CallNode | undefined {
  const root = rootOf(object);
  const scope = root.type === "Identifier" ? declarerOf(summary, root.name) : undefined;
  const value = scope?.parent ? scope.locals.get(lastName(root) ?? "") : root;
  const call = value && withoutAwait(value);
  return isCall(call) && call.type === "CallExpression" ? call : undefined;
}

export function findLookups(imports: ImportFinder, outline: Outline): Lead[] {
  return outline.writes.flatMap((write) => {
    const { summary, act } = write;
    const object = isLate([summary, act]) && objectChangedBy(write);
    const call = object && callBehind(summary, object);
    const callee = call && isLookedAtBefore(outline, summary, write) && imports.behind(call.callee);
    return callee ? [{ summary, call, imports: [callee] }] : [];
  });
}
