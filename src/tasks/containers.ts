import { callsNamed } from "../project/callees.ts";
import type { File } from "../project/file.ts";
import { memoized } from "../syntax/lookups.ts";
import { mayPatchState } from "../lower/state-patches.ts";
import type { Place } from "../project/place.ts";
import { isFunction, lastName, type CallNode } from "../syntax/nodes.ts";
import { assignAll } from "./built-ins.ts";
import { runCallback } from "./continuations.ts";
import type { Reference } from "./references.ts";
import { described, UNDEFINED, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

/** Where `setState` takes a name and not a patch, it is an accessor like any other. */
const patchesState = memoized((file: File) => callsNamed(file, "setState").some((call) => mayPatchState(call)));

/** The `set` and `get` of `create((set, get) => …)` stand for one store. */
function storeOfCreator({ variables, places }: File, { callee }: CallNode): Place | undefined {
  const creator = variables.bindingOf(callee)?.variable.identifiers[0]?.parent;
  const [set, get] = isFunction(creator) ? creator.params : [];
  const binding = set && get && lastName(set) === "set" && lastName(get) === "get" && variables.bindingOf(set);
  return binding ? places.ofVariable(binding) : undefined;
}

/** Takes the calls of a state container, as React, Zustand and many controllers have, for accesses to its `state`. */
export function callContainer(
  walker: Walker,
  call: CallNode,
  reference: Reference | undefined,
  [patch = UNDEFINED]: readonly Value[],
): Value | undefined {
  const { file } = walker;
  const name = reference ? reference.name : lastName(call.callee);
  const gets = call.arguments.length === 0 && (reference ? name === "getState" && patchesState(file) : name === "get");
  if (!gets && !mayPatchState(call, name)) return undefined;
  const holder = reference ? walker.placeOf(reference.object) : storeOfCreator(file, call);
  if (!holder) return undefined;
  const state = described({ place: file.places.fieldOf(holder, "state"), since: walker.lastId });
  if (gets) return state;
  const changes = patch.closure ? runCallback(walker, patch, [state]) : patch;
  if (changes?.fields?.size) assignAll(walker, call, call, state, [changes]);
  return UNDEFINED;
}
