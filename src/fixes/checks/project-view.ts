// What the rest of the project does with the code that an edit changes.
import type { File } from "../../project/file.ts";
import { hasWordIn } from "../../project/files/importers.ts";
import { filesNear } from "../../project/other-writers.ts";
import { extendsOwner, isClass, type Owner } from "../../project/owners.ts";
import { memoized } from "../../syntax/lookups.ts";
import { nameOfRoutine, type Node, type Routine } from "../../syntax/nodes.ts";
import { escaped } from "../../syntax/words.ts";

/** A question that needs more files than this stays unanswered, and the edit is not offered. */
export const MAX_FILES_ASKED = 16;

/** The linted file, in the project that follows every import. */
export function wholeOf(file: File): File {
  return file.project.whole.linted;
}

export function isInProject({ project, module }: File): boolean {
  return project.neighbours.pathOf(module) !== undefined;
}

/** Whether all the code that can use a file is in the project, as it is for an application. */
export function areUsersInView({ project: { neighbours }, module }: File): boolean {
  return !neighbours.hasOutsideUsers(module) && neighbours.importersOf(neighbours.pathOf(module)) !== undefined;
}

/** The paths of the files that import one, directly or through one more, and whose text passes a test. */
export function usersWhere(file: File, passes: (text: string, path: string) => boolean): string[] {
  return filesNear(file).filter((path) => passes(file.project.neighbours.textAt(path), path));
}

/** Nothing if they are too many, or one of them cannot be read. */
export function openFiles({ project }: File, paths: readonly string[]): File[] | undefined {
  const distinct = [...new Set(paths)];
  if (distinct.length > MAX_FILES_ASKED) return undefined;
  const modules = distinct.flatMap((path) => project.neighbours.moduleAt(path) ?? []);
  return modules.length === distinct.length ? modules.map((module) => project.fileOf(module)) : undefined;
}

/** The name of a class, or of the variable that holds a class or an object. */
export function nameOfOwner({ node }: Owner): string | undefined {
  const id = (isClass(node) && node.id) || (node.parent?.type === "VariableDeclarator" ? node.parent.id : undefined);
  return id?.type === "Identifier" ? id.name : undefined;
}

/** The methods of a name that subclasses declare. Nothing if not all subclasses can be read. */
export function overridesOf(file: File, owner: Owner, name: string): Routine[] | undefined {
  if (!isClass(owner.node)) return [];
  const home = file.at(owner.node);
  const declares = new RegExp(`^\\s*(\\w+ )*\\*?${escaped(name)}\\s*[(<=]|[{;}] (\\w+ )*${escaped(name)}\\(`, "m");
  const extendsIt = new RegExp(`\\bextends [\\w.(]*\\b${nameOfOwner(owner)?.replaceAll("$", "\\$")}\\b`);
  const paths = usersWhere(home, (text) => /\bextends\b/.test(text) && declares.test(text));
  // A default export goes by any name, and so does a subclass of a subclass. They are tried while there is room.
  const likely = paths.filter((path) => extendsIt.test(file.project.neighbours.textAt(path)));
  const others = openFiles(file, paths.length > MAX_FILES_ASKED ? likely : paths);
  return (
    others &&
    [home, ...others]
      .flatMap(({ outline }) => outline.routinesNamed(name))
      .filter((method) => {
        const own = file.owners.ofThisAt(method);
        return own !== owner && extendsOwner(own, owner);
      })
  );
}

/** The name by which other code gets to a node: that of the nearest function around it that has one. */
export function entryNameOf(node: Node): string | undefined {
  for (let outer: Node | undefined = node; outer; outer = outer.parent) {
    const name = /Function(Declaration|Expression)$/.test(outer.type) ? nameOfRoutine(outer as Routine) : undefined;
    if (name !== undefined) return name;
  }
  return undefined;
}

/** The other files in which a word stands: all of them if they are few, and otherwise those that use this file. */
export const pathsWithWord = memoized((file: File, word: string): readonly string[] => {
  const { neighbours } = file.project;
  const own = neighbours.pathOf(file.module);
  const all = neighbours.filesWithWord(word, MAX_FILES_ASKED);
  return all?.filter((path) => path !== own) ?? usersWhere(file, (text) => hasWordIn(text, word));
});
