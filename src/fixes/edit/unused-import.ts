import type { Node } from "../../syntax/nodes.ts";
import { isWithin } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { removeStatement } from "./statements.ts";

/** The import of a name that only `removed` code uses, which a compiler may refuse to leave unused. */
export function importUsedOnlyBy({ file }: Draft, name: Node, removed: readonly Node[]): Node | undefined {
  const { references = [], identifiers = [] } = file.variables.bindingOf(name)?.variable ?? {};
  const specifier = identifiers[0]?.parent;
  const isUnused = references.every(({ identifier }) => isWithin(removed, identifier));
  return isUnused && specifier?.type === "ImportSpecifier" ? specifier : undefined;
}

/** Removes a name from an import, with its braces or the whole import if it is the last one there. */
export function removeSpecifier(draft: Draft, specifier: Node): void {
  const { source } = draft;
  const declaration = specifier.parent;
  const others =
    declaration?.type === "ImportDeclaration" ? declaration.specifiers.filter((each) => each !== specifier) : [];
  const [main] = others;
  if (declaration && !main) return removeStatement(draft, declaration);
  const brace = source.getTokenAfter(specifier, ({ value }) => value === "}");
  if (main?.type === "ImportDefaultSpecifier" && others.length === 1 && brace)
    return draft.replace([main.range[1], brace.range[1]], "");
  const [before, after] = [source.getTokenBefore(specifier), source.getTokenAfter(specifier)];
  if (before?.value === ",") draft.replace([before.range[0], specifier.range[1]], "");
  else if (after?.value === ",")
    draft.replace([specifier.range[0], source.getTokenAfter(after)?.range[0] ?? after.range[1]], "");
  else draft.replace(specifier.range, "");
}
