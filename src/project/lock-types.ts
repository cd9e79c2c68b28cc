import { isCountingName, isLockNoun } from "../models/conventions.ts";
import type { LockTraits, Model } from "../models/vocabulary.ts";
import { memoized } from "../syntax/lookups.ts";
import {
  argumentsOf,
  type CallNode,
  callOf,
  consumerOf,
  enclosingRoutine,
  isCall,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  propertyOf,
  unwrap,
} from "../syntax/nodes.ts";
import type { File } from "./file.ts";
import { initialValueOf } from "./imports.ts";
import { type Maker, makerOf } from "./makers.ts";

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

/** The number that an expression stands for. `null` means no limit. */
export function numberOf(file: File, expression: Node | undefined): number | undefined {
  const node = expression && (initialValueOf(file, expression) ?? expression);
  const value = node && lastName(node) === "Infinity" ? null : literalOf(node);
  return value === null ? Infinity : typeof value === "number" ? value : undefined;
}

/** The limit in the arguments of a call: a number, or an option. `otherwise` is for a call that gives none. */
function limitIn(file: File, args: readonly Node[], option: string, otherwise: number | undefined): number | undefined {
  const given = args.map((argument) => initialValueOf(file, argument) ?? argument);
  const options = given.find((node) => node.type === "ObjectExpression");
  const limit = propertyOf(options, option) ?? (given[0] === options ? undefined : given[0]);
  if (limit) return numberOf(file, limit);
  return options?.properties.some(({ type }) => type === "SpreadElement") ? undefined : otherwise;
}

/** The call of a method, or the assignment to a property, where a member is mentioned. */
function changeAt(mention: Node): Node | undefined {
  const user = consumerOf(mention);
  const isSet =
    user?.type === "UpdateExpression" || (user?.type === "AssignmentExpression" && unwrap(user.left) === mention);
  return isSet ? user : callOf(mention);
}

/** A plain statement beside the one that makes an object, or in a constructor, runs before the object is used. */
function isSetUp(change: Node, making: CallNode): boolean {
  const routine = enclosingRoutine(change);
  const user = consumerOf(change);
  const statement = user?.type === "AwaitExpression" ? consumerOf(user) : user;
  const isPlain = statement?.parent === (routine.type === "Program" ? routine : routine.body);
  return isPlain && (routine === enclosingRoutine(making) || nameOfRoutine(routine) === "constructor");
}

/** How many holders a semaphore or limiter may let in, over its life. Nothing for a number that we cannot see. */
const limitsOf = memoized((file: File, call: CallNode): (number | undefined)[] => {
  const { option = "concurrency", isUnlimitedByDefault, setter } = makerOf(file, call).known?.api.lock?.permits ?? {};
  let limits = [limitIn(file, argumentsOf(call), option, isUnlimitedByDefault ? Infinity : undefined)];
  const files = setter === undefined ? [] : [...new Set([file.at(call), file])];
  for (const mention of files.flatMap(({ outline }) => outline.members.get(setter ?? "") ?? [])) {
    const change = changeAt(mention);
    if (!change || makerOf(file, mention.object).call !== call) continue;
    const isPlain = change.type === "AssignmentExpression" && change.operator === "=";
    const limit = isCall(change)
      ? limitIn(file, argumentsOf(change), option, limits.at(-1))
      : numberOf(file, isPlain ? change.right : undefined);
    limits = isSetUp(change, call) ? [limit] : [...limits, limit];
  }
  return limits;
});

/** Whether a semaphore or limiter has no room for two holders of some weight. Nothing if we cannot tell. */
export function letsOneIn(file: File, call: CallNode, weight: number | undefined): boolean | undefined {
  const answers = limitsOf(file, call).map((limit) =>
    limit === undefined || weight === undefined ? undefined : weight <= limit && limit < 2 * weight,
  );
  return answers.every((answer) => answer === answers[0]) ? answers[0] : undefined;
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
    isExclusive: counts ? maker.call && letsOneIn(file, maker.call, 1) : true,
  };
}
