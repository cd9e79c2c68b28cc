import { isClearedBySibling } from "../../guards/cleared-claims.ts";
import { isKeptOut, protectionFromItself, rivalsPastLocks } from "../../guards/protection.ts";
import { isRechecked } from "../../guards/rechecks.ts";
import { isConfiguringName, isIdentifierName, isLifecycleName, isOwnKeyField } from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import type { Place } from "../../project/place.ts";
import { assignedBy, consumerOf, isCall, lastName, nameOfRoutine, unwrap, valueStoredBy } from "../../syntax/nodes.ts";
import { buildsOnItself, readsOf, writesOf } from "../../tasks/accesses.ts";
import { empties } from "../../tasks/claims.ts";
import { factsSince } from "../../tasks/facts.ts";
import { gapsBetween } from "../../tasks/order.ts";
import type { ReadStep, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import { allReads } from "../../tasks/values.ts";
import { despite, ofDistance, ofGaps, selfOverlap, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";
import { writerUnderOtherLock } from "./under-locks.ts";

/** In `{ ...current, list: [...oldList, item] }` the current object brings every field but the one that matters. */
function staleField({ value, place, gap }: WriteStep): ReadStep | undefined {
  for (const [name, field] of value.fields ?? []) {
    const reads = field.sources.filter((read) => read.place === place.knownField(name));
    if (reads.length > 0 && reads.every((read) => read.gap !== gap)) return reads[0];
  }
  return undefined;
}

/** `users.set(user.id, { ...user, name })` goes back under the key by which `user` was looked up. */
function entryPutBack({ node, place, value }: WriteStep): Place | undefined {
  const [key, stored] = isCall(node) ? node.arguments.map(unwrap) : [];
  if (key?.type !== "MemberExpression" || !stored || !value.fresh || value.fields?.has(lastName(key) ?? ""))
    return undefined;
  const copied = stored.type === "ObjectExpression" ? stored.properties[0] : undefined;
  const holder = copied?.type === "SpreadElement" ? unwrap(copied.argument) : stored;
  if (holder.type !== "Identifier" || lastName(key.object) !== holder.name) return undefined;
  const entry = value.sources.find(
    (read) => read.how === "contents" && read.place.key && read.place.parent === place.parent,
  )?.place;
  // `user.managerId` is the key of another entry.
  return isOwnKeyField(lastName(key)) || lastName(key) === entry?.key?.name ? entry : undefined;
}

/** The old value that a write is computed from, unless the current one goes into it as well. */
function staleRead(act: WriteStep): ReadStep | undefined {
  const putBack = entryPutBack(act);
  const reads = allReads(act.value).filter(
    ({ place, how }) => act.place.covers(place) || (place === putBack && how === "value"),
  );
  // In `result ?? current` the current value is only a fallback.
  const isChoice = act.value.whenTrue !== undefined;
  if (!isChoice && reads.some(({ place, how, gap }) => place === act.place && how === "value" && gap === act.gap))
    return staleField(act);
  const stale = reads.filter(({ gap }) => gap !== act.gap);
  return stale.find(({ place }) => place === act.place) ?? stale[0];
}

/** `this.id = (await fetch(this.id)).id` stores an echo, and `x = await x` the result of the same promise. */
function isEcho(read: ReadStep, act: WriteStep): boolean {
  if (act.value.sources.includes(read)) return false;
  // Passing an argument's field through outside work, and storing the result in its place, is a step in a pipeline.
  if (act.place.root.kind === "parameter") return true;
  const isIdentifier = [read.node, valueStoredBy(act.node) ?? read.node].some((node) =>
    isIdentifierName(lastName(node)),
  );
  return isIdentifier || consumerOf(read.node)?.type === "AwaitExpression";
}

/** A value that went out with a request, deep in its options or from a helper, seldom shapes the answer. */
function isBuiltOn(read: ReadStep, act: WriteStep): boolean {
  if (act.value.sources.includes(read)) return true;
  // Under a test of the place it is a refresh, and the test decides how sure the race is.
  if (factsSince(act.conditions).some((fact) => act.place.covers(fact.read.place))) return false;
  // Set-up hands its defaults to hooks, and keeps what they make of them.
  const name = nameOfRoutine(act.frame.routine);
  if (isLifecycleName(name) || isConfiguringName(name)) return false;
  if (read.frame.depth > act.frame.depth || act.value.fresh || read.place !== act.place) return false;
  let user = consumerOf(read.node);
  // `this.tag = await fetchTag(this.tag.id)` only says which one is wanted.
  if (user?.type === "MemberExpression" && isIdentifierName(lastName(user))) return false;
  if (user?.type === "Property") user = consumerOf(user.parent);
  while (user && /^(Logical|Binary|Member)Expression$|^SpreadElement$|^TemplateLiteral$/.test(user.type))
    user = consumerOf(user);
  return isCall(user) || user?.type === "VariableDeclarator";
}

/** Putting back an older time only makes the next round come early. */
function stampsTime({ node }: WriteStep): boolean {
  const stamp = assignedBy(node);
  return isCall(stamp) && lastName(stamp.callee) === "now";
}

/** `settings.set("theme", …)` on an object of unknown class may be a request to a service, not a write to a map. */
function isCallOfService({ kinds }: File, { node, place, subject }: WriteStep): boolean {
  return isCall(node) && place.key?.origin === "constant" && !kinds.of(place.collection, subject);
}

/** A rollback that first takes the current value into a variable means to merge it back. */
function keepsCurrent(trace: Trace, act: WriteStep): boolean {
  return readsOf(trace, act.place).some(
    ({ id, gap, node }) => id < act.id && gap === act.gap && consumerOf(node)?.type === "VariableDeclarator",
  );
}

/** An entry that the call has made itself, under a number or an id that it drew. */
function isOwnEntry(trace: Trace, read: ReadStep, { place }: WriteStep): boolean {
  return (
    place.key?.origin === "made" &&
    writesOf(trace, place).some(
      ({ id, value, conditions }) =>
        id < read.id && value.fresh && !factsSince(conditions).some((fact) => fact.read.place === place),
    )
  );
}

/** A read, a gap, and then a write of something computed from what was read. */
export function* findLostUpdates(scene: Scene): Iterable<Race> {
  const { trace, traces } = scene;
  for (const act of trace.writes) {
    const overlap = act.how === "assign" && act.gap && selfOverlap(trace, act.place);
    const read = overlap && staleRead(act);
    if (!overlap || !read || isEcho(read, act)) continue;
    const gaps = gapsBetween(read, act);
    if (gaps.length === 0) continue;

    const isSameValue = act.value.read === read;
    const undone =
      isSameValue || (act.value.whenTrue !== undefined && !act.value.loaded)
        ? writesOf(trace, act.place).find(({ id }) => id > read.id && id < act.id)
        : undefined;
    const kind = undone ? "staleRollback" : "lostUpdate";
    if (isRechecked(trace, read, act, act.place)) {
      yield { kind, certainty: "guarded", trace, earlier: read, gaps, act };
      continue;
    }
    // Writing back the same object only matters if it was replaced or removed meanwhile.
    const base = weakest(
      overlap,
      ofGaps(read, gaps),
      ofDistance(scene, read, act),
      sureIf(!isCallOfService(scene.file, act) && act.subject.type !== "ThisExpression"),
      sureIf(!isOwnEntry(trace, read, act)),
      sureIf(!undone || !keepsCurrent(trace, act)),
      sureIf(undone ? !stampsTime(undone) : !isSameValue && isBuiltOn(read, act)),
    );
    const protection = protectionFromItself(
      trace,
      read,
      act,
      act.place,
      (claim) => !isClearedBySibling(traces, trace, claim, act),
    );
    yield { kind, certainty: weakest(base, despite(protection)), trace, earlier: read, gaps, act };

    // A batch that was taken out and is put back whole covers what has been added since.
    if (protection !== "certain" || (isSameValue && !(undone && empties(undone)))) continue;
    const apart = writerUnderOtherLock(scene, act);
    if (apart) yield { kind: "differentLocks", certainty: base, trace, earlier: read, gaps, act, rival: apart.write };
    const rival = rivalsPastLocks(trace, act, traces.writersOf(act.place)).find(
      (each) => each.write.node !== act.node && isUpdate(each.write) && !isKeptOut(trace, act, each),
    );
    if (!rival) continue;
    // What another method appends at once is not in a list that is made from the old one.
    const isDropped = rival.write.how === "append" && !rival.write.gap && act.value.sources.includes(read);
    yield { kind, certainty: weakest(base, sureIf(isDropped)), trace, earlier: read, gaps, act, rival: rival.write };
  }
}

export function isUpdate(write: WriteStep): boolean {
  return write.how === "append" || buildsOnItself(write);
}
