import { Delay } from "../../lower/delays.ts";
import { mayWait } from "../../lower/timing.ts";
import { verbOf } from "../../models/store-verbs.ts";
import { callsNamed } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { mayGivePromise, methodNameOf } from "../../project/store-calls.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  argumentOf,
  type CallNode,
  enclosingRoutine,
  isFunction,
  isWaitedFor,
  lastName,
  nameOfRoutine,
  receiverOf,
} from "../../syntax/nodes.ts";

const isAnyCallWaitedFor = memoized((file: File, name: string): boolean => callsNamed(file, name).some(isWaitedFor));

/** Whether a read's result comes in a later turn. */
function isLate(file: File, call: CallNode): boolean {
  if (isWaitedFor(call) || isFunction(argumentOf(call, -1))) return true;
  if (!mayGivePromise(call)) return false;
  // A read that is only returned gives a promise if its function is async, or if a caller waits for that.
  const routine = enclosingRoutine(call);
  return (routine.type !== "Program" && routine.async) || isAnyCallWaitedFor(file, nameOfRoutine(routine) ?? "");
}

function isOnCollection({ places, kinds }: File, call: CallNode): boolean {
  const receiver = receiverOf(call);
  const place = receiver && places.ofExpression(receiver);
  return place !== undefined && kinds.of(place) !== undefined;
}

/** The writes, by name alone, that have an awaited read of the same object beside them. Most files have none. */
export function findCandidates(file: File): CallNode[] {
  const { outline, source } = file;

  if (!outline.survey.summaries.some((summary) => mayWait(summary, Delay.wait))) return [];
  const hasAliases = /\b(get|set|readFile|writeFile) as /.test(source.text);
  const calls = outline.calledNames
    .flatMap((name) => (hasAliases || verbOf(name) ? callsNamed(file, name) : []))
    .flatMap((call) => {
      const name = methodNameOf(file, call);
      const verb = verbOf(name);
      return verb
        ? [{ call, name, action: verb.action, pair: `${lastName(receiverOf(call) ?? call)} ${verb.noun}` }]
        : [];
    });
  const writes = calls.filter(({ call, action }) => action === "write" && call.arguments.length > 0);
  if (writes.length === 0) return [];
  const reads = calls.filter(
    ({ call, name, action }) => action !== "write" && (name === "existsSync" || isLate(file, call)),
  );
  const pairs = new Set(reads.flatMap(({ call, pair }) => (isOnCollection(file, call) ? [] : [pair])));
  // Files are one store under every name of their module.
  return writes
    .filter(({ name, pair }) => pairs.has(pair) || (pairs.size > 0 && name === "writeFile"))
    .map(({ call }) => call);
}
