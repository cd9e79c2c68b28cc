// Whether what goes into a request can change while the request is under way.
import { isEventProperty } from "../../lower/spellings.ts";
import { isDelayingName, isSearchName, isUploadName } from "../../models/conventions.ts";
import { isSynchronousIterator } from "../../models/iterators.ts";
import { viewRoleOf } from "../../models/libraries.ts";
import { roleOfCallback } from "../../project/callbacks.ts";
import type { File } from "../../project/file.ts";
import {
  argumentsOf,
  consumerOf,
  enclosingRoutine,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  receiverOf,
  rootOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { textOf } from "../../syntax/sources.ts";
import { paceOfPath } from "./addresses.ts";
import { controlsChanging, controlsOf } from "./controls.ts";
import { fastest, type Pace, paceOf, paceOfMember, referencesIn } from "./pace.ts";
import { isImported } from "./parents.ts";
import type { Run } from "./run.ts";
import type { Read } from "./sources.ts";
import { sourcesOf } from "./sources.ts";
import type { Start } from "./starts.ts";
import { calledName, isThunk, makerOfState, originOf, overlap, roleOf, stateOf, thisHolderOf } from "./state.ts";
import { operatorsOf, sourceOfStream } from "./streams.ts";

const MAX_DEPTH = 5;

/** The paths that a list or a source stands for, with those of the values that they are worked out from. */
function pathsBehind(file: File, source: Node, depth = 0): string[] {
  return referencesIn(file, source).flatMap((reference) => {
    const origin = depth < MAX_DEPTH ? originOf(file, rootOf(reference)) : undefined;
    const isDerived = origin && (!isCall(origin) || roleOf(origin).derives);
    const inner = isDerived ? origin : file.variables.bindingOf(reference)?.fn;
    return [
      stateOf(file, reference)?.path ?? "",
      ...(inner && depth < MAX_DEPTH ? pathsBehind(file, inner, depth + 1) : []),
    ];
  });
}

function isWatched(file: File, start: Start, { node, state }: Read): boolean {
  const { source, code } = start;
  if (!source) return true;
  const key = watchedKeyOf(start);
  const watched =
    key !== undefined
      ? [`this@${thisHolderOf(code.type === "FunctionExpression" ? code.body : code)?.range[0]}.${key}`]
      : pathsBehind(file, source);
  return [state.path, ...pathsBehind(file, node)].some((own) => watched.some((path) => overlap(path, own)));
}

function isArgument(file: File, fn: Node, { state }: Read): boolean {
  const binding = file.variables.bindingOf(state.root);
  return binding?.home === fn && binding.variable.defs[0]?.type === "Parameter";
}

/** How soon a stream sends its next value. */
export function paceOfStream(file: File, stream: Node, depth = 0): Pace {
  const limits = operatorsOf(stream).map((operator) => roleOf(operator).limits);
  if (limits.includes("one")) return "never";
  const source = sourceOfStream(stream);
  const made = makerOfState(file, source);
  if (viewRoleOf(lastName(source)).input === "address") return paceOfPath(file);
  if (limits.includes("burst") || viewRoleOf(lastName(source)).isUserStream || roleOf(source).isUserStream)
    return "often";
  if (made && depth < MAX_DEPTH) return paceOfStream(file, made, depth + 1);
  if (!isCall(source)) return source.type === "MemberExpression" || source.type === "Identifier" ? "perhaps" : "never";
  // `combineLatest([a, b])`. Any other call is taken for a request, which answers once.
  const parts = receiverOf(source)
    ? []
    : argumentsOf(source).flatMap((each): (Node | null)[] =>
        each.type === "ArrayExpression" ? each.elements : [each],
      );
  const isCombined = /^(combineLatest|merge)$/.test(calledName(source) ?? "") && depth < MAX_DEPTH;
  return isCombined
    ? fastest(parts.map((part) => (part ? paceOfStream(file, unwrap(part), depth + 1) : "never")))
    : "never";
}

/** By its type, or else by its name. */
function isFile(file: File, { state: { root } }: Read): boolean {
  const declared = file.variables.bindingOf(root)?.variable.identifiers[0];
  const type = declared?.typeAnnotation;
  return type ? /\b(File|FileList|Blob)\b/.test(textOf(type)) : isUploadName(declared?.name);
}

/** A handler's argument changes often if it is what the user types or picks, or if the handler keeps it as the choice. */
function paceInHandler(run: Run, { code, call }: Start, read: Read): Pace {
  const { file } = run;
  const controls = controlsOf(file, code);
  const isChange = controls.some(({ event }) => viewRoleOf(event).event === "change");
  const creator = isFunction(code) && isThunk(file, code) ? enclosingRoutine(code) : code;
  // The handler of a row has that row for its argument.
  const home = file.variables.bindingOf(read.state.root)?.home;
  const isRow =
    home !== undefined && isSynchronousIterator(calledName(consumerOf(home)) ?? "") && isArgument(file, home, read);
  if (!isRow && !isArgument(file, creator, read)) {
    const isBound =
      read.state.age === "live" &&
      controlsChanging(file, read.node).some((a) => controls.some((b) => a.element === b.element));
    return isChange && isBound ? "often" : "never";
  }
  // What is handed to unknown code is mostly called back once.
  const isCallback =
    call !== undefined && !roleOf(call).makesThunk && roleOfCallback(file, call, undefined) !== "listener";
  const isKept =
    !isCallback &&
    run.stores.some(
      ({ waits, value, how, state }) =>
        waits.length === 0 &&
        how === "replaces" &&
        !run.stores.some((other) => other.waits.length > 0 && state && other.state?.path === state.path) &&
        sourcesOf(run, value).reads.some((each) => overlap(each.state.path, read.state.path)),
    );
  const holder = consumerOf(code);
  // Files are chosen in a dialog, one batch at a time, and read by an `onload`.
  const isUpload =
    (holder?.type === "AssignmentExpression" && isEventProperty(unwrap(holder.left))) ||
    roleOf(run.waits[0]?.work).readsBody === true ||
    isFile(file, read) ||
    run.waits.some(({ work }) => sourcesOf(run, work).nodes.some((node) => lastName(node) === "files"));
  const isDelayed = isDelayingName(calledName(consumerOf(code)));
  const isSearch = run.waits.some(({ work }) => isSearchName(isCall(work) ? textOf(work).slice(0, 80) : undefined));
  return (isChange || isKept || isDelayed || isSearch) && !isUpload ? "often" : "perhaps";
}

/** How soon a run can be followed by one that asks with another value in place of this read. */
export function paceOfInput(run: Run, start: Start, read: Read): Pace {
  const { file } = run;
  const isOwn = isArgument(file, start.code, read);
  switch (start.by) {
    case "once":
      return "never";
    case "handler":
      return paceInHandler(run, start, read);
    case "stream": {
      const isKept = run.stores.some(
        ({ waits, state }) => waits.length === 0 && state && overlap(state.path, read.state.path),
      );
      return start.source && (isOwn || isKept) ? paceOfStream(file, start.source) : "never";
    }
    case "change":
      if (isOwn) return isImported(file) && !start.call ? "perhaps" : "often";
      return read.state.root.type === "ThisExpression" || start.call ? paceOf(file, read.node) : "never";
    case "source":
      return isOwn || isWatched(file, start, read) ? paceOfWatched(file, start) : "never";
    default:
      return !isOwn && isWatched(file, start, read) ? paceOf(file, read.node) : "never";
  }
}

/** The path of the state that a watcher among Vue's options, or a `$watch`, names. */
function watchedKeyOf({ source }: Start): string | undefined {
  const key = literalOf(source) ?? (source?.parent?.type === "Property" ? lastName(source) : undefined);
  return typeof key === "string" ? key : undefined;
}

/** Nobody watches what never changes. */
function paceOfWatched(file: File, start: Start): Pace {
  const { source, code } = start;
  const key = watchedKeyOf(start);
  if (key !== undefined) return paceOfMember(file, thisHolderOf(isFunction(code) ? code.body : code), key.split("."));
  return fastest(["perhaps", ...(source ? referencesIn(file, source) : []).map((each) => paceOf(file, each))]);
}
