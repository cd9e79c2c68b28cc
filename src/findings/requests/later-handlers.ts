// A middleware, or the function at the top of a server, deposits for code that no trace can reach from it.
import { callsNamed } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { isFunction } from "../../syntax/nodes.ts";

import { definitionOf } from "../../project/imports.ts";
import { assignedTo } from "../../project/origins.ts";
import {
  argumentsOf,
  type CallNode,
  callOf,
  contains,
  type FunctionNode,
  isCall,
  lastName,
  type Node,
  rootOf,
} from "../../syntax/nodes.ts";
import { functionsAround, parametersOf, resultsOf } from "../../syntax/routines.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import { reaches } from "../../tasks/order.ts";
import type { Step } from "../../tasks/steps.ts";
import { filesWith, someUsesOf } from "./mentions.ts";
import { callsOfNext } from "./parameters.ts";
import { type ReadBack, Run } from "./read-back.ts";
import { inputsOf, type Supply } from "./request-data.ts";
import type { State } from "./state.ts";

const MAX_READERS = 16;

/** The calls by which a handler leaves the rest of the request to others. */
export function handOversOf(file: File, { handler: { fn, parameters }, calls, isPayload }: Supply): CallNode[] {
  const next = callsOfNext(file, fn);
  const request = parametersOf(fn)[parameters[0] ?? 0];
  if (next.length > 0 || isPayload || !request) return next;
  // `route(request)`, whose result is the answer. The request may have gone through a function first.
  const isRequest = (node: Node): boolean =>
    node.type === "Identifier" && inputsOf(file, [node]).parameters.some((each) => each.fn === fn && !each.path[0]);
  const answers = resultsOf(fn).flatMap((result) => (result.type === "Identifier" ? assignedTo(file, result) : result));
  return answers
    .flatMap((answer) => ownNodes([answer]))
    .filter(isCall)
    .filter((call) => call.type === "CallExpression" && !calls.includes(call) && argumentsOf(call).some(isRequest));
}

/** The functions that name some state, in its own file and in those that import it. */
function readersOf(file: File, state: State): FunctionNode[] {
  const { act, target } = state.deposit;
  const named = state.kind === "setting" ? state.client : target;
  const root = rootOf(named);
  const home = file.at(definitionOf(file, root) ?? root);
  const name = lastName(named) ?? "";
  const word = root.type === "Identifier" ? root.name : name;
  return [...new Set([file.at(act), ...filesWith(home, word)])].flatMap((each) => {
    const uses =
      named.type === "Identifier"
        ? descendants(each.source.ast).filter((node) => node.type === "Identifier" && node.name === name)
        : [...(each.outline.members.get(name) ?? []), ...(each.outline.survey.destructured.get(name) ?? [])];
    return uses.flatMap((use) => (contains(act, use) ? [] : functionsAround(use)));
  });
}

/** A read of the state, by a function that has not set it, and the wait before that read if there is one. */
function findReader(file: File, state: State, write: Step, needsWait: boolean): Partial<ReadBack> | undefined {
  const pending = new Set(readersOf(file, state));
  let early: Node | undefined;
  for (const [count, fn] of entriesOf(pending)) {
    if (count >= MAX_READERS) break;
    const run = new Run(file, state, fn);
    const reads = run.readsOf(write).filter((read) => run.isReachedUnset(write, read));
    if (reads.length === 0 || run.writes.length > 0) continue;
    for (const read of reads) {
      const gap = run.gapBetween(write, run.trace.steps[0] as Step, read);
      if (gap) return { read: read.node, gap: gap.node };
    }
    early ??= reads[0]?.node;
    if (!needsWait) break;
    for (const use of someUsesOf(file, fn))
      for (const caller of callOf(use) ? functionsAround(use) : []) pending.add(caller);
  }
  return early && { read: early };
}

/** `settings = req.body`, where other code reads the settings: they are stored for all, and the last request is meant to win. */
export function isStoredForAll(file: File, state: State, { isWholePayload }: Supply, near: Run): boolean {
  const [write] = near.writes;
  if (!isWholePayload || !write) return false;
  const others = readersOf(file, state).filter((fn) => !near.trace.entered.has(fn) && !contains(fn, write.node));
  return others.slice(0, MAX_READERS).some((fn) => {
    const run = new Run(file, state, fn);
    return run.readsOf(write).some((read) => run.isReachedUnset(write, read));
  });
}

function* entriesOf<T>(items: Iterable<T>): Iterable<readonly [number, T]> {
  let index = 0;
  for (const item of items) yield [index++, item];
}

/** An interceptor's `next.handle().pipe(map(() => this.user))`. */
function readOnResuming(file: File, state: State, { handler }: Supply, write: Step): ReadBack | undefined {
  const calls = handler.resumesIn === undefined ? [] : callsNamed(file.at(handler.fn), handler.resumesIn);
  for (const call of calls.filter((each) => contains(handler.fn, each))) {
    const callbacks = argumentsOf(call).flatMap((node) => ownNodes([node]).filter(isFunction));
    const [read] = callbacks.flatMap((fn) => new Run(file, state, fn).readsOf(write));
    if (read) return { read: read.node, gap: call.callee, isSure: true };
  }
  return undefined;
}

export function readByLaterHandler(file: File, state: State, supply: Supply): ReadBack | undefined {
  const { fn, comesFirst } = supply.handler;
  const handOvers = handOversOf(file, supply);
  if (!comesFirst && handOvers.length === 0) return undefined;
  const run = new Run(file, state, fn, handOvers);
  // A function that only may be a dispatcher is one if it starts with the write. A later one is part of its own work.
  const isMiddleware = comesFirst || callsOfNext(file, fn).length > 0;
  const write = run.writes.find((step) => !run.isForAll(step) && (isMiddleware || !step.gap));
  if (!write) return undefined;
  const resumed = readOnResuming(file, state, supply, write);
  if (resumed) return resumed;
  const exits = run.trace.steps.filter(
    (step) => isCall(step.node) && step.kind === "join" && handOvers.includes(step.node) && step.id > write.id,
  );
  const open = exits.filter((exit) => reaches(write, exit) && run.protection(write, exit) === "none");
  if (!comesFirst && open.length === 0) return undefined;
  const ownGap = open.map((exit) => run.gapBetween(write, write, exit)).find(Boolean)?.node;
  const { read, gap = ownGap } = findReader(file, state, write, !ownGap) ?? {};
  // With no wait in sight, there may still be one in a middleware between the two.
  return read && { read, gap: ownGap ?? gap ?? open[0]?.node ?? fn, isSure: gap !== undefined };
}
