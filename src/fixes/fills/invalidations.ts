import { callsNamed } from "../../project/callees.ts";
import type { LintedFile } from "../../project/file.ts";
import type { Place } from "../../project/place.ts";
import { contains, enclosingRoutine, nameOfRoutine, type Node, receiverOf } from "../../syntax/nodes.ts";
import { empties } from "../../tasks/claims.ts";
import { framesOf } from "../../tasks/frames.ts";
import type { WriteStep } from "../../tasks/steps.ts";
import type { Rival } from "../../tasks/trace.ts";
import type { Traces } from "../../tasks/traces.ts";
import { isChangedElsewhere, mayBeNamedElsewhere } from "../checks/exposure.ts";
import type { Fill } from "./fill.ts";
import { siteIn } from "./fill.ts";

/** Code of this file after which a load under way is out of date. */
export interface Invalidation {
  readonly node: Node;
  readonly write: WriteStep | undefined;
}

/** The variable or field of this file that holds the cache, or an object of another file's class with the cache in it. */
function holderOf(file: LintedFile, place: Place | undefined): Place | undefined {
  for (; place; place = place.parent) {
    const { node } = file.places.declarationOf(place);
    if (node && !place.key && file.holds(node)) return place;
  }
  return undefined;
}

/** Nothing if one of them stands in another file, where an edit cannot tell the load. */
export function invalidationsOf(
  file: LintedFile,
  { finding, act, fn, frame, decisions }: Fill,
  traces: Traces,
): Invalidation[] | undefined {
  const { trace } = finding;
  const cache = act.place.collection;
  // A time stamp, or a flag such as `isStale`.
  const marks = trace.tests
    .filter((step) => decisions.some(({ test }) => contains(test, siteIn(frame, step) ?? fn)))
    .flatMap(({ facts }) => facts.map(({ read }) => read.place.collection))
    .filter((place) => !cache.covers(place) && trace.writes.some((write) => write.place.collection === place));
  const replaces = ({ write }: Rival): boolean =>
    act.place !== cache && write.place.family === cache.family && write.how === "assign";
  // What is being loaded for one object must not go into its successor.
  const holders: Place[] = [];
  for (let place = cache.parent; place; place = place.parent) holders.push(place);
  const rivals = [
    ...holders.flatMap((place) =>
      traces
        .everyWriterOf(place)
        .filter(({ write }) => !place.key && write.place.family === place.family && write.how === "assign"),
    ),
    ...traces
      .everyWriterOf(cache)
      .filter((each) => empties(each.write) || each.write.how === "remove" || replaces(each)),
    ...[...new Set(marks)].flatMap((place) => traces.everyWriterOf(place).filter(({ write }) => write.value.constant)),
  ].filter(
    ({ write }) => !framesOf(write).some(({ routine }) => routine === fn || nameOfRoutine(routine) === "constructor"),
  );

  const holder = holderOf(file, cache);
  const isOurs = holder === cache || (holder === undefined && !cache.parent);
  if (isOurs && isChangedElsewhere(file, cache)) return undefined;
  const found = new Map<Node, WriteStep | undefined>();
  for (const { write, trace: other } of rivals) {
    // What the fill does itself, such as making room, is no news to it.
    const isOwn = trace.writes.some((each) => each.node === write.node && framesOf(each).includes(frame));
    const sites = [write.node, ...framesOf(write).map(({ site }) => site)].slice(Number(isOwn));
    const node = sites.find((each) => each && file.holds(each));
    if (node) found.set(node, node === write.node ? write : undefined);
    if (file.holds(write.node)) continue;
    if (!node && (!holder || isOurs || mayBeNamedElsewhere(file, holder))) return undefined;
    for (const call of callsNamed(file, nameOfRoutine(other.entry) ?? "")) {
      const receiver = receiverOf(call);
      if (receiver && file.places.ofExpression(receiver)?.family === holder?.family) found.set(call, undefined);
    }
  }
  return [...found]
    .filter(([node]) => !contains(fn, node) && enclosingRoutine(node).type !== "Program")
    .map(([node, write]) => ({ node, write }));
}
