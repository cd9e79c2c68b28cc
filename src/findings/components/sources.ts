// What the values of a run are made from.
import { viewRoleOf } from "../../models/libraries.ts";
import { assignedTo } from "../../project/origins.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  headOf,
  isCall,
  isFunction,
  isInLoop,
  lastName,
  type Node,
  rootOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { childrenOf } from "../../syntax/traverse.ts";
import { functionBehind } from "./functions.ts";
import type { Run, Wait } from "./run.ts";
import type { State } from "./state.ts";
import { declaratorOf, roleOf, stateOf } from "./state.ts";

/** A read of something that the run has not made itself. */
export interface Read {
  readonly node: Node;
  readonly state: State;
  /** How many waits lay before the variable that has kept it. Nothing if it is read on the spot. */
  readonly keptAt: number | undefined;
}

export interface Sources {
  readonly reads: readonly Read[];
  /** The waits whose answers go into the value. */
  readonly answers: readonly Wait[];
  readonly nodes: readonly Node[];
}

const MAX_NODES = 1500;

/** The arguments of `list.push(item)` and the right side of `form.name = name` go into that object. */
function additionsTo({ file }: Run, name: Node): Node[] {
  return file.variables.referencesTo(name).flatMap((use): Node[] => {
    const member = consumerOf(use);
    const user = member?.type === "MemberExpression" && unwrap(member.object) === use ? consumerOf(member) : undefined;
    if (user?.type === "AssignmentExpression" && unwrap(user.left) === member) return [user.right];
    return isCall(user) && unwrap(user.callee) === member && /^(append|set|add|push)$/.test(lastName(user.callee) ?? "")
      ? user.arguments
      : [];
  });
}

/** Whether a value may have been assigned by the time that its variable is read. */
function mayPrecede(value: Node, use: Node): boolean {
  return value.range[0] < use.range[0] || enclosingRoutine(value) !== enclosingRoutine(use) || isInLoop(use);
}

/** Follows the run's own variables, parameters and helpers. It stops at an answer, unless it is to go `through` them. */
export function sourcesOf(run: Run, expression: Node, through = false): Sources {
  return (through ? sourcesThrough : sourcesUpToAnswers)(run, expression);
}

const sourcesThrough = memoized((run: Run, expression: Node) => findSources(run, expression, true));
const sourcesUpToAnswers = memoized((run: Run, expression: Node) => findSources(run, expression, false));

function findSources(run: Run, expression: Node, through: boolean): Sources {
  const { file } = run;
  const [reads, answers, nodes]: [Read[], Wait[], Node[]] = [[], [], []];
  const pending = new Map<Node, number | undefined>([[unwrap(expression), undefined]]);
  for (const [node, keptAt] of pending) {
    if (nodes.push(node) > MAX_NODES) break;
    const follow = (parts: readonly (Node | undefined)[], at = keptAt): void => {
      for (const part of parts) if (part && !pending.has(unwrap(part))) pending.set(unwrap(part), at);
    };
    const wait = run.waits.find((each) => each.node === node);
    if (wait) {
      answers.push(wait);
      if (through) follow(node.type === "AwaitExpression" ? [wait.work] : childrenOf(node));
      continue;
    }
    const helper = isCall(node) ? functionBehind(file, node.callee) : undefined;
    if (helper && isCall(node)) {
      follow([...node.arguments, ...resultsOf(helper)]);
      continue;
    }
    const state = stateOf(file, node);
    const head = state && headOf(node);
    const binding = head && file.variables.bindingOf(head);
    const isOwn = binding !== undefined && run.owns(binding);
    const declaredAt = head && isOwn ? run.declared.get(declaratorOf(file, head) as Node) : undefined;
    if (state && (state.age === "snapshot" || !isOwn)) {
      // `const before = get()` keeps every field, whenever that is read.
      const taking = isOwn ? [...run.declared].findLast(([declarator]) => contains(declarator, state.root)) : undefined;
      reads.push({ node, state, keptAt: taking?.[1] ?? keptAt });
      if (node.type === "MemberExpression" && node.computed) follow([node.property]);
    } else if (binding && node.type === "Identifier") {
      const given = run.given.get(binding);
      const isEntryParameter = !given && binding.variable.defs[0]?.type === "Parameter" && binding.home === run.code;
      if (isEntryParameter && state) reads.push({ node, state, keptAt });
      const assigned = assignedTo(file, node).filter((value) => mayPrecede(value, node));
      follow([...(given ?? []), ...assigned, ...additionsTo(run, node)], declaredAt ?? keptAt);
    } else if (node.type === "MemberExpression") follow([node.object, node.computed ? node.property : undefined]);
    else if (node.type === "Property") follow([node.value, node.computed ? node.key : undefined]);
    else follow(childrenOf(node));
  }
  return { reads, answers, nodes };
}

/** Whether a read only names the function that is called, or the service that has it. */
export function isCallee({ node }: Read): boolean {
  const isOfService = lastName(node) === "get" && rootOf(node).type === "ThisExpression";
  return callOf(node) !== undefined && (isOfService || !isValueMethod(lastName(node)));
}

function isValueMethod(name = ""): boolean {
  return /^(get|trim|join|split|slice|map|filter|find|includes|some|has|concat|reduce|at|replace|format|to[A-Z]\w*)$/.test(
    name,
  );
}

/** What goes into the headers says who asks, and not what is asked for. */
function isCredential(node: Node): boolean {
  for (let part = node; part.parent && !isFunction(part); part = part.parent) {
    const key = part.type === "Property" ? part.key : part.type === "AssignmentExpression" ? part.left : undefined;
    if (key && viewRoleOf(lastName(key)).holdsCredentials) return true;
  }
  return false;
}

/** The reads that go into the requests behind some answers. */
export function requestedWith(run: Run, answers: readonly Wait[]): Read[] {
  return answers
    .flatMap(({ work }) => sourcesOf(run, work, true).reads)
    .filter((read) => !isCallee(read) && !roleOf(consumerOf(read.node)).limits && !isCredential(read.node));
}

/** Whether a value keeps the rest of a list or an object, or counts on from a number. */
export function buildsOn({ node }: Read): boolean {
  const user = consumerOf(node);
  if (callOf(node)) return /^(filter|map|concat|slice|toSpliced|toSorted|with)$/.test(lastName(node) ?? "");
  if (user?.type === "NewExpression") return /^(Set|Map)$/.test(lastName(user.callee) ?? "");
  return user?.type === "SpreadElement" || (user?.type === "BinaryExpression" && /^[+-]$/.test(user.operator));
}

/** `items` for the read `items.filter`. */
export function wholeOf({ node }: Read): Node {
  return node.type === "MemberExpression" && callOf(node) ? unwrap(node.object) : node;
}
