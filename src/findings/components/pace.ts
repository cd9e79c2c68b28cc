// How soon a value that a component reads can be another, while the component stays on the page.
import { isChoiceName, isDelayingName, isHookName, isOverlayName, isSessionName } from "../../models/conventions.ts";
import { isSynchronousIterator } from "../../models/iterators.ts";
import { apiNamed, viewRoleOf } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import {
  argumentOf,
  callOf,
  consumerOf,
  contains,
  isCall,
  isFunction,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  propertyOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";
import { textOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { paceOfAddress } from "./addresses.ts";
import { controlsChanging, controlsOf, nameOfAttribute } from "./controls.ts";
import { usesOfFunction } from "./functions.ts";
import type { Passed } from "./parents.ts";
import { isImported, isOpenToAnyUse, isPage, nameOfComponent, passedTo } from "./parents.ts";
import { storesOf } from "./setters.ts";
import type { State } from "./state.ts";
import {
  calledName,
  declaratorOf,
  isSingleFile,
  memberNamed,
  originOf,
  overlap,
  pairOf,
  roleOf,
  stateOf,
  takenKeyOf,
  thisHolderOf,
} from "./state.ts";
import { identifiersIn, markupOf } from "./template.ts";

/** `often`: the user changes it on this page. `perhaps`: it is loaded, or comes from code that we cannot see. */
export type Pace = "often" | "perhaps" | "never";

const MAX_DEPTH = 8;

export function fastest(paces: readonly Pace[]): Pace {
  return paces.includes("often") ? "often" : paces.includes("perhaps") ? "perhaps" : "never";
}

/** The longest references in an expression, such as `props.user.id`. */
export function referencesIn(file: File, expression: Node): Node[] {
  const isReference = (node: Node): boolean => node.type !== "ThisExpression" && stateOf(file, node) !== undefined;
  return descendants(expression, (node) => !isReference(node)).filter(isReference);
}

/** State that is set by an effect, or with an answer, is loaded and not chosen. */
function paceOfWrite(file: File, write: Node): Pace {
  // A hook that is given the setter mostly stores what it loads.
  if (!callOf(write) && isHookName(calledName(consumerOf(write)))) return "perhaps";
  const around = functionsAround(write);
  const controls = around[0] ? controlsOf(file, around[0]) : [];
  if (controls.length > 0 && controls.every(({ event }) => viewRoleOf(event).event === "leave")) return "perhaps";
  const calls = around.map(consumerOf);
  const roles = calls.map((call) => apiNamed(calledName(call)).runs);
  const isLate = around[0] && file.outline.summaryOf(around[0]).waits.some((end) => end <= write.range[1]);
  if (isLate || roles[0] === "then") return "perhaps";
  if (roles.some((role) => role === "listener" || role === "interval" || role === "timer")) return "often";
  const effect = calls.find((call) => roleOf(call).reruns ?? roleOf(call).lifecycle);
  const list = isCall(effect) ? argumentOf(effect, 1) : undefined;
  const isOnce =
    roleOf(effect).lifecycle === "once" || (list?.type === "ArrayExpression" && list.elements.length === 0);
  return isOnce ? "never" : effect ? "perhaps" : "often";
}

function empties(setter: Node): boolean {
  const call = callOf(setter);
  const value = call && argumentOf(call, 0);
  return value !== undefined && (literalOf(value) === null || lastName(value) === "undefined");
}

function paceOfSetter(file: File, setter: Node): Pace {
  const isListed = (use: Node): boolean =>
    consumerOf(use)?.type === "ArrayExpression" && isCall(consumerOf(consumerOf(use) as Node));
  const isHandedDown = (use: Node): boolean => {
    const attribute = consumerOf(use)?.parent;
    return attribute?.type === "JSXAttribute" && !nameOfAttribute(attribute).startsWith("on");
  };
  const uses = file.variables.referencesTo(setter).filter((use) => !isListed(use));
  // State that is only ever emptied has nothing to ask for.
  if (uses.length > 0 && uses.every(empties)) return "never";
  const own = fastest(uses.filter((use) => !isHandedDown(use)).map((use) => paceOfWrite(file, use)));
  // A child that is given the setter of loaded state mostly stores what it has saved.
  return own === "never" && uses.some(isHandedDown) ? "often" : own;
}

/** State that the file never writes is there for a template or a caller to write. */
function paceOfOwn(file: File, name: Node): Pace {
  const variable = file.variables.bindingOf(name)?.variable;
  const writes = (variable?.references ?? []).flatMap(({ identifier, init }) => {
    let target: Node = identifier;
    for (let user = consumerOf(target); user?.type === "MemberExpression"; user = consumerOf(target)) target = user;
    const user = init ? undefined : consumerOf(target);
    const isWrite =
      user?.type === "UpdateExpression" || (user?.type === "AssignmentExpression" && unwrap(user.left) === target);
    return isWrite ? [user] : [];
  });
  if (controlsChanging(file, name).length > 0) return "often";
  if (writes.length > 0) return fastest(writes.map((write) => paceOfWrite(file, write)));
  return isSingleFile(file) && !originOf(file, name)?.type.startsWith("Call") ? "never" : "often";
}

/** `component` is nothing for the one that a whole file is. */
function paceOfProp(file: File, component: Node | undefined, key: string | undefined, depth: number, index = 0): Pace {
  const passed = passedTo(file, component, key, index);
  // A router makes a page anew. What only passes a value on is no more than a page, unless others can import it.
  if (!passed)
    return (file === file.project.linted && !isPage(file)) || file.project.neighbours.isPublic(file.module)
      ? "often"
      : "perhaps";
  const isOften = (use: Passed): boolean =>
    use?.values
      .flatMap((value) => referencesIn(use.file, value))
      .some((each) => paceOf(use.file, each, depth + 2, true) === "often") === true;
  return passed.some(isOften) ? "often" : "perhaps";
}

/** Whether a control sets a key of a class's state, in its handler or in a method that this calls. */
function isSetByControl(file: File, holder: Node, key: string | undefined): boolean {
  const path = `this@${holder.range[0]}.state${key === undefined ? "" : `.${key}`}`;
  const isHandler = (fn: Node): boolean => controlsOf(file, fn).length > 0;
  return descendants(holder)
    .filter((node) => roleOf(node).writes === "fields")
    .filter((call) => storesOf(file, call).some(({ state }) => state && overlap(state.path, path)))
    .flatMap(functionsAround)
    .some((fn) => isHandler(fn) || usesOfFunction(file, fn).flatMap(functionsAround).some(isHandler));
}

/** A signal that a component and its template only read is set from outside, as an input is. */
function isOnlyRead(file: File, name: string): boolean {
  const markup = markupOf(file);
  const words = markup.split(/(?<![\w$])(?=[\w$])/);
  return (
    markup !== "" &&
    (file.outline.members.get(name) ?? []).every((member) => callOf(member)?.arguments.length === 0) &&
    words.every((word) => identifiersIn(word)[0] !== name || word.startsWith(`${name}(`))
  );
}

/** A member of `this`, by the keys that lead to it. */
export function paceOfMember(
  file: File,
  holder: Node | undefined,
  [first = "", second]: readonly string[],
  depth = 0,
  isInParent = false,
): Pace {
  if (!holder) return "perhaps";
  if (holder.type === "ObjectExpression") {
    const props = propertyOf(holder, "props");
    if (props && identifiersIn(textOf(props)).includes(first)) return paceOfProp(file, undefined, first, depth);
    const getter = propertyOf(propertyOf(holder, "computed"), first);
    if (!getter || depth > MAX_DEPTH) return first === "$store" ? "perhaps" : "often";
    return fastest(["perhaps", ...referencesIn(file, getter).map((each) => paceOf(file, each, depth + 1))]);
  }
  if (first === "props") return paceOfProp(file, holder, second, depth);
  const made = roleOf(memberNamed(holder, first));
  if (first === "state") return !isInParent || isSetByControl(file, holder, second) ? "often" : "perhaps";
  if (made.state === "signal" && !isOnlyRead(file, first)) return "often";
  // Angular's parents are in templates that we do not read.
  return isImported(file) ? "perhaps" : "often";
}

/** A dialog is closed before the page behind it can give it something else. */
function isInOverlay(file: File, component: Node): boolean {
  const name = nameOfComponent(component);
  return isOverlayName(name) && !isHookName(name) && !isOpenToAnyUse(file);
}

function paceOfVariable(file: File, state: State, keys: readonly string[], depth: number, isInParent: boolean): Pace {
  const { root } = state;
  const binding = file.variables.bindingOf(root);
  if (viewRoleOf(lastName(root)).input === "address" && (!binding || binding.imported))
    return paceOfAddress(file, state, keys, undefined, isInParent);
  if (!binding) return isSingleFile(file) && lastName(root)?.startsWith("$") ? "perhaps" : "never";
  if (binding.imported || binding.fn || keys.includes("current")) return "never";
  const [definition] = binding.variable.defs;
  const isTaken = definition !== undefined && /^(Property|AssignmentPattern)$/.test(definition.name.parent.type);
  const key = isTaken ? takenKeyOf(file, root) : keys[0];
  if (definition?.type === "Parameter" && isFunction(binding.home)) {
    if (isSynchronousIterator(calledName(consumerOf(binding.home)) ?? "")) return "perhaps";
    const index = binding.home.params.findIndex((parameter) => contains(parameter, definition.name));
    if (isTaken && isSessionName(key)) return "perhaps";
    if (isInOverlay(file, binding.home)) return "perhaps";
    return paceOfProp(
      file,
      viewRoleOf(nameOfRoutine(binding.home)).setsUp ? undefined : binding.home,
      key,
      depth,
      index,
    );
  }
  const pair = pairOf(file, root);
  // Of a parent's state, only that counts which one of its own controls sets.
  if (pair && isInParent && controlsChanging(file, root).length === 0) return "perhaps";
  if (pair && roleOf(pair.call).state) return paceOfSetter(file, pair.setter);
  const origin = originOf(file, root);
  const role = roleOf(origin);
  const declaration = declaratorOf(file, root)?.parent;
  const isTopLet = binding.home.type === "Program" && isSingleFile(file) && declaration?.kind === "let";
  if (role.input === "props") return paceOfProp(file, undefined, key, depth);
  if (isTopLet && declaration.parent.type === "ExportNamedDeclaration")
    return paceOfProp(file, undefined, binding.variable.name, depth);
  if (role.input === "address") return paceOfAddress(file, state, keys, origin, isInParent);
  // Without its setter, the value of a pair stays what it started as.
  if (role.state === "hidden" || (role.state === "pair" && declaratorOf(file, root)?.id.type === "ArrayPattern"))
    return "never";
  if (role.state ?? (isTopLet && !role.derives)) return paceOfOwn(file, root);
  if (!origin) return binding.reassigned ? "perhaps" : "never";
  // What another hook gives may be the user's choice, but is mostly the session or something loaded.
  const name = calledName(origin);
  if (isHookName(name) && !role.derives && !isDelayingName(name))
    return isChoiceName(textOf(origin) + key) &&
      isCall(origin) &&
      origin.arguments.some(isFunction) &&
      !isInOverlay(file, binding.home)
      ? "often"
      : "perhaps";
  return fastest(referencesIn(file, origin).map((each) => paceOf(file, each, depth + 1, isInParent)));
}

export function paceOf(file: File, reference: Node, depth = 0, isInParent = false): Pace {
  const state = stateOf(file, reference);
  if (!state) return "never";
  if (depth > MAX_DEPTH) return "perhaps";
  const keys = state.path.split(".").slice(1);
  // `query.get("page")`
  const asked = keys.at(-1) === "get" ? literalOf(callOf(reference)?.arguments[0]) : undefined;
  if (typeof asked === "string") keys.push(asked);
  const pace =
    state.root.type === "ThisExpression"
      ? paceOfMember(file, thisHolderOf(state.root), keys, depth, isInParent)
      : paceOfVariable(file, state, keys, depth, isInParent);
  return pace === "often" && keys.some(isSessionName) ? "perhaps" : pace;
}
