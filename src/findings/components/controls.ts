// The controls that call a handler, and whether the user can reach them while it waits.
import type { TSESTree } from "@typescript-eslint/utils";
import { isConfirmingName, isDialogName, isDialogProp, isHookName } from "../../models/conventions.ts";
import { viewRoleOf } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import {
  consumerOf,
  contains,
  enclosingRoutine,
  headOf,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  rootOf,
  targetsIn,
  unwrap,
} from "../../syntax/nodes.ts";
import { textOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { functionBehind, nameOfHandler, usesOfFunction } from "./functions.ts";
import type { Run, TimedStore, Wait } from "./run.ts";
import { sourcesOf } from "./sources.ts";
import { calledName, declaratorOf, isSame, liesIn, originOf, pairOf, roleOf, stateOf } from "./state.ts";
import type { Tag } from "./template.ts";
import { type Attribute, conditionWordsOf, tagsOf } from "./template.ts";

export interface Control {
  /** In lower case, without `on`. */
  readonly event: string;
  readonly element: TSESTree.JSXElement | Tag;
}

function nameOfAttribute({ name }: TSESTree.JSXAttribute): string {
  return name.type === "JSXIdentifier" ? name.name.toLowerCase() : "";
}

function attributeAround(use: Node): TSESTree.JSXAttribute | undefined {
  let node: Node | undefined = use;
  while (node && node.type !== "JSXAttribute" && node.type !== "JSXElement") node = node.parent;
  return node?.type === "JSXAttribute" ? node : undefined;
}

function controlsAt(file: File, uses: readonly Node[], name: string | undefined): Control[] {
  const inCode = uses.flatMap((use): Control[] => {
    const attribute = attributeAround(use);
    const element = attribute?.parent.parent;
    return attribute && element ? [{ event: nameOfAttribute(attribute).replace(/^on/, ""), element }] : [];
  });
  const inMarkup = tagsOf(file).flatMap((element) =>
    element.attributes.flatMap((each) =>
      each.isEvent && each.words.includes(name ?? "") ? [{ event: each.name, element }] : [],
    ),
  );
  return [...inCode, ...inMarkup];
}

export function controlsOf(file: File, handler: Node): Control[] {
  return controlsAt(file, usesOfFunction(file, handler), nameOfHandler(handler));
}

/** The controls that write a piece of state: through its setter, or by a two-way binding. */
export function controlsChanging(file: File, reference: Node): Control[] {
  const setter = pairOf(file, rootOf(reference))?.setter;
  if (setter)
    return file.variables
      .referencesTo(setter)
      .flatMap((use) =>
        attributeAround(use) ? controlsAt(file, [use], undefined) : controlsOf(file, enclosingRoutine(use)),
      );
  const name = nameInMarkup(reference);
  const binds = ({ name: key, isEvent }: Attribute): boolean => isEvent || /^(vmodel|bind:|ngmodel)/.test(key);
  return tagsOf(file).flatMap((element) =>
    element.attributes.some((each) => binds(each) && each.words.includes(name ?? ""))
      ? [{ event: "change", element }]
      : [],
  );
}

/** A template reads a box without its `value`. */
function nameInMarkup(reference: Node): string | undefined {
  const node = unwrap(reference);
  if (isCall(node)) return nameInMarkup(node.callee);
  return node.type === "MemberExpression" && lastName(node) === "value" ? lastName(node.object) : lastName(node);
}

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

/** The code that a use of a flag disables or hides. */
function blockedBy(use: Node): Node | undefined {
  for (let node = use; node.parent && !isFunction(node); node = node.parent) {
    const { parent } = node;
    if (parent.type === "JSXAttribute") {
      const element = parent.parent.parent;
      // A component of the project may do anything with a flag that it is given.
      const isOpaque =
        !/^[a-z]/.test(textOf(parent.parent.name)) && !/^(class|style|title|label)/.test(nameOfAttribute(parent));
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

function isWithinTag(inner: Tag | undefined, outer: Tag): boolean {
  return inner !== undefined && (inner === outer || isWithinTag(inner.parent, outer));
}

/**
 * Whether the user is kept from some controls during a wait. `perhaps`: a flag is raised, and disables other controls or
 * goes to code that we cannot see.
 */
export function areDisabled(run: Run, wait: Wait, controls: readonly Control[]): "yes" | "perhaps" | "no" {
  const { file } = run;
  const flags = flagsOf(run, wait);
  if (flags.length === 0) return "no";
  const { uses, names } = readsOfFlags(file, flags);
  const blocked = uses.flatMap((use) => blockedBy(use) ?? []);
  const blocks = ({ name, words, isEvent }: Attribute, tag: Tag): boolean =>
    words.some((word) => names.has(word)) &&
    (viewRoleOf(name).disables === true ||
      /^(vif|vshow|velseif|ngif)$/.test(name) ||
      (/[A-Z-]/.test(tag.name) && !isEvent));
  const blockedTags = tagsOf(file).filter((tag) => tag.attributes.some((each) => blocks(each, tag)));
  const isBlocked = ({ element }: Control): boolean =>
    "type" in element
      ? blocked.some((node) => contains(node, element) || contains(element, node))
      : blockedTags.some((tag) => isWithinTag(element, tag) || isWithinTag(tag, element));
  if (controls.length > 0 && controls.every(isBlocked)) return "yes";
  const mayBlock = blocked.length + blockedTags.length > 0 || conditionWordsOf(file).some((word) => names.has(word));
  return mayBlock || controls.length === 0 ? "perhaps" : "no";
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

/** Whether the user has to pass a dialog for each run, which mostly takes longer than the last one's request. */
export function isBehindDialog({ file, code, calls }: Run): boolean {
  const isOfDialog = ({ event, element }: Control): boolean =>
    isDialogName(event) || isDialogName("type" in element ? textOf(element.openingElement.name) : element.name);
  const controls = controlsOf(file, code);
  const holder = consumerOf(code);
  const key = holder?.type === "Property" ? lastName(holder.key)?.toLowerCase() : undefined;
  return (
    (controls.length > 0 && controls.every(isOfDialog)) ||
    isDialogProp(key) ||
    key === "onconfirm" ||
    [holder, ...calls.keys()].some((call) => isCall(call) && isConfirmingName(lastName(call.callee)))
  );
}
