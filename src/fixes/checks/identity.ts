import type { LintedFile } from "../../project/file.ts";
import { isClass } from "../../project/owners.ts";
import type { Place } from "../../project/place.ts";
import { unwrap } from "../../syntax/nodes.ts";
import { mayBeProxied } from "./declarations.ts";

function hasAccessor({ outline }: LintedFile, field: string): boolean {
  return outline.routinesNamed(field).some(({ parent }) => parent && "kind" in parent && /^[gs]et$/.test(parent.kind));
}

/** A field that the file does not declare may be an accessor of a base class, a framework or the DOM. */
function isDataField(file: LintedFile, place: Place, parent: Place): boolean {
  const { node } = file.places.declarationOf(place);
  if (/^(Property|PropertyDefinition|TSParameterProperty)$/.test(node?.type ?? "")) return true;
  const owner = !parent.parent && parent.root.kind === "object" ? parent.root.owner.node : undefined;
  if (isClass(owner)) return !owner.superClass;
  const { values } = file.places.declarationOf(parent);
  return values.length > 0 && values.every((value) => unwrap(value).type === "ObjectExpression");
}

/** Whether reading a variable or field gives the very value that was stored, so that the two can be compared. */
export function keepsIdentity(file: LintedFile, place: Place): boolean {
  const { field, parent, root } = place;
  if (mayBeProxied(file, place)) return false;
  if (!parent) return root.kind === "variable";
  return field !== undefined && !hasAccessor(file, field) && isDataField(file, place, parent);
}
