import type { LintedFile } from "../../project/file.ts";
import { isClass } from "../../project/owners.ts";
import { isCall, type Node, receiverOf, rootOf, unwrap } from "../../syntax/nodes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { ownerOf } from "../checks/lock-choice.ts";
import { entryNameOf, nameOfOwner } from "../checks/project-view.ts";
import type { Draft } from "../draft.ts";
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
export function ownerOfFill(file: LintedFile, fill: Fill, first: Node): string | undefined {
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

/** A name for the loads of one fill, which no other fill of the same owner has. */
export function labelOf({ file, source }: Draft, { fn }: Fill, owner: string): string {
  const holder = file.owners.ofThisAt(fn);
  const isMethod = holder !== undefined && isClass(holder.node) && nameOfOwner(holder) !== owner;
  const name = (entryNameOf(fn) ?? "load").replace(/^#/, "");
  const base = [isMethod ? nameOfOwner(holder) : undefined, name].filter(Boolean).join(".");
  const isTaken = (label: string): boolean =>
    new RegExp(`\\(\\s*[\\w$]+,\\s*\\[?["']${label.replace(/[$.]/g, "\\$&")}["']`).test(source.text);
  let label = base;
  for (let suffix = 2; isTaken(label); suffix++) label = `${base} ${suffix}`;
  return label;
}
