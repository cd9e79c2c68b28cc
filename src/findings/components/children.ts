// What a component of the project does with a handler that it is given.
import type { File } from "../../project/file.ts";
import { definitionOf } from "../../project/imports.ts";
import { contains, isFunction, isWaitedFor, lastName } from "../../syntax/nodes.ts";
import { topLevelOf } from "../../syntax/sources.ts";
import { areDisabled } from "./busy-flags.ts";
import { type Control, controlsOf, isOfComponent, nameOfElement } from "./controls.ts";
import { runOf } from "./run.ts";
import { plainName } from "./template.ts";

/** The file of the component that a control is. */
function fileOfChild(file: File, { element }: Control): File | undefined {
  const name = plainName(nameOfElement(element));
  const local = topLevelOf(file.source)
    .flatMap((node) => (node.type === "ImportDeclaration" ? node.specifiers : []))
    .find((specifier) => plainName(specifier.local.name) === name);
  const source = local?.parent.type === "ImportDeclaration" ? local.parent.source.value : undefined;
  if (!local || source === undefined || !isOfComponent(element)) return undefined;
  const definition = definitionOf(file.project.whole.fileOf(file.module), local.local);
  const child = definition ? file.at(definition) : file.project.load(file, source);
  return child?.source.scopeManager ? child : undefined;
}

/** Whether a child waits for the handler, and disables its own control meanwhile. */
function waitsDisabled(child: File, { event }: Control): boolean {
  return child.outline.survey.summaries.some(({ routine, calls }) => {
    const call = calls.find((each) => plainName(lastName(each.callee) ?? "").replace(/^on/, "") === event);
    const run = call && isWaitedFor(call) && isFunction(routine) ? runOf(child, routine) : undefined;
    const wait = call && run?.waits.find(({ work }) => contains(work, call));
    return run && wait && areDisabled(run, wait, controlsOf(child, routine)) !== "no";
  });
}

/** Whether each control is a component that takes no second click until the handler's promise has settled. */
export function areHeldByChildren(file: File, controls: readonly Control[]): boolean {
  return (
    controls.length > 0 &&
    controls.every((control) => {
      const child = fileOfChild(file, control);
      return child !== undefined && waitsDisabled(child, control);
    })
  );
}
