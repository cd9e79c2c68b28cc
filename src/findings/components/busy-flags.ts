// Whether a run keeps a second one out, by a flag that it tests or that disables its controls.
import type { TSESTree } from "@typescript-eslint/utils";
import { coversPage, isBusyName, isHookName, isMenuTriggerName } from "../../models/conventions.ts";
import { viewRoleOf } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import {
  consumerOf,
  contains,
  enclosingRoutine,
  headOf,
  isCall,
  isFunction,
  literalOf,
  type Node,
  rootOf,
  targetsIn,
  unwrap,
} from "../../syntax/nodes.ts";
import { textOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import {
  attributeAround,
  type Control,
  elementsAround,
  isOfComponent,
  nameInMarkup,
  nameOfAttribute,
  nameOfElement,
} from "./controls.ts";
import { functionBehind, usesOfFunction } from "./functions.ts";
import { Run, type TimedStore, type Wait } from "./run.ts";
import { sourcesOf } from "./sources.ts";
import { calledName, declaratorOf, isSame, liesIn, originOf, roleOf, stateOf } from "./state.ts";
import { type Attribute, identifiersIn, type Tag, tagsAround, tagsOf } from "./template.ts";

/** What shows that a run is under way: the state that it sets before a wait and again after one, and the hooks that it waits for. */
function flagsOf(run: Run, wait: Wait): Node[] {
  const { file, stores } = run;
  const early = stores.filter(({ waits }) => waits.length <= wait.before.waits.length);
  const raised = early.filter(({ state, value, name, how }) => {
    const isSame = (other: TimedStore): boolean =>
      state ? other.state?.path === state.path : textOf(other.name) === textOf(name);
    const isLowered = stores.some(
      (other) =>
        other.waits.length > 0 && isSame(other) && sourcesOf(run, other.value).answers.length === 0 && !other.hasFailed,
    );
    return (
      literalOf(value) === true ||
      (typeof literalOf(value) === "string" && literalOf(value) !== "") ||
      (how !== "entry" && isLowered)
    );
  });
  const hooks = [...run.calls.keys(), consumerOf(run.code), ...usesOfFunction(file, run.code).map(consumerOf)].flatMap(
    (call) => {
      const head = isCall(call) ? headOf(call) : undefined;
      const isHook =
        head &&
        isHookName(calledName(originOf(file, head))) &&
        !roleOf(originOf(file, head)).state &&
        !roleOf(originOf(file, head)).derives;
      const isUsedForWork =
        isCall(call) && (!run.calls.has(call) || contains(wait.work, call) || contains(call, wait.node));
      const pattern = isHook && isUsedForWork ? declaratorOf(file, head)?.id : undefined;
      return pattern ? targetsIn(pattern).filter((name) => pattern === name || !isSame(file, name, head)) : [];
    },
  );
  return [...raised.map(({ name }) => name), ...hooks];
}

/** Where some flags are read, also through the variables that are worked out from them. */
function readsOfFlags(file: File, flags: readonly Node[]): { uses: Node[]; names: Set<string | undefined> } {
  const [all, uses] = [new Set(flags), [] as Node[]];
  for (const flag of all) {
    const isKey = flag.parent?.type === "Property" && flag.parent.parent.type === "ObjectExpression";
    const root = rootOf(flag);
    const name = nameInMarkup(flag) ?? "";
    const isVariable = !isKey && root.type === "Identifier" && root.name === name;
    const taken = (file.outline.survey.destructured.get(name) ?? []).flatMap((item) =>
      item.type === "Property" ? file.variables.referencesTo(item.value) : [],
    );
    for (const use of isVariable
      ? file.variables.referencesTo(root)
      : [...(file.outline.members.get(name) ?? []), ...taken]) {
      uses.push(use);
      let holder: Node | undefined = use;
      while (holder && !/Statement$|^JSX|^VariableDeclarator$/.test(holder.type)) holder = holder.parent;
      if (holder?.type === "VariableDeclarator" && holder.id.type === "Identifier" && !functionBehind(file, holder.id))
        all.add(holder.id);
    }
  }
  return { uses, names: new Set([...all].map(nameInMarkup)) };
}

function isCover({ openingElement: { name, attributes } }: TSESTree.JSXElement): boolean {
  const classes = attributes.filter((each) => each.type === "JSXAttribute" && nameOfAttribute(each) === "classname");
  return [name, ...classes].some((part) => coversPage(textOf(part)));
}

/** `{saving && <Backdrop />}` or `<Backdrop open={saving} />`. */
function showsCover(use: Node): boolean {
  const user = consumerOf(use);
  if (user?.type === "BinaryExpression" && literalOf(user.right) === true) return showsCover(user);
  const shown =
    user?.type === "LogicalExpression" && user.operator === "&&"
      ? unwrap(user.right)
      : attributeAround(use)?.parent.parent;
  return shown?.type === "JSXElement" && isCover(shown);
}

/** The code that a use of a flag disables or hides. */
function blockedBy(use: Node): Node | undefined {
  for (let node = use; node.parent && !isFunction(node); node = node.parent) {
    const { parent } = node;
    if (parent.type === "JSXAttribute") {
      const element = parent.parent.parent;
      // A component of the project may do anything with a flag that it is given.
      const isOpaque = isOfComponent(element) && !/^(class|style|title|label)/.test(nameOfAttribute(parent));
      return viewRoleOf(nameOfAttribute(parent)).disables || isOpaque || /^on/.test(nameOfAttribute(parent))
        ? element
        : undefined;
    }
    if (parent.type === "IfStatement") return parent.test === node ? enclosingRoutine(parent) : undefined;
    const isChoice =
      parent.type === "ConditionalExpression"
        ? parent.test === node
        : parent.type === "LogicalExpression" && parent.left === node;
    if (
      isChoice &&
      !attributeAround(parent) &&
      descendants(parent).some(({ type }) => type === "JSXAttribute") &&
      descendants(parent).some((each) => each.type === "JSXAttribute" && /^on/.test(nameOfAttribute(each)))
    )
      return parent;
  }
  return undefined;
}

/** Whether a control is an item of a menu that opens by one of some disabled elements. */
function isInClosedMenu({ event, element }: Control, disabled: readonly Control["element"][]): boolean {
  const opensMenuOf = (blocked: Control["element"]): boolean => {
    const around = elementsAround(blocked);
    // A trigger may wrap the button that is disabled.
    const trigger = around.slice(0, 2).findIndex((each) => isMenuTriggerName(nameOfElement(each)));
    return trigger >= 0 && elementsAround(element).some((each) => each === around[trigger + 1]);
  };
  return viewRoleOf(event).picks === true && disabled.some(opensMenuOf);
}

/** The names in those attributes that disable an element, or a button of its form. */
function wordsDisabling(file: File, { element }: Control): string[] {
  if (!("type" in element))
    return tagsOf(file)
      .flatMap((tag) => (tagsAround(tag).includes(element) ? tag.attributes : []))
      .flatMap(({ name, words }) => (viewRoleOf(name).disables ? words : []));
  return descendants(element).flatMap((node) =>
    node.type === "JSXAttribute" && node.value && viewRoleOf(nameOfAttribute(node)).disables
      ? identifiersIn(textOf(node.value))
      : [],
  );
}

/** `disabled={saving}`, where a parent, a store or a form's library sets `saving`. */
export function areDisabledFromOutside(file: File, controls: readonly Control[]): boolean {
  const { writes, survey } = file.outline;
  const isSetHere = (word: string): boolean =>
    writes.some(({ target }) => nameInMarkup(target) === word) ||
    survey.callers.has(`set${word.charAt(0).toUpperCase()}${word.slice(1)}`);
  const isOutside = (word: string): boolean => isBusyName(word) && !isSetHere(word);
  return controls.length > 0 && controls.every((control) => wordsDisabling(file, control).some(isOutside));
}

/**
 * Whether the user is kept from some controls during a wait. `perhaps`: a flag is raised, and disables other controls or
 * goes to code that we cannot see, or the controls go by a flag that others set.
 */
export function areDisabled(run: Run, wait: Wait, controls: readonly Control[]): "yes" | "perhaps" | "no" {
  const { file } = run;
  const flags = flagsOf(run, wait);
  const otherwise = (): "perhaps" | "no" => (areDisabledFromOutside(file, controls) ? "perhaps" : "no");
  if (flags.length === 0) return otherwise();
  const { uses, names } = readsOfFlags(file, flags);
  if (uses.some(showsCover)) return "yes";
  const blocked = uses.flatMap((use) => blockedBy(use) ?? []);
  const blocks = ({ name, words, isEvent }: Attribute, tag: Tag): boolean =>
    words.some((word) => names.has(word)) &&
    Boolean(viewRoleOf(name).disables ?? viewRoleOf(name).hides ?? (isOfComponent(tag) && !isEvent));
  const blockedTags = tagsOf(file).filter((tag) => tag.attributes.some((each) => blocks(each, tag)));
  const isBlocked = ({ element }: Control): boolean =>
    "type" in element
      ? blocked.some((node) => contains(node, element) || contains(element, node))
      : blockedTags.some((tag) => tagsAround(element).includes(tag) || tagsAround(tag).includes(element));
  const disabled = [...blocked.filter((node) => node.type === "JSXElement"), ...blockedTags];
  if (controls.length > 0 && controls.every((each) => isBlocked(each) || isInClosedMenu(each, disabled))) return "yes";
  return blocked.length + blockedTags.length > 0 || controls.length === 0 ? "perhaps" : otherwise();
}

/** `if (busy) return; busy = true`: a test before the wait, of something that the run then raises. */
export function isClaimed(run: Run, wait: Wait): boolean {
  const { file } = run;
  const raised = [
    ...wait.before.raised.map((flag) => stateOf(file, flag)),
    ...flagsOf(run, wait).map((flag) => run.stores.find(({ name }) => name === flag)?.state ?? stateOf(file, flag)),
  ];
  return wait.before.tests.some(({ node }) =>
    sourcesOf(run, node).reads.some(({ state }) => raised.some((flag) => flag && liesIn(state.path, flag.path))),
  );
}
