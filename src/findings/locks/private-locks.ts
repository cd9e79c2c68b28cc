import { fateOf } from "../../guards/waiting.ts";
import { isCoroutine } from "../../lower/spellings.ts";
import { isLifecycleName, isPlainLockClass, isRenewalName } from "../../models/conventions.ts";
import { getterOf, ownCalleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import type { LockUse } from "../../project/lock-uses.ts";
import {
  callOf,
  consumerOf,
  enclosingRoutine,
  isCall,
  isFunction,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  unwrap,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { overlapOf } from "../../tasks/entry-points.ts";
import type { Traces } from "../../tasks/traces.ts";
import type { Fault } from "../fault.ts";
import { tracesThrough } from "./lock-traces.ts";
import { attemptEndedBy } from "./releases.ts";

export interface PrivateLock extends Fault<"madePerCall" | "keyMadePerCall"> {
  readonly use: LockUse;
  /** All that is written under it belongs to `this`. */
  readonly guardsInstance: boolean;
}

/** A lock that is given a path or a name stands for something outside, and each new object is the same lock. */
function isNewLock({ type: { library, maker } }: LockUse, node: Node): boolean {
  if (node !== maker.call) return false;
  if (library) return true;
  const isAnonymous = maker.call.arguments.every((each) => typeof literalOf(each) === "number");
  return node.type === "NewExpression" && isAnonymous && isPlainLockClass(maker.name);
}

/** Whether a local lock is taken by its own call alone, and by that only once at a time. */
function staysWithCall(file: File, use: LockUse): boolean {
  const routine = enclosingRoutine(use.call);
  const mentions = file.variables.referencesTo(use.object);
  const uses = mentions.flatMap((mention) => {
    const call = callOf(mention) ?? callOf(consumerOf(mention) ?? mention);
    return (call && file.lockUses.get(call)) ?? [];
  });
  const isRelease = (mention: Node): boolean =>
    attemptEndedBy(mention) !== undefined && lastName(consumerOf(mention) ?? mention) === "release";
  const isOneAtATime = ({ call, section }: LockUse): boolean =>
    (section !== undefined || uses.length === 1) &&
    (consumerOf(call)?.type === "AwaitExpression" || (uses.length === 1 && fateOf(call) === "returned"));
  return (
    uses[0] === use &&
    uses.length + mentions.filter(isRelease).length === mentions.length &&
    mentions.every((mention) => enclosingRoutine(mention) === routine) &&
    uses.every(isOneAtATime)
  );
}

/** The expression of a getter or helper that does nothing but give it. */
function resultOfAccessor(file: File, object: Node): Node | undefined {
  const place = file.places.ofExpression(object);
  const fn = isCall(object) ? ownCalleeOf(file, object) : place && getterOf(file, place);
  const [only, other] = fn?.body.type === "BlockStatement" ? fn.body.body : [];
  const result = only?.type === "ReturnStatement" && !other ? only.argument : fn?.body;
  return result ? unwrap(result) : undefined;
}

/** `this.lock = new Mutex()` as a statement of the function that goes on to take it. */
function replacementBefore(file: File, use: LockUse): Node | undefined {
  const routine = enclosingRoutine(use.call);
  const name = nameOfRoutine(routine);
  if (routine.type === "Program" || isLifecycleName(name) || isRenewalName(name)) return undefined;
  const text = plainTextOf(use.object);
  const [act] =
    file.outline
      .summaryOf(routine)
      .writes.find(
        ([each, target]) =>
          consumerOf(each)?.parent === routine.body &&
          each.range[1] < use.call.range[0] &&
          plainTextOf(target) === text,
      ) ?? [];
  return act?.type === "AssignmentExpression" && act.operator === "=" ? unwrap(act.right) : undefined;
}

/** The expression that makes the lock anew for each call. */
function makingOf(file: File, use: LockUse): Node | undefined {
  const binding = file.variables.bindingOf(use.object);
  const isLocal = binding?.home === enclosingRoutine(use.call) && !binding.reassigned;
  // In `locks.get(key) ?? new Mutex()`, the new one is stored nowhere.
  const initial = binding?.initial?.type === "LogicalExpression" ? unwrap(binding.initial.right) : binding?.initial;
  const made = isLocal
    ? [staysWithCall(file, use) ? initial : undefined]
    : [use.object, resultOfAccessor(file, use.object), replacementBefore(file, use)];
  return made.find((node) => node && isNewLock(use, node));
}

/** The runtime compares keys and owners as a `Map` does, so a new object equals no other. */
function newKeyOf(file: File, { type, method, key, object }: LockUse): Node | undefined {
  if (!type.traits.comparesKeys || method.keys !== "one") return undefined;
  const isNew = (node: Node): boolean =>
    /^(Object|Array)Expression$/.test(node.type) ||
    isFunction(node) ||
    (isCall(node) && lastName(node.callee) === "Symbol" && !file.variables.bindingOf(node.callee));
  return [method.takesOwner ? object : undefined, key].find((node) => node && isNew(unwrap(node)));
}

function guardsInstance(file: File, traces: Traces, use: LockUse): boolean {
  const writes = tracesThrough(file, traces, [use.call]).flatMap((trace) => trace.writes);
  const roots = writes
    .filter(({ locks }) => locks.some(({ taken }) => taken?.use === use))
    .map(({ place }) => place.root);
  return roots.length > 0 && roots.every((root) => root.kind === "object" && root.owner.isInstance);
}

/** The locks and keys that each call makes for itself, so that they exclude nobody. */
export function findPrivateLocks(file: File, traces: Traces): PrivateLock[] {
  return [...file.lockUses.values()].flatMap((use): PrivateLock[] => {
    const routine = enclosingRoutine(use.call);
    const key = newKeyOf(file, use);
    const made =
      key ?? (use.type.isExclusive && !use.type.maker.known?.api.collection ? makingOf(file, use) : undefined);
    if (!made || routine.type === "Program" || (!isCoroutine(routine) && overlapOf(file, routine) === "never"))
      return [];
    const isFallback = consumerOf(made)?.type === "LogicalExpression";
    const kind = key ? "keyMadePerCall" : "madePerCall";
    return [
      {
        kind,
        certainty: isFallback ? "plausible" : "sure",
        site: made,
        subject: made,
        related: use.call,
        use,
        guardsInstance: guardsInstance(file, traces, use),
      },
    ];
  });
}
