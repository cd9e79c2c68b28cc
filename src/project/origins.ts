import type { Binding } from "../lower/variables.ts";
import { memoized, NONE } from "../syntax/lookups.ts";
import type { Node } from "../syntax/nodes.ts";
import { descendants } from "../syntax/traverse.ts";
import type { File } from "./file.ts";

/** Bounds the cost of a long chain of variables. The nearest origins are kept. */
const MAX_ORIGINS = 64;

const valuesOf = memoized(({ variable }: Binding): readonly Node[] =>
  variable.references
    .filter((use) => use.isWrite())
    .map((use) => (use.isRead() ? undefined : use.writeExpr) ?? use.identifier.parent),
);

/** The expressions that give a variable its values. For `n += 1` that is the whole assignment. */
export function assignedTo(file: File, name: Node): readonly Node[] {
  const binding = file.variables.bindingOf(name);
  return binding ? valuesOf(binding) : NONE;
}

/** The nodes of an expression, and of all that is assigned to its variables. */
export function ingredientsOf(file: File, expression: Node): Node[] {
  const origins = new Set([expression]);
  const followed = new Set<unknown>();
  const found: Node[] = [];
  for (const origin of origins) {
    for (const node of descendants(origin)) {
      found.push(node);
      const binding = file.variables.bindingOf(node);
      if (!binding || followed.has(binding)) continue;
      followed.add(binding);
      for (const value of assignedTo(file, node)) if (origins.size < MAX_ORIGINS) origins.add(value);
    }
  }
  return found;
}
