import { mayPatchState, storeCreatorOf } from "../lower/spellings.ts";
import { apiNamed, namesWhere } from "../models/libraries.ts";
import { callsNamed } from "../project/callees.ts";
import type { File } from "../project/file.ts";
import type { Place } from "../project/place.ts";
import { memoized } from "../syntax/lookups.ts";
import { type CallNode, type FunctionNode, lastName } from "../syntax/nodes.ts";
import { assignAll } from "./built-ins.ts";
import { runCallback } from "./continuations.ts";
import type { Reference } from "./references.ts";
import { described, UNDEFINED, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

const PATCHERS = [...namesWhere((api) => api.patchesState)];

/** Where `setState` takes a name and not a patch, it is an accessor like any other. */
const patchesState = memoized((file: File) =>
  PATCHERS.some((name) => callsNamed(file, name).some((call) => mayPatchState(call))),
);

/** The `set` and `get` of `create((set, get) => …)` stand for one store. */
function storeOfCreator({ variables, places }: File, creator: FunctionNode | undefined): Place | undefined {
  const binding = creator?.params[0] && variables.bindingOf(creator.params[0]);
  return binding && places.ofVariable(binding);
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
  const gets =
    call.arguments.length === 0 &&
    (reference ? apiNamed(name).readsState === true && patchesState(file) : storeCreatorOf(call, "get") !== undefined);
  if (!gets && !mayPatchState(call, name)) return undefined;
  const holder = reference
    ? walker.placeOf(reference.object)
    : storeOfCreator(file, storeCreatorOf(call, gets ? "get" : "set"));
  if (!holder) return undefined;
  const state = described({ place: file.places.fieldOf(holder, "state"), since: walker.lastId });
  if (gets) return state;
  const changes = patch.closure ? runCallback(walker, patch, [state]) : patch;
  if (changes?.fields?.size) assignAll(walker, call, call, state, [changes]);
  return UNDEFINED;
}
