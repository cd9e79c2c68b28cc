// Whether what goes into a request can change while the request is under way.
import { isDelayingName, isHookName, isSearchName, isSessionName } from "../../models/conventions.ts";
import { apiNamed, viewRoleOf } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import {
  argumentOf,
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
import { functionsAround } from "../../syntax/routines.ts";
import { textOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { controlsChanging, controlsOf } from "./controls.ts";
import type { Run } from "./run.ts";
import { operatorsOf, sourceOfStream } from "./run.ts";
import type { Read } from "./sources.ts";
import { sourcesOf } from "./sources.ts";
import type { Start } from "./starts.ts";
import {
  calledName,
  declaratorOf,
  isSingleFile,
  isThunk,
  makerOfState,
  originOf,
  overlap,
  pairOf,
  roleOf,
  type State,
  stateOf,
  takenKeyOf,
  thisHolderOf,
} from "./state.ts";

/** `often`: the user changes it on this page. `perhaps`: it comes from code that we cannot see. */
export type Pace = "often" | "perhaps" | "never";

const MAX_DEPTH = 5;

function fastest(paces: readonly Pace[]): Pace {
  return paces.includes("often") ? "often" : paces.includes("perhaps") ? "perhaps" : "never";
}

/** The longest references in an expression, such as `props.user.id`. */
function referencesIn(file: File, expression: Node): Node[] {
  const isReference = (node: Node): boolean => node.type !== "ThisExpression" && stateOf(file, node) !== undefined;
  return descendants(expression, (node) => !isReference(node)).filter(isReference);
}

/** State that is set by an effect, or with an answer, is loaded and not chosen. */
function paceOfSetter(file: File, setter: Node): Pace {
  return fastest(
    file.variables.referencesTo(setter).map((use): Pace => {
      const around = functionsAround(use);
      const effect = around.map(consumerOf).find((call) => roleOf(call).reruns);
      const list = isCall(effect) ? argumentOf(effect, 1) : undefined;
      const isListener = around.some((fn) =>
        /^(listener|interval|timer)$/.test(apiNamed(calledName(consumerOf(fn))).runs ?? ""),
      );
      if (effect && !isListener)
        return list?.type === "ArrayExpression" && list.elements.length === 0 ? "never" : "perhaps";
      return around[0]?.async ? "perhaps" : "often";
    }),
  );
}

/** How soon a value that a component reads can be another. */
export function paceOf(file: File, reference: Node, depth = 0): Pace {
  const state = stateOf(file, reference);
  if (!state || depth > MAX_DEPTH) return "never";
  const names = state.path.split(/@\d+|\./).slice(1);
  const isSession = [
    ...names,
    file.variables.bindingOf(state.root)?.variable.identifiers[0]?.parent.type === "Property"
      ? takenKeyOf(file, state.root)
      : undefined,
  ].some(isSessionName);
  const pace = paceOfRoot(file, state, depth);
  return isSession && pace === "often" ? "perhaps" : pace;
}

function paceOfRoot(file: File, state: State, depth: number): Pace {
  const { root, path } = state;
  if (root.type === "ThisExpression") return "often";
  const binding = file.variables.bindingOf(root);
  if (viewRoleOf(lastName(root)).input === "address" && (!binding || binding.imported)) return "often";
  if (!binding) return isSingleFile(file) && lastName(root)?.startsWith("$") ? "perhaps" : "never";
  if (binding.imported || binding.fn || path.includes(".current")) return "never";
  if (binding.variable.defs[0]?.type === "Parameter") return "often";
  const pair = pairOf(file, root);
  if (pair && roleOf(pair.call).state) return paceOfSetter(file, pair.setter);
  const origin = originOf(file, root);
  const role = roleOf(origin);
  if (role.state) return role.state === "hidden" ? "never" : "often";
  if (role.input) return role.input === "copy" ? "perhaps" : "often";
  const declaration = declaratorOf(file, root)?.parent;
  if (binding.home.type === "Program" && !role.derives) {
    const isProp = declaration?.parent.type === "ExportNamedDeclaration";
    const isBound = binding.reassigned || controlsChanging(file, root).length > 0;
    if (isSingleFile(file) && declaration?.kind === "let" && (isProp || isBound)) return "often";
    if (!isSingleFile(file)) return "never";
  }
  if (!origin) return binding.reassigned ? "perhaps" : "never";
  const name = calledName(origin);
  const inner = fastest(referencesIn(file, origin).map((each) => paceOf(file, each, depth + 1)));
  // What another hook gives may be the user's choice, but is mostly the session or something loaded.
  const isOpaque = isHookName(name) && !role.derives && !isDelayingName(name);
  return isOpaque ? "perhaps" : inner;
}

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

function isWatched(file: File, { source, code }: Start, { node, state }: Read): boolean {
  if (!source) return true;
  const key = literalOf(source) ?? (source.parent?.type === "Property" ? lastName(source) : undefined);
  const watched =
    typeof key === "string"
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

/** A handler's argument changes often if it is what the user types or picks, or if the handler keeps it as the choice. */
function paceInHandler(run: Run, { code }: Start, read: Read): Pace {
  const { file } = run;
  const controls = controlsOf(file, code);
  const isChange = controls.some(({ event }) => viewRoleOf(event).event === "change");
  const creator = isFunction(code) && isThunk(file, code) ? enclosingRoutine(code) : code;
  if (!isArgument(file, creator, read)) {
    const isBound =
      read.state.age === "live" &&
      controlsChanging(file, read.node).some((a) => controls.some((b) => a.element === b.element));
    return isChange && isBound ? "often" : "never";
  }
  const isKept = run.stores.some(
    ({ waits, value, how, state }) =>
      waits.length === 0 &&
      how === "replaces" &&
      !run.stores.some((other) => other.waits.length > 0 && state && other.state?.path === state.path) &&
      sourcesOf(run, value).reads.some((each) => overlap(each.state.path, read.state.path)),
  );
  const isUpload = run.waits.some(({ work }) => sourcesOf(run, work).nodes.some((node) => lastName(node) === "files"));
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
      return isOwn || read.state.root.type === "ThisExpression" ? (isOwn ? "often" : paceOf(file, read.node)) : "never";
    case "source":
      return isOwn || isWatched(file, start, read) ? paceOfWatched(file, start) : "never";
    default:
      return !isOwn && isWatched(file, start, read) ? paceOf(file, read.node) : "never";
  }
}

/** Nobody watches what never changes. */
function paceOfWatched(file: File, { source }: Start): Pace {
  const references = source && source.parent?.type !== "Property" ? referencesIn(file, source) : [];
  return references.length === 0 || references.some((each) => paceOf(file, each) === "often") ? "often" : "perhaps";
}
