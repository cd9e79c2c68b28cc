// The ways by which a project comes to run a function, and whether two of them can be under way at once.
import type { File } from "../project/file.ts";
import {
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  isLoop,
  isReturned,
  isWaitedFor,
  type Node,
  receiverOf,
  type Routine,
} from "../syntax/nodes.ts";
import { fateOf } from "./waiting.ts";

/** One call on the way. */
export interface Link {
  readonly site: Node;
  readonly callee: Routine;
  /** The position by which the caller has waited for the work. `Infinity` if it leaves it running. */
  readonly end: number;
  readonly repeats: boolean;
}

export const START_UP = "start-up";

/** A chain of calls, outermost first, and what keeps the runs of its outermost function apart. */
export interface Lane {
  /** `START_UP`, a lock, or the function of which each run has an object of its own. */
  readonly origin: unknown;
  readonly isLocked?: boolean;
  /** It runs so seldom that it hardly ever meets another run of the same work. */
  readonly isRare?: boolean;
  /** What names the object. Nothing if it may be any that outlives a call. */
  readonly object?: unknown;
  /** No other lane has the object, unless it names it in the same way. */
  readonly isPrivate?: boolean;
  /** The file that it starts in, if no other imports that: it is then a program of its own. */
  readonly script?: unknown;
  readonly links: readonly Link[];
}

/** The last link of `work().then(…).catch(…)`. */
export function endOfChain(promise: Node): Node {
  const user = consumerOf(promise);
  const next = user?.type === "MemberExpression" && isWaitedFor(promise) ? callOf(user) : undefined;
  return next ? endOfChain(next) : promise;
}

/** The position by which a function has waited for a promise that it makes. */
export function endOfWait({ variables }: File, promise: Node): number {
  const isWaited = (node: Node): boolean => fateOf(node) === "awaited" || fateOf(node) === "returned";
  const holder = consumerOf(endOfChain(promise));
  const block = holder?.type === "VariableDeclarator" ? holder.parent.parent : undefined;
  const isOnEveryPath = (use: Node): boolean => {
    let node = use.parent;
    while (node && node !== block && node.type !== "IfStatement" && !isLoop(node)) node = node.parent;
    return node === block && enclosingRoutine(use) === enclosingRoutine(promise);
  };
  let node =
    holder?.type === "VariableDeclarator"
      ? variables.referencesTo(holder.id).find((use) => isWaited(use) && isOnEveryPath(use))
      : promise;
  if (!node || !isWaited(node)) return Infinity;
  while (node.parent && node.type !== "AwaitExpression" && node.type !== "YieldExpression" && !isReturned(node))
    node = node.parent;
  return node.range[1];
}

export function areWaitedFor(links: readonly Link[]): boolean {
  return links.every(({ end }) => end < Infinity);
}

/** What is left running goes at a pace of its own, so it has to be started once. */
export function overlapsItself({ isLocked, links }: Lane): boolean {
  const repeated = isLocked ? 0 : links.findIndex(({ repeats }) => repeats);
  return repeated >= 0 && !areWaitedFor(links.slice(repeated));
}

function leaves(statement: Node | undefined, isCase: boolean): boolean {
  if (statement?.type === "BlockStatement") return leaves(statement.body.at(-1), isCase);
  const type = statement?.type;
  return type === "ReturnStatement" || type === "ThrowStatement" || (isCase && type === "BreakStatement");
}

/** Whether a run that has come to one node never comes to a later one. */
function excludes(first: Node, second: Node): boolean {
  for (let node = first; node.parent && !contains(node, second); node = node.parent) {
    const { parent } = node;
    if (node.type === "SwitchCase" && leaves(node.consequent.at(-1), contains(parent, second))) return true;
    if (parent.type === "TryStatement" && parent.handler && contains(parent.handler, second)) return true;
    if (parent.type !== "IfStatement" && parent.type !== "ConditionalExpression") continue;
    if (node !== parent.test && (contains(parent, second) || leaves(node, false))) return true;
  }
  return false;
}

/** Whether the work of one chain of calls is over when another, from the same run of one function, starts. */
export function precedes([first, ...inner]: readonly Link[], [second]: readonly Link[]): boolean {
  if (!first || !second || !areWaitedFor(inner)) return false;
  const before = isCall(second.site) ? receiverOf(second.site) : undefined;
  const isInChain = before && contains(before, first.site) && contains(endOfChain(first.site), second.site);
  return first.end < second.site.range[1] || isInChain === true;
}

/** For two chains of calls with the same origin. */
export function canRunTogether(a: readonly Link[], b: readonly Link[]): boolean {
  const fork = a.findIndex(({ site, callee }, index) => site !== b[index]?.site || callee !== b[index].callee);
  const [left, right] = [a.slice(fork), b.slice(fork)];
  const [one, other] = [left[0]?.site, right[0]?.site];
  if (fork < 0 || !one || !other) return false;
  // The last link stands for the work itself, which has no place among the calls of its function.
  const areSiblings =
    one !== other && left.length > 1 && right.length > 1 && enclosingRoutine(one) === enclosingRoutine(other);
  if (!areSiblings) return !areWaitedFor([...left, ...right]);
  const areExclusive = one.range[0] < other.range[0] ? excludes(one, other) : excludes(other, one);
  return !areExclusive && !precedes(left, right) && !precedes(right, left);
}

/** Start-up is over before the work that a lock keeps in order begins. A script does not wait for its `main()`. */
export function endsWithStartUp({ origin, links }: Lane): boolean {
  return (
    origin === START_UP && links.every(({ repeats }) => !repeats) && areWaitedFor(links.slice(links.length > 2 ? 1 : 0))
  );
}

export function canMeet(a: Lane, b: Lane): boolean {
  if (a.script && b.script && a.script !== b.script) return false;
  if (a.object !== b.object && (a.isPrivate || b.isPrivate || (a.object && b.object))) return false;
  if (a.origin === b.origin) return canRunTogether(a.links, b.links);
  return !(a.isLocked && endsWithStartUp(b)) && !(b.isLocked && endsWithStartUp(a));
}
