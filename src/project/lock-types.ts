import { isCountingName, isLockNoun } from "../models/conventions.ts";
import type { LockTraits, Model } from "../models/vocabulary.ts";
import { argumentsOf, lastName, propertyOf, type CallNode, type Node } from "../syntax/nodes.ts";
import type { File } from "./file.ts";
import { makerOf, type Maker } from "./makers.ts";

/** What an object is, if it is a lock. */
export interface LockType {
  /** Nothing for a lock that is known by its name alone. */
  readonly library: Model | undefined;
  readonly traits: LockTraits;
  readonly maker: Maker;
  /** Whether it lets one holder in at a time. Nothing if that depends on a number that we cannot see. */
  readonly isExclusive: boolean | undefined;
}

/** Whether a class or factory makes something that lets some number of holders in. */
export function isCounting({ name, known }: Maker): boolean {
  return known?.api.lock ? known.api.lock.permits !== undefined : isCountingName(name);
}

/** Whether the call that makes a semaphore or limiter gives it a limit of 1. Nothing if we cannot tell. */
export function hasLimitOfOne(file: File, { known }: Maker, call: CallNode): boolean | undefined {
  const { option = "concurrency", isUnlimitedByDefault } = known?.api.lock?.permits ?? {};
  const args = argumentsOf(call);
  const options = args.find(({ type }) => type === "ObjectExpression");
  let limit = propertyOf(options, option) ?? (args[0] === options ? undefined : args[0]);
  if (!limit) return isUnlimitedByDefault ? false : undefined;
  limit = file.variables.bindingOf(limit)?.initial ?? limit;
  return limit.type === "Literal" ? limit.value === 1 : undefined;
}

export function lockTypeOf(file: File, object: Node): LockType | undefined {
  const maker = makerOf(file, object);
  const traits = maker.known?.api.lock;
  const isNamed = isLockNoun(maker.name) || isLockNoun(lastName(object)) || file.settings.locks.has(maker.name ?? "");
  if (!traits && !isNamed) return undefined;
  const counts = isCounting(maker) || (!traits && maker.name === undefined && isCountingName(lastName(object)));
  return {
    library: traits && maker.known?.library,
    traits: traits ?? {},
    maker,
    isExclusive: counts ? maker.call && hasLimitOfOne(file, maker, maker.call) : true,
  };
}
