// The mark by which a call can tell, after a wait, whether it has been overtaken. It is never a field, which would show
// in JSON and in copies of its object, and change its type.
import type { LintedFile } from "../../project/file.ts";
import type { Place } from "../../project/place.ts";
import { contains, isCall, lastName, type Node } from "../../syntax/nodes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { siblingsOf } from "../checks/control-flow.ts";
import { isSentAsText } from "../checks/realms.ts";
import { isVisibleAt } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { insertAtTop, isDirective, moduleBodyOf } from "./module-top.ts";
import { onlyLoads } from "./runtime-import.ts";
import { insertAfter, statement } from "./statements.ts";

export interface RunMarks {
  /** The expression that gives the latest mark. */
  readonly latest: string;
  /** The expression that overtakes every call under way. */
  readonly overtake: string;
  /** The statements that overtake them, and keep the new mark in a constant. */
  claim(name: string): string[];
}

/** A hoisted function that is used above the counter could run before that exists. */
function mayRunBefore(file: LintedFile, user: Node, target: Node): boolean {
  const fn = file.source
    .getAncestors(user)
    .find((node) => node.type === "FunctionDeclaration" && !contains(node, target));
  const uses = fn?.type === "FunctionDeclaration" && fn.id ? file.variables.referencesTo(fn.id) : [];
  return [user, ...uses].some(({ range }) => range[0] < target.range[1]);
}

/** A counter beside the variable that holds the state, so that the two live equally long. */
function countBesideVariable(
  draft: Draft,
  { root }: Place,
  name: string,
  users: readonly Node[],
): RunMarks | undefined {
  const binding = root.kind === "variable" || root.kind === "object" ? root.binding : undefined;
  const declaration = binding?.variable.defs[0]?.parent;
  if (!binding || declaration?.type !== "VariableDeclaration") return undefined;
  // What a React hook gives outlives the variable.
  const isHook = isCall(binding.initial) && /^use[A-Z]/.test(lastName(binding.initial.callee) ?? "");
  const target = declaration.parent.type === "ExportNamedDeclaration" ? declaration.parent : declaration;
  const isUsable = (user: Node): boolean =>
    isVisibleAt(draft.source, user, binding.variable) &&
    (contains(target, user) || !mayRunBefore(draft.file, user, target));
  if (isHook || !siblingsOf(target) || !users.every(isUsable)) return undefined;
  insertAfter(draft, target, statement(draft, `let ${name} = 0`));
  return { latest: name, overtake: `${name}++`, claim: (run) => [`const ${run} = ++${name}`] };
}

/** One mark for each object, in a table of the module's. */
function markEachObject(draft: Draft, name: string, users: readonly Node[]): RunMarks | undefined {
  const { file, source, dialect } = draft;
  const [user = source.ast] = users;
  const first = moduleBodyOf(source, user).find((node) => !onlyLoads(node) && !isDirective(node));
  const isHidden = resolveAt(source, user, "WeakMap")?.defs.length;
  if (!first || isHidden || isSentAsText(file, user)) return undefined;
  insertAtTop(draft, first, `const ${name} = new WeakMap${dialect.isTypeScript ? "<object, object>" : ""}()`);
  return {
    latest: `${name}.get(this)`,
    overtake: `${name}.set(this, {})`,
    claim: (run) => [`const ${run} = {}`, `${name}.set(this, ${run})`],
  };
}

/** Declares the marks for the calls that write a place. `users` are the statements that will name them. */
export function declareRunMarks(
  draft: Draft,
  place: Place,
  wanted: string,
  users: readonly Node[],
): RunMarks | undefined {
  const { root } = place;
  const name = draft.freshName(wanted);
  const isOfThis = root.kind === "object" && users.every((user) => draft.file.owners.ofThisAt(user) === root.owner);
  if (root.kind === "object" && root.owner.isInstance) return isOfThis ? markEachObject(draft, name, users) : undefined;
  return countBesideVariable(draft, place, name, users) ?? (isOfThis ? markEachObject(draft, name, users) : undefined);
}
