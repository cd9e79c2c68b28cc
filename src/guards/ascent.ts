// Follows the callers of a function upwards, until each chain of calls is known to run in turn.
import { isCoroutine } from "../lower/spellings.ts";
import { isSetUpName } from "../models/conventions.ts";
import { apiNamed } from "../models/libraries.ts";
import { isInApplication } from "../project/applications.ts";
import { roleOfCallback } from "../project/callbacks.ts";
import { calleeOf } from "../project/callees.ts";
import type { File } from "../project/file.ts";
import { exclusionOfCallback, hasLockDecorator } from "../project/lock-calls.ts";
import { apiOf } from "../project/makers.ts";
import { usesOf } from "../project/uses.ts";
import { append } from "../syntax/lookups.ts";
import {
  argumentOf,
  argumentsOf,
  type CallNode,
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  isLoop,
  lastName,
  nameOfRoutine,
  type Node,
  receiverOf,
  type Routine,
  unwrap,
} from "../syntax/nodes.ts";
import { isMethod, methodOf, parametersOf } from "../syntax/routines.ts";
import { isComponentPath } from "../syntax/sources.ts";
import { isLongInterval } from "../tasks/entry-points.ts";
import { type Guard, guardAt, lockOfSection } from "./call-guards.ts";
import { type Holder, holderAtUse } from "./holders.ts";
import {
  areWaitedFor,
  canMeet,
  canRunTogether,
  endOfWait,
  type Lane,
  type Link,
  overlapsItself,
  precedes,
  START_UP,
} from "./lanes.ts";
import { fateOf } from "./waiting.ts";

/** How many calls are followed upwards from one function, and how far. */
const MAX_CALLS = 60;
const MAX_DEPTH = 12;

/** The part of a lane that is known so far. */
interface Climb {
  readonly holder: Holder;
  readonly links: readonly Link[];
  /** The work is done before the call returns, so nobody needs to wait for it. */
  readonly isAtOnce?: boolean;
  /** Within a helper that was given the function: the call that gave it, which is the only one that matters. */
  readonly helper?: { readonly fn: Routine; readonly call: CallNode; readonly outer: Climb["helper"] } | undefined;
}

/** The loop that runs some code again for one object. An object that is made within it is a new one in each round. */
function loopAround(site: Node, holder: Holder): Node | undefined {
  const made = holder?.kind === "own" ? holder.binding?.variable.identifiers[0] : undefined;
  for (let node = site.parent; node && !isFunction(node); node = node.parent)
    if (isLoop(node) && !(made && contains(node, made))) return node;
  return undefined;
}

/** The first value of a field is worked out for each new object. */
function isInFieldValue(site: Node): boolean {
  let node = site.parent;
  while (node && !isFunction(node) && node.type !== "PropertyDefinition") node = node.parent;
  return node?.type === "PropertyDefinition";
}

function isText(node: Node | undefined): boolean {
  return node?.type === "TemplateLiteral" || (node?.type === "Literal" && typeof node.value === "string");
}

/** `server.listen(port, ready)`, or a listener for an event that comes once in the life of a program. */
function callsBackOnce(call: CallNode, callback: Node): boolean {
  const first = argumentOf(call, 0);
  const name = isText(first) && first?.type === "Literal" ? String(first.value) : lastName(call.callee);
  return first !== callback && apiNamed(name).happensOnce === true;
}

/** `reduce((last) => last.then(work))`, or a reducer that waits for the last round before it starts. */
function waitsForLastRound({ variables }: File, call: CallNode, { params: [last] }: FunctionNode, work: Node): boolean {
  const comesFirst = (use: Node): boolean =>
    use.range[0] <= work.range[0] && (fateOf(use) === "awaited" || (isCall(work) && receiverOf(work) === use));
  return lastName(call.callee) === "reduce" && last !== undefined && variables.referencesTo(last).some(comesFirst);
}

/** `init` is too common a name to search for. In an application it is left to the maker of the object, unless that calls it on demand. */
function isSetUpMethod(file: File, routine: Routine): boolean {
  const name = nameOfRoutine(routine) ?? "";
  const method = methodOf(routine);
  const isOnSelf = ({ object }: { object: Node }): boolean => unwrap(object).type === "ThisExpression";
  return (
    isSetUpName(name) &&
    method !== undefined &&
    !method.decorators?.length &&
    !file.outline.members.get(name)?.some(isOnSelf) &&
    isInApplication(file)
  );
}

class Ascent {
  readonly #file: File;
  readonly #isKeyed: boolean;
  readonly #lanes: Lane[] = [];
  readonly #path = new Map<Routine, readonly Link[]>();
  /** The calls by which a function starts its own next round. */
  readonly #restarts = new Map<Routine, (readonly Link[])[]>();
  #calls = 0;

  constructor(file: File, isKeyed: boolean) {
    this.#file = file;
    this.#isKeyed = isKeyed;
  }

  lanesOf(entry: Routine, climb: Climb): readonly Lane[] | undefined {
    if (!this.#fromCallers(entry, climb)) return undefined;
    if (this.#restarts.size === 0) return this.#lanes;
    // A function that leaves its next round running is never done, whoever waits for it.
    const isEndless = ({ callee }: Link): boolean => !areWaitedFor(this.#restarts.get(callee)?.flat() ?? []);
    const withRestarts = (link: Link, index: number, links: readonly Link[]): Link => ({
      ...link,
      end: index < links.length - 1 && isEndless(link) ? Infinity : link.end,
      repeats: link.repeats || (index === links.length - 1 && link.end < Infinity),
    });
    const lanes = this.#lanes.splice(0).map((lane) => ({ ...lane, links: lane.links.map(withRestarts) }));
    return lanes.length > 0 && lanes.every((lane) => this.#add(lane)) ? lanes : undefined;
  }

  /** Like all methods here, it gives false as soon as runs can overlap, or the project cannot tell. */
  #add(lane: Lane): boolean {
    const meets = (other: Lane): boolean =>
      (lane.origin === other.origin || (!lane.isRare && !other.isRare)) && canMeet(lane, other);
    if (overlapsItself(lane) || this.#lanes.some(meets)) return false;
    return this.#lanes.push(lane) > 0;
  }

  #addGuarded({ identity, isKeyed }: Guard, links: readonly Link[]): boolean {
    return (!isKeyed || this.#isKeyed) && this.#add({ origin: identity, isLocked: true, links });
  }

  #fromCallers(routine: Routine, climb: Climb): boolean {
    const { holder, links, helper } = climb;
    const file = this.#file.at(routine);
    if (routine.type === "Program") return this.#fromTop(file, climb);
    const maker = holder?.kind === "own" ? holder.binding?.home : holder?.kind === "closure" ? holder.home : undefined;
    const isConstructing = holder?.kind === "this" && !holder.fields[0] && nameOfRoutine(routine) === "constructor";
    if (maker === routine || isConstructing) {
      const object = (holder?.kind === "own" && holder.binding) || routine;
      return this.#add({ origin: routine, object, isPrivate: true, links });
    }
    if (helper?.fn === routine) return this.#fromSite(helper.call, routine, { holder, links, helper: helper.outer });
    const work = this.#path.get(routine);
    if (work) return this.#restart(routine, links.slice(0, -work.length), work);
    if (this.#path.size >= MAX_DEPTH || (routine.generator && !isCoroutine(routine))) return false;
    if (hasLockDecorator(file, routine)) return this.#addGuarded({ identity: "decorator", isKeyed: false }, links);
    if (isMethod(routine) && apiNamed(nameOfRoutine(routine)).startsApplication)
      return this.#add({ origin: START_UP, links });

    this.#path.set(routine, links);
    const calls = this.#calls;
    for (const use of usesOf(file, routine)) {
      const isInTurn = use
        ? this.#fromUse(use, routine, climb)
        : isSetUpMethod(file, routine) && this.#add({ origin: START_UP, links });
      if (++this.#calls > MAX_CALLS || !isInTurn) return false;
    }
    this.#path.delete(routine);
    // Something that the project does not show calls a function with no caller.
    return this.#calls > calls;
  }

  #fromTop({ project: { neighbours }, module }: File, { holder, links }: Climb): boolean {
    const path = neighbours.pathOf(module);
    const script = path !== undefined && neighbours.importersOf(path)?.length === 0 ? path : undefined;
    const object = holder?.kind === "own" ? holder.binding : undefined;
    // The script of a component runs for each of its instances.
    return !isComponentPath(path) && this.#add({ origin: START_UP, object, script, links });
  }

  /** `setTimeout(poll, …)` or `return poll()`, once the work of `poll` is done. */
  #restart(routine: Routine, links: readonly Link[], work: readonly Link[]): boolean {
    const others = this.#restarts.get(routine) ?? [];
    if (
      overlapsItself({ origin: routine, links }) ||
      others.some((other) => canRunTogether([...links, ...work], [...other, ...work]))
    )
      return false;
    append(this.#restarts, routine, links);
    const start = links[0]?.site.range[0] ?? 0;
    if (work.length > 1) return precedes(work, links) || (areWaitedFor(work) && precedes(links, work));
    const { waits } = this.#file.at(routine).outline.summaryOf(routine);
    return areWaitedFor(work) && (areWaitedFor(links) || waits.every((at) => at < start));
  }

  #fromUse(use: Node, fn: FunctionNode, inner: Climb): boolean {
    const whole = this.#file.project.whole.linted;
    const file = this.#file.at(use);
    const climb = { ...inner, holder: holderAtUse(whole, inner.holder, fn, use), isAtOnce: false };
    const user = consumerOf(use);
    const isIndirect = user?.type === "MemberExpression" && /^(call|apply)$/.test(lastName(user) ?? "");
    const call = callOf(isIndirect ? user : use);
    if (call) return this.#fromSite(call, fn, { ...climb, isAtOnce: inner.isAtOnce === true });
    if (!isCall(user)) return false;
    if (apiOf(whole, user.callee)?.startsApplication)
      return this.#add({ origin: START_UP, script: user, links: climb.links });
    const role = callsBackOnce(user, use) ? "single-event" : roleOfCallback(file, user, fn);
    switch (role) {
      case "locked":
        return (
          exclusionOfCallback(file, user) === "yes" && this.#addGuarded(lockOfSection(whole, user, use), climb.links)
        );
      case "iterator":
        return (
          waitsForLastRound(file, user, fn, (climb.links[0] as Link).site) &&
          areWaitedFor(climb.links) &&
          this.#fromSite(user, fn, climb)
        );
      case "coroutine":
        // Unless it is run on the spot, the helper gives a function that any code may call.
        return (user.arguments.length > 1 || fateOf(user) === "awaited") && this.#fromSite(user, fn, climb);
      case "then":
      case "immediate":
        return this.#fromSite(user, fn, climb);
      case "executor":
      case "timer":
      case "completion":
      case "single-event":
        return this.#fromSite(user, fn, climb, true);
      case "interval":
        return isLongInterval(file, user) && this.#add({ origin: user, isRare: true, links: climb.links });
      case "wrapped":
      case "registered":
        // It is the helper that gives the function its arguments.
        return this.#fromHelper(
          user,
          use,
          fn,
          inner.holder?.kind === "parameter" ? { ...climb, holder: inner.holder } : climb,
        );
      default:
        return false;
    }
  }

  /** A function that is handed to another, such as `retry(work)`. */
  #fromHelper(call: CallNode, use: Node, fn: FunctionNode, climb: Climb): boolean {
    const whole = this.#file.project.whole.linted;
    const index = argumentsOf(call).indexOf(use);
    const helper = calleeOf(whole, call);
    // What is waited for, and is given no list to work through, is done with the function when it settles.
    if (!helper)
      return (
        fateOf(call) === "awaited" && argumentsOf(call).slice(0, index).every(isText) && this.#fromSite(call, fn, climb)
      );
    const parameter = parametersOf(helper)[index];
    const uses = parameter ? whole.variables.referencesTo(parameter) : [];
    const within = { ...climb, helper: { fn: helper, call, outer: climb.helper } };
    return uses.length > 0 && uses.every((each) => ++this.#calls <= MAX_CALLS && this.#fromUse(each, fn, within));
  }

  #fromSite(site: Node, callee: Routine, climb: Climb, isLeftRunning = false): boolean {
    const { holder } = climb;
    if (holder?.kind === "own" && !holder.binding)
      return this.#add({ origin: site, object: site, isPrivate: true, links: climb.links });
    if (isInFieldValue(site)) return false;
    const file = this.#file.project.whole.linted.at(site);
    const routine = enclosingRoutine(site);
    const loop = loopAround(site, holder);
    const end = isLeftRunning ? Infinity : climb.isAtOnce ? site.range[1] : endOfWait(file, site);
    const link = { site, callee, end, repeats: loop !== undefined };
    const isAtOnce = climb.isAtOnce === true && file.outline.summaryOf(routine).waits.length === 0;
    const guard = routine.type === "Program" || isLeftRunning ? undefined : guardAt(this.#file.at(site), site);
    // A flag that is lowered when the work ends does for a wait.
    const held = loop || link.end < Infinity ? link : { ...link, end: routine.range[1] };
    return (
      (guard !== undefined && this.#addGuarded(guard, [held, ...climb.links])) ||
      this.#fromCallers(routine, { ...climb, isAtOnce, links: [link, ...climb.links] })
    );
  }
}

/** What a search needs to know of the state that a function works on. */
export interface Subject {
  readonly holder: Holder;
  /** Each key or object has its own, so that a lock for each can be enough. */
  readonly isKeyed: boolean;
  /** The work on it is over by the time that the function's promise settles. */
  readonly isWithinRun: boolean;
  /** It is over even before the function returns. */
  readonly isAtOnce?: boolean;
}

/** Every way to a function. Nothing if two runs of it can overlap, or if the project cannot tell. */
export function lanesOf(
  file: File,
  entry: Routine,
  { holder, isKeyed, isWithinRun, isAtOnce = false }: Subject,
): readonly Lane[] | undefined {
  const work = { site: entry, callee: entry, end: isWithinRun ? entry.range[1] : Infinity, repeats: false };
  return new Ascent(file, isKeyed).lanesOf(entry, { holder, isAtOnce, links: [work] });
}
