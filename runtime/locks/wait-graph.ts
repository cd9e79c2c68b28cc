import { competes, stuckClaimsOn } from "./stuck-claims.ts";
import type { LockCore } from "./lock-core.ts";

/** One call for a lock. `site` has the stack of that call. */
interface Request {
  readonly lock: LockCore<unknown>;
  readonly claim: unknown;
  readonly site: { readonly stack?: string };
}

/** A callback that is running under a lock. */
export interface Hold extends Request {
  readonly kind: "hold";
  /** The hold whose callback asked for this one. It is cleared when this one ends. */
  outer: Hold | undefined;
  /** The waits that this hold is taken to be waiting for. */
  readonly awaited: Set<Wait>;
}

/** A request that stands in line, and that no timeout will end. */
export interface Wait extends Request {
  readonly kind: "wait";
  /** The hold whose callback made the request. */
  readonly outer: Hold | undefined;
}

export type Step = Hold | Wait;

/** The holds on one lock, and its waits in order. */
interface Line {
  readonly holds: Set<Hold>;
  readonly waits: Set<Wait>;
}

/**
 * Who waits for whom.
 *
 * States: a hold or wait is open from `add` to `remove`. An open hold is stuck if a wait in its `awaited` is. An open
 * wait is stuck if it does not fit beside the stuck holds and the earlier stuck waits of its lock.
 * Invariant: whatever the graph does not know, such as a handle, is taken to end by itself. So a gap in what it knows
 * can hide a deadlock, but cannot make one up.
 */
export class WaitGraph {
  readonly #lines = new WeakMap<object, Line>();

  add(step: Step): void {
    const { holds, waits } = this.#lineOf(step);
    if (step.kind === "hold") holds.add(step);
    else waits.add(step);
  }

  remove(step: Step): void {
    const { holds, waits } = this.#lineOf(step);
    if (step.kind === "hold") {
      holds.delete(step);
      step.outer = undefined;
    } else {
      waits.delete(step);
      for (const hold of this.holdsAround(step)) hold.awaited.delete(step);
    }
  }

  /** The open holds that `wait` was made in, innermost first. Work that outlives a hold is free of those around it. */
  *holdsAround(wait: Wait): Generator<Hold> {
    for (let hold = wait.outer; hold && this.#lineOf(hold).holds.has(hold); hold = hold.outer) yield hold;
  }

  /** If `wait` is stuck in a cycle, the steps of that cycle from `wait` on. Each waits for the next. */
  findCycle(wait: Wait): Step[] | undefined {
    const suspects = this.#suspectsBehind(wait);
    if (![...this.holdsAround(wait)].some((hold) => suspects.has(hold))) return undefined;
    const stuck = this.#findStuck(suspects);
    if (!stuck.has(wait)) return undefined;

    // A search by breadth, so that the cycle is a short one.
    const paths = new Map<Step, Step[]>([[wait, [wait]]]);
    for (const [step, path] of paths) {
      for (const next of this.#blockersOf(step, stuck)) {
        if (next === wait) return path;
        if (!paths.has(next)) paths.set(next, [...path, next]);
      }
    }
    return undefined;
  }

  /** The holds that await something, on the lock of `wait` and on every lock that they lead to. */
  #suspectsBehind(wait: Wait): Set<Hold> {
    const suspects = new Set<Hold>();
    const lines = new Set([this.#lineOf(wait)]);
    for (const { holds } of lines) {
      for (const hold of holds) {
        if (hold.awaited.size > 0) suspects.add(hold);
        for (const each of hold.awaited) lines.add(this.#lineOf(each));
      }
    }
    return suspects;
  }

  /** Supposes that all suspects are stuck, and clears those that even so would not be, until none can be cleared. */
  #findStuck(suspects: Set<Hold>): Set<Step> {
    for (let holds = [...suspects]; ;) {
      const stuck = new Set<Step>(holds);
      for (const lock of new Set(holds.map((hold) => hold.lock))) {
        const line = this.#lineOf({ lock });
        const stuckClaims = stuckClaimsOn(lock, claimsOf([...line.holds].filter((hold) => stuck.has(hold))));
        for (const wait of line.waits) {
          if (!stuckClaims.blocks(wait.claim)) continue;
          stuckClaims.add(wait.claim);
          stuck.add(wait);
        }
      }
      const remaining = holds.filter((hold) => [...hold.awaited].some((wait) => stuck.has(wait)));
      if (remaining.length === holds.length) return stuck;
      holds = remaining;
    }
  }

  /** The steps that keep a stuck step stuck. For a wait these are holds, unless it is blocked only by the line ahead. */
  #blockersOf(step: Step, stuck: Set<Step>): Step[] {
    if (step.kind === "hold") return [...step.awaited].filter((wait) => stuck.has(wait));
    const { lock, claim } = step;
    const line = this.#lineOf(step);
    const isRival = (other: Step): boolean => stuck.has(other) && competes(lock, other.claim, claim);
    const holds = [...line.holds].filter(isRival);
    if (stuckClaimsOn(lock, claimsOf(holds)).blocks(claim)) return holds;
    const waits = [...line.waits];
    return waits.slice(0, waits.indexOf(step)).filter(isRival);
  }

  #lineOf({ lock }: Pick<Request, "lock">): Line {
    let line = this.#lines.get(lock);
    if (line === undefined) this.#lines.set(lock, (line = { holds: new Set(), waits: new Set() }));
    return line;
  }
}

function claimsOf(holds: readonly Hold[]): unknown[] {
  return holds.map((hold) => hold.claim);
}
