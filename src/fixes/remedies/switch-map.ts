import type { ComponentRace } from "../../findings/components/race.ts";
import { calledName } from "../../findings/components/state.ts";
import { operatorsOf, sourceOfStream } from "../../findings/components/streams.ts";
import { doesMore, isReadingName } from "../../models/conventions.ts";
import { viewRoleOf } from "../../models/libraries.ts";
import { lastName } from "../../syntax/nodes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import type { FaultFixer } from "../fixer.ts";

/** Replaces `mergeMap`. Leaving a request cancels it, so it has to be one that only reads, with no effects on its way. */
export const switchToLatest: FaultFixer<ComponentRace> = (draft, { site, gap }) => {
  const { file } = draft;
  const wanted = viewRoleOf(lastName(site)).mergesUnlike;
  const request = sourceOfStream(gap);
  const isRead = isReadingName(calledName(request)) && !doesMore(calledName(request));
  const hasEffects = operatorsOf(gap).some(
    ({ callee }) => !/^(map|filter|catchError|retry|timeout)$/.test(lastName(callee) ?? ""),
  );
  const specifier = file.variables.bindingOf(site)?.variable.defs[0]?.node;
  if (!wanted || !isRead || hasEffects || specifier?.type !== "ImportSpecifier") return false;
  const from = specifier.parent;
  if (from.type !== "ImportDeclaration" || !viewRoleOf(lastName(site)).importedFrom?.includes(from.source.value))
    return false;

  const existing = resolveAt(draft.source, site, wanted);
  const isImported = existing?.defs[0]?.parent === from;
  const isOnlyUse = file.variables.referencesTo(site).length === 1;
  if (existing && !isImported) return false;
  draft.replace(site.range, wanted);
  if (!isImported) draft.replace(specifier.range, isOnlyUse ? wanted : `${draft.text(specifier)}, ${wanted}`);
  else if (isOnlyUse) {
    const index = from.specifiers.indexOf(specifier);
    const [previous, next] = [from.specifiers[index - 1], from.specifiers[index + 1]];
    draft.replace(next ? [specifier.range[0], next.range[0]] : [previous?.range[1] ?? 0, specifier.range[1]], "");
  }
  return true;
};
