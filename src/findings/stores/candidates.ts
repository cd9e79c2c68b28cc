import { Delay } from "../../lower/delays.ts";
import { mayWait } from "../../lower/timing.ts";
import { MODULES } from "../../models/libraries.ts";
import { isLookup } from "../../models/store-verbs.ts";
import { callsNamed } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { importOf } from "../../project/imports.ts";
import { apiOf } from "../../project/makers.ts";
import { isImmediate, mayCallBack, mayGivePromise } from "../../project/store-calls.ts";
import { type Command, commandOf, hasPlainCommands, mayBeCommand, plainVerbOf } from "../../project/store-commands.ts";
import { groupBy, memoized } from "../../syntax/lookups.ts";
import {
  type CallNode,
  enclosingRoutine,
  isWaitedFor,
  lastName,
  nameOfRoutine,
  receiverOf,
  rootOf,
} from "../../syntax/nodes.ts";

const isAnyCallWaitedFor = memoized((file: File, name: string): boolean => callsNamed(file, name).some(isWaitedFor));

/** Whether a read's result comes in a later turn. */
function isLate(file: File, call: CallNode): boolean {
  if (isWaitedFor(call) || mayCallBack(file, call)) return true;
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

/** Equal for the calls that may be about one entry. Files are one store under every name of their module. */
function groupOf(file: File, { holder, callee, verb }: Command): string {
  if (verb.isKeyless) return verb.noun;
  const module = MODULES.get(importOf(file, holder ? rootOf(holder) : callee)?.module)?.api.store;
  const isFile = (module ?? apiOf(file, callee)?.store)?.isFileSystem === true;
  return isFile ? "files" : `${holder ? lastName(holder) : ""} ${verb.noun}`;
}

/** Whether the names alone allow a late read and a change of one object. It follows no variable and no import. */
function mayHavePair(file: File): boolean {
  const named = file.outline.calledNames.flatMap((name) => {
    const verb = plainVerbOf(name);
    return verb ? [{ name, verb }] : [];
  });
  const changed = groupBy(
    named.filter(({ verb }) => !isLookup(verb)),
    ({ verb }) => verb.noun,
  );
  const holderOf = (call: CallNode): string | undefined => {
    const receiver = receiverOf(call);
    return receiver && lastName(receiver);
  };
  return named.some(({ name, verb }) => {
    const changes = isLookup(verb) ? changed.get(verb.noun) : undefined;
    if (!changes) return false;
    const holders = new Set(changes.flatMap((change) => callsNamed(file, change.name).map(holderOf)));
    return callsNamed(file, name).some(
      (call) => holders.has(holderOf(call)) && (isImmediate({ name, verb }) || isLate(file, call)),
    );
  });
}

/** The changes, by name alone, that have a read of the same object beside them which can be outdated. Most files have none. */
export function findCandidates(file: File): CallNode[] {
  const { outline } = file;

  if (!outline.survey.summaries.some((summary) => mayWait(summary, Delay.wait))) return [];
  if (hasPlainCommands(file) && !mayHavePair(file)) return [];
  const calls = outline.calledNames
    .flatMap((name) => (mayBeCommand(file, name) ? callsNamed(file, name) : []))
    .flatMap((call) => {
      const command = commandOf(file, call);
      return command ? [{ call, command }] : [];
    });
  const writes = calls.filter(({ call, command }) => !isLookup(command.verb) && call.arguments.length > 0);
  if (writes.length === 0) return [];
  const reads = calls.filter(
    ({ call, command }) =>
      isLookup(command.verb) && (isImmediate(command) || isLate(file, call)) && !isOnCollection(file, call),
  );
  const groups = new Set(reads.map(({ command }) => groupOf(file, command)));
  return groups.size === 0
    ? []
    : writes.flatMap(({ call, command }) => (groups.has(groupOf(file, command)) ? [call] : []));
}
