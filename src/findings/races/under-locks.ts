import { flawOf } from "../../guards/flaws.ts";
import { fixedNameOf, isSameLock } from "../../guards/identity.ts";
import { isKeptOut } from "../../guards/protection.ts";
import { abandonerOf } from "../../guards/waiting.ts";
import { memoized } from "../../syntax/lookups.ts";
import type { Node } from "../../syntax/nodes.ts";
import type { Acquisition, Step } from "../../tasks/steps.ts";
import type { Rival } from "../../tasks/trace.ts";
import type { Finding, Race, Scene } from "./finding.ts";

function acquisitionsAt({ locks }: Step): Acquisition[] {
  return locks.flatMap(({ taken, isShared }) => (taken && !isShared ? [taken] : []));
}

/** A race that a lock was meant to prevent is told as the lock's fault. */
export function blameLock(race: Finding): Finding {
  const { trace, earlier, act, rival, certainty } = race;
  if (act.kind !== "write" || act.locks.length === 0 || rival || certainty === "guarded") return race;
  const flaw = act.locks
    .filter((lock) => earlier.locks.includes(lock))
    .map((lock) => flawOf(trace, lock, act, act.place))
    .find(Boolean);
  const isRetaken = acquisitionsAt(act).some((second) =>
    acquisitionsAt(earlier).some((first) => first !== second && isSameLock(first, second)),
  );
  const kind = flaw ?? (isRetaken ? "separateSections" : undefined);
  const abandoner = act.locks.map(({ taken }) => taken && abandonerOf(trace, act, taken)).find(Boolean);
  return kind ? { ...race, kind, site: abandoner ?? race.site } : race;
}

/** Made by this file, so that no other name can stand for the same lock. */
function isDistinct({ use }: Acquisition): boolean {
  const { maker, library } = use.type;
  return (
    maker.call?.type === "NewExpression" ||
    (library !== undefined && (maker.call !== undefined || use.key !== undefined))
  );
}

function lockNamesAt({ locks }: Step): (string | undefined)[] {
  return locks.map(({ taken }) => (taken && isDistinct(taken) ? fixedNameOf(taken) : undefined));
}

/** Where the locks that a step holds in fields are made. */
function fieldLocksAt(step: Step): Node[] {
  return acquisitionsAt(step).flatMap(
    ({ use, keys, place }) => (keys.length === 0 && place?.field !== undefined && use.type.maker.call) || [],
  );
}

/** The writers that hold known locks, and not the named one. */
const writersWithout = memoized((writers: readonly Rival[], lock: string) =>
  writers.filter(({ write }) => write.locks.length > 0 && lockNamesAt(write).every((name) => name && name !== lock)),
);

/** A writer of the act's place that takes a lock too, but none of the act's. */
export function writerUnderOtherLock({ trace, traces }: Scene, act: Race["act"]): Rival | undefined {
  const own = lockNamesAt(act);
  if (own[0] === undefined || own.includes(undefined)) return undefined;
  return writersWithout(traces.writersOf(act.place), own[0]).find((rival) => {
    const { write } = rival;
    // A base class and its subclass name one lock differently.
    const isApart =
      !lockNamesAt(write).some((name) => own.includes(name)) &&
      !fieldLocksAt(write).some((made) => fieldLocksAt(act).includes(made));
    const isSamePlace = write.place.family === act.place.family && write.node !== act.node;
    return isApart && isSamePlace && !isKeptOut(trace, { ...act, locks: [] }, rival);
  });
}
