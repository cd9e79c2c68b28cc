// The controls that call a handler, and whether the user can reach them while it waits.
import type { TSESTree } from "@typescript-eslint/utils";
import { isListenerName } from "../../models/conventions.ts";
import { viewRoleOf } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { enclosingRoutine, isCall, lastName, type Node, rootOf, unwrap } from "../../syntax/nodes.ts";
import { textOf } from "../../syntax/sources.ts";
import { nameOfHandler, usesOfFunction } from "./functions.ts";
import { pairOf } from "./state.ts";
import type { Tag } from "./template.ts";
import { type Attribute, tagsAround, tagsOf } from "./template.ts";

export interface Control {
  /** In lower case, without `on`. */
  readonly event: string;
  readonly element: TSESTree.JSXElement | Tag;
}

export function nameOfAttribute({ name }: TSESTree.JSXAttribute): string {
  return name.type === "JSXIdentifier" ? name.name.toLowerCase() : "";
}

export function attributeAround(use: Node): TSESTree.JSXAttribute | undefined {
  let node: Node | undefined = use;
  while (node && node.type !== "JSXAttribute" && node.type !== "JSXElement") node = node.parent;
  return node?.type === "JSXAttribute" ? node : undefined;
}

export function nameOfElement(element: Control["element"]): string {
  return "type" in element ? textOf(element.openingElement.name) : element.name;
}

/** As opposed to an element of the browser. */
export function isOfComponent(element: Control["element"]): boolean {
  return /[A-Z-]/.test(nameOfElement(element));
}

/** An element, and then those around it in its file. */
export function elementsAround(element: Control["element"]): Control["element"][] {
  if (!("type" in element)) return tagsAround(element);
  const around = [element];
  for (let node: Node | undefined = element.parent; node; node = node.parent)
    if (node.type === "JSXElement") around.push(node);
  return around;
}

/** `v-model` and `bind:value`. */
export function bindsBothWays(attribute: string): boolean {
  return viewRoleOf(attribute.split(":")[0]).binds === true && !attribute.endsWith(":this");
}

function controlsAt(file: File, uses: readonly Node[], name: string | undefined): Control[] {
  const inCode = uses.flatMap((use): Control[] => {
    const attribute = attributeAround(use);
    const element = attribute?.parent.parent;
    return attribute && element ? [{ event: nameOfAttribute(attribute).replace(/^on/, ""), element }] : [];
  });
  const inMarkup = tagsOf(file).flatMap((element) =>
    element.attributes.flatMap((each) =>
      // A handler may also be handed over as a prop.
      each.words.includes(name ?? "") && (each.isEvent || isListenerName(each.name))
        ? [{ event: each.name, element }]
        : [],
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
  const binds = ({ name: key, isEvent }: Attribute): boolean => isEvent || bindsBothWays(key);
  return tagsOf(file).flatMap((element) =>
    element.attributes.some((each) => binds(each) && each.words.includes(name ?? ""))
      ? [{ event: "change", element }]
      : [],
  );
}

/** A template reads a box without its `value`. */
export function nameInMarkup(reference: Node): string | undefined {
  const node = unwrap(reference);
  if (isCall(node)) return nameInMarkup(node.callee);
  return node.type === "MemberExpression" && lastName(node) === "value" ? lastName(node.object) : lastName(node);
}
