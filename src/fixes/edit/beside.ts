import { isHookName } from "../../models/conventions.ts";
import type { Place } from "../../project/place.ts";
import { contains, isCall, lastName, type Node } from "../../syntax/nodes.ts";
import { siblingsOf } from "../checks/control-flow.ts";
import { isVisibleAt, mayRunBefore } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { insertAfter, statement } from "./statements.ts";

/** Puts a declaration after that of the variable which holds some state, so that the two live equally long. */
export function declareBeside(draft: Draft, { root }: Place, code: string, users: readonly Node[]): boolean {
  const binding = root.kind === "variable" || root.kind === "object" ? root.binding : undefined;
  const declaration = binding?.variable.defs[0]?.parent;
  if (!binding || declaration?.type !== "VariableDeclaration" || !draft.file.holds(declaration)) return false;
  // What a React hook gives outlives the variable.
  const isHook = isCall(binding.initial) && isHookName(lastName(binding.initial.callee));
  const target = declaration.parent.type === "ExportNamedDeclaration" ? declaration.parent : declaration;
  const isUsable = (user: Node): boolean =>
    isVisibleAt(draft.source, user, binding.variable) &&
    contains(target.parent, user) &&
    !mayRunBefore(draft.file, user, target);
  if (isHook || !siblingsOf(target) || !users.every(isUsable)) return false;
  insertAfter(draft, target, statement(draft, code));
  return true;
}
