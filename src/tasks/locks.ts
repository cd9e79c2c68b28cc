import type { LockUse } from "../project/lock-uses.ts";
import { argumentsOf, isCall, lastName } from "../syntax/nodes.ts";
import { plainTextOf } from "../syntax/sources.ts";
import { nameOfLock, runCallback } from "./continuations.ts";
import type { Acquisition, Lock } from "./steps.ts";
import { underLock } from "./tasks.ts";
import { described, keyOf, UNDEFINED, unknown, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

/** A call of a known lock. `object` is the value of the lock's own expression, unless that is an argument. */
export function takeLock(walker: Walker, use: LockUse, object: Value | undefined, args: readonly Value[]): Value {
  const { call, method, type, section } = use;
  const valueOf = (node: unknown): Value | undefined => args[(argumentsOf(call) as unknown[]).indexOf(node)];
  const lockValue = (method.takesOwner ? args[0] : object) ?? unknown();
  const place = use.wrapped ? walker.file.places.ofExpression(use.wrapped) : walker.placeOf(lockValue);
  const key = valueOf(use.key);
  const keys = method.keys === "several" ? [...(key?.fields?.values() ?? [])] : key ? [key] : [];
  const taken: Acquisition = {
    use,
    frame: walker.frame,
    before: walker.path?.step,
    place,
    identity: place ? `@${place.id}` : keyOf(lockValue, undefined).identity,
    keys: keys.map((each) => ({ ...keyOf(each, each.parameter ?? (use.key && lastName(use.key))), place: each.place })),
    held: walker.surelyHeld(),
  };
  walker.acquisitions.push(taken);

  const isShared = type.isExclusive === false || method.mode === "read";
  const lock: Lock = {
    name: use.wrapped && (section || isCall(use.object)) ? plainTextOf(use.wrapped) : nameOfLock(call),
    certain: type.isExclusive ?? type.maker.call === undefined,
    isShared,
    taken,
  };
  if (section)
    return underLock(
      walker,
      call,
      lock,
      () => runCallback(walker, valueOf(section), [described({ loaded: true })]) ?? UNDEFINED,
    );
  walker.acquire(lock);
  return described({ releases: lock });
}
