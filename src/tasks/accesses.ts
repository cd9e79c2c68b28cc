import type { Place } from "../project/place.ts";
import { append, groupBy, memoized, NONE } from "../syntax/lookups.ts";
import type { ReadStep, WriteStep } from "./steps.ts";
import type { Trace } from "./trace.ts";

const readsByPlace = memoized(({ steps }: Trace) =>
  groupBy(
    steps.filter((step) => step.kind === "read"),
    ({ place }) => place,
  ),
);
const writesByPlace = memoized(({ writes }: Trace) => groupBy(writes, ({ place }) => place));

/** In order. A detector asks for each write, so a search of the whole trace would grow with its square. */
export function readsOf(trace: Trace, place: Place): readonly ReadStep[] {
  return readsByPlace(trace).get(place) ?? NONE;
}

export function writesOf(trace: Trace, place: Place): readonly WriteStep[] {
  return writesByPlace(trace).get(place) ?? NONE;
}

/** Each write under the family of its place, and for an entry also under that of its collection. */
export const writesByFamily = memoized(({ writes }: Trace): ReadonlyMap<Place, readonly WriteStep[]> => {
  const groups = new Map<Place, WriteStep[]>();
  for (const write of writes) {
    const { family, collection } = write.place;
    append(groups, family, write);
    if (collection.family !== family) append(groups, collection.family, write);
  }
  return groups;
});

/** `count++`, or `list = [...list, item]`: the new value is computed from the old one. */
export function buildsOnItself({ value, place }: WriteStep): boolean {
  return value.sources.some((read) => read.place === place);
}
