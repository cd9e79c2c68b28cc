// What the rest of a project gives to a component or a hook.
import type { TSESTree } from "@typescript-eslint/utils";
import { isDialogProp, isPagePath, isTestFileName } from "../../models/conventions.ts";
import { callsNamed } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  argumentOf,
  type CallNode,
  consumerOf,
  isCall,
  isFunction,
  lastName,
  type Node,
  propertyOf,
  receiverOf,
  targetsIn,
} from "../../syntax/nodes.ts";
import { textOf, topLevelOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { isSame, isSingleFile } from "./state.ts";
import type { Tag } from "./template.ts";
import { plainName, tagsOf } from "./template.ts";

/** What one use passes. Nothing where the value cannot change under a mounted child, or cannot be seen. */
export type Passed = { readonly file: File; readonly values: readonly Node[] } | undefined;

const MAX_PARENTS = 8;

function kebab(name: string): string {
  return name.replace(/\B[A-Z]/g, "-$&").toLowerCase();
}

/** The other files that may use a component. A Vue or Svelte one may be imported by its framework, for its name alone. */
function usersOf(file: File, name: string): { files: File[]; isUsed: boolean } {
  const { neighbours } = file.project;
  const own = neighbours.pathOf(file.module);
  const importers = neighbours.importersOf(own) ?? [];
  const spellings = isSingleFile(file) ? [`<${name}`, `<${kebab(name)}`] : [name];
  const isBarrel = (path: string): boolean => /^export (\*|\{[^}]*\}) from/m.test(neighbours.textAt(path));
  const isHidden = importers.length === 0 ? isSingleFile(file) : importers.some(isBarrel);
  const named = isHidden ? spellings.flatMap((word) => neighbours.filesWithWord(word, MAX_PARENTS) ?? []) : [];
  const paths = [...new Set([...importers, ...named])].filter((path) => path !== own && !isTestFileName(path));
  const files = paths.slice(0, MAX_PARENTS).flatMap((path) => {
    const module = spellings.some((word) => neighbours.textAt(path).includes(word)) && neighbours.moduleAt(path);
    return module && module.source.scopeManager ? [file.project.fileOf(module)] : [];
  });
  return { files, isUsed: paths.length > 0 };
}

/** Whether another file of the project imports this one. */
export function isImported(file: File): boolean {
  const { neighbours } = file.project;
  return (neighbours.importersOf(neighbours.pathOf(file.module)) ?? []).some((path) => !isTestFileName(path));
}

/** A file that a router makes a page of. */
export function isPage({ project: { neighbours }, module }: File): boolean {
  return isPagePath(neighbours.pathOf(module)?.replaceAll("\\", "/"));
}

/** Whether code that we cannot see may use a file's components in any way. */
export function isOpenToAnyUse(file: File): boolean {
  return file.project.neighbours.isPublic(file.module) || (!isImported(file) && !isPage(file));
}

function stemOf({ project, module }: File): string | undefined {
  return /([\w-]+)\.\w+$/.exec(project.neighbours.pathOf(module) ?? "")?.[1];
}

/** The calls that parents make of a method of the component that a file is, through a ref. */
export function callsByParents(file: File, method: string): CallNode[] {
  const name = isSingleFile(file) ? stemOf(file) : undefined;
  return (name === undefined ? [] : usersOf(file, name).files)
    .flatMap((user) => callsNamed(user, method))
    .filter((call) => (receiverOf(call)?.type ?? "ThisExpression") !== "ThisExpression");
}

/** A child with a `key` is made anew for another value, and a dialog is closed before it gets one. */
function isReplaced(attributes: readonly string[]): boolean {
  return attributes.some((name) => name === "key" || isDialogProp(name));
}

/** `{picked && <Details id={picked.id} />}` is mostly left before another is picked. */
function isShownFor(file: File, element: Node, value: Node): boolean {
  const names = descendants(value).filter(({ type }) => type === "Identifier");
  for (let node = element; node.parent && !isFunction(node); node = node.parent) {
    const { parent } = node;
    const test = "test" in parent ? parent.test : parent.type === "LogicalExpression" ? parent.left : undefined;
    if (test && descendants(test).some((tested) => names.some((name) => isSame(file, name, tested)))) return true;
  }
  return false;
}

function passedInJsx(file: File, element: TSESTree.JSXOpeningElement, key: string): Passed {
  const { attributes } = element;
  const named = attributes.flatMap((each) => (each.type === "JSXAttribute" ? [each] : []));
  const value = named.find(({ name }) => textOf(name) === key)?.value;
  return value && !isShownFor(file, element, value) && !isReplaced(named.map(({ name }) => textOf(name).toLowerCase()))
    ? { file, values: [value] }
    : undefined;
}

function passedInMarkup(file: File, { attributes }: Tag, key: string): Passed {
  const words = attributes.find(({ name }) => name.replace(/^bind:/, "") === plainName(key))?.words ?? [];
  const declared = topLevelOf(file.source)
    .map((node) => (node.type === "ExportNamedDeclaration" ? node.declaration : node))
    .flatMap((node) => (node?.type === "VariableDeclaration" ? node.declarations : []))
    .flatMap(({ id }) => targetsIn(id));
  const values = declared.filter((name) => lastName(name) === words[0]);
  return isReplaced(attributes.map(({ name, isEvent }) => (isEvent ? `on${name}` : name)))
    ? undefined
    : { file, values };
}

const elementsIn = memoized((file: File) =>
  descendants(file.source.ast).filter((node) => node.type === "JSXOpeningElement"),
);

/** The name of a component or a hook, also behind `memo` and the like. */
export function nameOfComponent(component: Node): string | undefined {
  const user = consumerOf(component);
  const own = "id" in component && component.id ? lastName(component.id) : undefined;
  return user?.type === "VariableDeclarator" ? lastName(user.id) : isCall(user) ? (nameOfComponent(user) ?? own) : own;
}

/**
 * What each use passes for a prop, or for a hook's parameter at `index`. Nothing if the project shows no use, so that any
 * is possible. `component` is a function or a class, or nothing for the component that a whole file is.
 */
export function passedTo(
  file: File,
  component: Node | undefined,
  key: string | undefined,
  index = 0,
): Passed[] | undefined {
  const name = component ? nameOfComponent(component) : stemOf(file);
  if (name === undefined) return isImported(file) ? [] : undefined;
  const { files, isUsed } = usersOf(file, name);
  const passed = [file, ...files].flatMap((user): Passed[] => {
    if (!component)
      return tagsOf(user).flatMap((tag) =>
        plainName(tag.name) === plainName(name) ? [passedInMarkup(user, tag, key ?? "")] : [],
      );
    const elements = user.source.text.includes(`<${name}`)
      ? elementsIn(user).filter((each) => textOf(each.name) === name)
      : [];
    return [
      ...elements.map((element) => passedInJsx(user, element, key ?? "")),
      ...callsNamed(user, name).map((call): Passed => {
        const argument = argumentOf(call, index);
        const value = propertyOf(argument, key ?? "") ?? argument;
        return value && { file: user, values: [value] };
      }),
    ];
  });
  return passed.length > 0 || isUsed ? passed : undefined;
}
