// What a framework sees of some code, beyond what the code itself shows.
import { isSingleFile, originOf, roleOf } from "../../findings/components/state.ts";
import { isInTemplate } from "../../findings/components/template.ts";
import { storeCreatorOf } from "../../lower/spellings.ts";
import { namesWhere, viewRoleOf } from "../../models/libraries.ts";
import type { LintedFile } from "../../project/file.ts";
import { consumerOf, isCall, lastName, type Node } from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";
import { descendants } from "../../syntax/traverse.ts";
import { usersWhere } from "./project-view.ts";

const PATCHES = new RegExp(`\\.(${[...namesWhere(({ patchesState }) => patchesState)].join("|")})\\(`);

/** Whether a template shows a flag, as by disabling a button. The user would see it being raised earlier. */
export function isFlagShown(file: LintedFile, flag: Node): boolean {
  const names = descendants(flag).flatMap((node) => (node.type === "Identifier" ? [node.name] : []));
  return isSingleFile(file) && names.some((name) => name !== "value" && isInTemplate(file, name));
}

/** The `this` of a component, or a variable that its framework has made. */
function isOfComponent(file: LintedFile, node: Node): boolean {
  if (node.type === "ThisExpression") return file.owners.ofThisAt(node)?.isInstance !== true && isInDefaultExport(node);
  const { state, input, derives } = roleOf(node.type === "Identifier" ? originOf(file, node) : undefined);
  return (state ?? input ?? derives) !== undefined;
}

function isInDefaultExport({ type, parent }: Node): boolean {
  return type === "ExportDefaultDeclaration" || (parent ? isInDefaultExport(parent) : false);
}

/**
 * Whether a framework can outdate a load, or depends on its being run. A component's props change with no write in
 * sight, an effect that joins a load reads nothing and so stops listening, and any importer can patch a store.
 */
export function isLoadWatched(file: LintedFile, fn: Node, act: Node): boolean {
  const isTracked = (each: Node): boolean => {
    const user = consumerOf(each);
    return isCall(user) && viewRoleOf(lastName(user.callee)).reruns === "tracked";
  };
  const isOfStore = isCall(act) && storeCreatorOf(act, "set") !== undefined;
  return (
    (isSingleFile(file) && descendants(fn).some((node) => isOfComponent(file, node))) ||
    [fn, ...functionsAround(fn)].some(isTracked) ||
    (isOfStore && (PATCHES.test(file.source.text) || usersWhere(file, (text) => PATCHES.test(text)).length > 0))
  );
}
