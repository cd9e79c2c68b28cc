// Whether a file is worth a search for the races of components. The outline answers that by names alone.
import { storeCreatorOf } from "../../lower/spellings.ts";
import type { Summary } from "../../lower/survey.ts";
import { isHookName, isSetterProp } from "../../models/conventions.ts";
import { VIEW_ROLES } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import { isFunction, isReturned } from "../../syntax/nodes.ts";
import { isSingleFile, isThunk, takenKeyOf } from "./state.ts";
import { THUNK_MAKERS } from "./thunk-answers.ts";

/** The calls that make state, write it, or start the code of a component. */
const FRAMEWORK_CALLS = [...VIEW_ROLES].flatMap(
  ([name = "", { state, reruns, ownsThis, dispatches, makesThunk, writes, mergesUnlike }]) =>
    (state ?? reruns ?? ownsThis ?? dispatches ?? makesThunk ?? mergesUnlike) || writes === "fields" ? [name] : [],
);
const CONTINUING = ["then", "catch", "subscribe"];

/** The routines that wait, or leave a callback waiting. */
export const waitingIn = memoized(({ outline }: File): readonly Summary[] => {
  const continuing = new Set(
    CONTINUING.flatMap((name) => outline.members.get(name) ?? []).map((member) => outline.summaryAt(member)),
  );
  return outline.survey.summaries.filter((summary) => summary.waits.length > 0 || continuing.has(summary));
});

/** A thunk and the creator of a store are known by their shape, and need no call of a framework in their file. */
function isOfStore(file: File, { routine, calls, parent }: Summary): boolean {
  if (isFunction(routine) && isReturned(routine) && isThunk(file, routine)) return true;
  const creator = parent?.routine;
  return isFunction(creator) && creator.params.length > 1 && calls.some((call) => storeCreatorOf(call, "set"));
}

export const mayHoldComponents = memoized((file: File): boolean => {
  const { members, survey } = file.outline;
  const waiting = waitingIn(file);
  if (waiting.length === 0 && !members.has("pipe") && !THUNK_MAKERS.some((name) => survey.callers.has(name)))
    return false;
  if (isSingleFile(file) || FRAMEWORK_CALLS.some((name) => survey.callers.has(name))) return true;
  for (const name of survey.callers.keys()) if (isHookName(name)) return true;
  // A component without hooks has only what its parent gives it.
  const callsSetter = ({ calls }: Summary): boolean =>
    calls.some(({ callee }) => isSetterProp(takenKeyOf(file, callee)));
  const hasMarkup = (): boolean => file.source.text.includes("/>") || file.source.text.includes("</");
  return waiting.some((summary) => isOfStore(file, summary)) || (hasMarkup() && waiting.some(callsSetter));
});
