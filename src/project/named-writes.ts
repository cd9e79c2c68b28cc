import { ANY, type Write } from "../lower/stored-names.ts";
import { assignedBy, isCall, lastName, literalOf, rootOf, unwrap } from "../syntax/nodes.ts";
import type { File } from "./file.ts";
import type { Place } from "./place.ts";

/** The name that code stores a place under: that of its field or variable, or of the collection for an entry. */
export function storedNameOf(place: Place): string {
  while (place.key && place.parent) place = place.parent;
  const { root, field } = place;
  return field ?? (root.kind === "variable" || root.kind === "object" ? root.binding?.variable.name : undefined) ?? ANY;
}

/** `this.items().push(x)` changes whatever that method returns. */
function isFromOwnCall({ summary, target }: Write): boolean {
  const object = unwrap(target);
  return isCall(object) || (object.type === "Identifier" && isCall(summary.locals.get(object.name)));
}

export function isThroughArgument({ summary, target }: Write): boolean {
  const root = rootOf(target);
  return root.type === "Identifier" && summary.locals.get(root.name)?.parent === summary.routine;
}

/** A local can be another name for anything: `const { cache: c } = this`, `for (const list of lists)`. */
export function isThroughLocal({ summary, target }: Write): boolean {
  const root = unwrap(target.type === "MemberExpression" && target.computed ? target.object : target);
  return root.type === "Identifier" && summary.parent !== undefined;
}

/** The writes that go by the name of a place, or by that of its holder: `Object.assign(this.state, patch)`. */
export function writesTo({ outline: { writesByName } }: File, place: Place): Write[] {
  const named = writesByName.get(storedNameOf(place)) ?? [];
  const patches = (place.parent && writesByName.get(storedNameOf(place.parent))) ?? [];
  const hidden = writesByName.get(ANY) ?? [];
  return [...named, ...patches.filter(isPatch), ...hidden.filter((write) => isPatch(write) || isFromOwnCall(write))];
}

/** Whether the file assigns `true` or `false` to something of this name. It costs no tracing. */
export function isSetToBoolean(file: File, place: Place): boolean {
  return writesTo(file, place).some(({ act }) => typeof literalOf(assignedBy(act)) === "boolean");
}

/** `Object.assign(state, patch)` */
export function isPatch({ act }: Write): boolean {
  return isCall(act) && lastName(act.callee) === "assign";
}

/** Whether the file may store some constant under the name of a place. It costs no tracing. */
export function mayBeSetTo(file: File, place: Place, constant: unknown): boolean {
  return writesTo(file, place).some(({ act }) => {
    const stored = assignedBy(act);
    return stored?.type !== "Literal" || stored.value === constant;
  });
}
