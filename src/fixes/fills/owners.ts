import type { LintedFile } from "../../project/file.ts";
import { isClass } from "../../project/owners.ts";
import { isCall, type Node, receiverOf, rootOf, unwrap } from "../../syntax/nodes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { stemOf } from "../checks/declarations.ts";
import { ownerOf } from "../checks/lock-choice.ts";
import { entryNameOf, nameOfOwner } from "../checks/project-view.ts";
import { mayRunBefore } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { declareBeside } from "../edit/beside.ts";
import type { Fill } from "./fill.ts";

/** The function or class at the top of the module that a fill stands in. It is as old as the module's variables. */
function declarationAround({ source }: LintedFile, { fn }: Fill): string | undefined {
  const outer = [...source.getAncestors(fn), fn].find(({ type }) =>
    /^(Class|Function)Declaration$|^VariableDeclarator$/.test(type),
  );
  const isObject =
    outer?.type !== "VariableDeclarator" ||
    (outer.parent.kind === "const" &&
      /^(Object|Function|ArrowFunction|Class)Expression$/.test(unwrap(outer.init ?? outer).type));
  const id = outer && "id" in outer ? outer.id : undefined;
  return isObject && id?.type === "Identifier" && resolveAt(source, fn, id.name)?.identifiers.includes(id)
    ? id.name
    : undefined;
}

/** `cache` in `cache.get(key)`, if it is a parameter or an import. */
function objectAsked({ variables }: LintedFile, { lookup }: Fill): string | undefined {
  const member = isCall(lookup) && receiverOf(lookup) ? unwrap(lookup.callee) : lookup;
  const name = member.type === "MemberExpression" && !member.optional ? unwrap(member.object) : undefined;
  const binding = name && variables.bindingOf(rootOf(name));
  return binding && !binding.reassigned ? binding.variable.name : undefined;
}

/** An object that is the same for two calls exactly if their cache is. */
function existingOwnerOf(file: LintedFile, fill: Fill, first: Node): string | undefined {
  const { act, frame } = fill;
  const { root } = act.place;
  const own = ownerOf(file, act.place, { frame, code: fill.miss, first });
  if (own) return own;
  const binding = root.kind === "variable" || root.kind === "object" ? root.binding : undefined;
  const statics =
    root.kind === "object" && !root.owner.isInstance && isClass(root.owner.node) ? root.owner.node : undefined;
  const name = statics?.id?.name;
  if (name && resolveAt(file.source, first, name)?.defs[0]?.node === statics) return name;
  const isOfModule = binding?.home.type === "Program" || root.kind === "export" || root.kind === "global";
  const asked = objectAsked(file, fill);
  if (root.kind === "parameter") return asked === root.name ? asked : undefined;
  return isOfModule ? declarationAround(file, fill) : undefined;
}

/** `this` in the method of an object that has no name, if the cache is a field of it. */
function selfOf({ owners }: LintedFile, { finding: { earlier }, lookup }: Fill, first: Node): string | undefined {
  const self = rootOf(earlier.subject);
  const isOwn = lookup === earlier.node && self.type === "ThisExpression";
  return isOwn && owners.ofThisAt(self) && owners.ofThisAt(self) === owners.ofThisAt(first) ? "this" : undefined;
}

/** The owner of a fill's loads, which `users` will name. If no object will do, one is declared beside the cache. */
export function ownerOfFill(draft: Draft, fill: Fill, first: Node, users: readonly Node[]): string | undefined {
  const { place } = fill.act;
  const existing = existingOwnerOf(draft.file, fill, first) ?? selfOf(draft.file, fill, first);
  const { type, parent, node } = (existing && resolveAt(draft.source, first, existing)?.defs[0]) || {};
  const declaration = type === "Variable" ? parent : type === "ClassName" ? node : undefined;
  if (existing && !users.some((user) => declaration && mayRunBefore(draft.file, user, declaration))) return existing;
  if (place.parent || place.root.kind !== "variable") return undefined;
  const name = draft.freshName(`${stemOf(place)}Loads`);
  return declareBeside(draft, place, `const ${name} = {}`, [first, ...users]) ? name : undefined;
}

/** The name of the linted module, if other modules may use the same owner. */
function moduleFor({ file, source }: Draft, { fn }: Fill, owner: string): string | undefined {
  const id = resolveAt(source, fn, owner)?.identifiers[0];
  const binding = id && file.variables.bindingOf(id);
  const isForeign = binding && (binding.imported || binding.initial?.type === "CallExpression");
  const path = isForeign ? file.project.neighbours.pathOf(file.module) : undefined;
  return path?.match(/([^\\/.]+)(?:[\\/]index)?\.[^\\/]+$/)?.[1];
}

/** A name for the loads of one fill, which no other fill of the same owner has. */
export function labelOf(draft: Draft, fill: Fill, owner: string): string {
  const { file, source } = draft;
  const { fn, act } = fill;
  const holder = file.owners.ofThisAt(fn);
  const isMethod = holder !== undefined && isClass(holder.node) && nameOfOwner(holder) !== owner;
  const name = (entryNameOf(fn) ?? stemOf(act.place)).replace(/^#/, "");
  const base = [isMethod ? nameOfOwner(holder) : moduleFor(draft, fill, owner), name].filter(Boolean).join(".");
  const isTaken = (label: string): boolean =>
    new RegExp(`\\(\\s*[\\w$]+,\\s*\\[?["']${label.replace(/[$.]/g, "\\$&")}["']`).test(source.text);
  let label = base;
  for (let suffix = 2; isTaken(label); suffix++) label = `${base} ${suffix}`;
  return label;
}
