// How soon a part of the page's address can be another, while the page stays.
import { isListingName, isQueryName, isSessionName } from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import { importOf } from "../../project/imports.ts";
import { isCall, type Node } from "../../syntax/nodes.ts";
import type { Pace } from "./pace.ts";
import { isOpenToAnyUse } from "./parents.ts";
import { calledName, declaratorOf, roleOf, type State } from "./state.ts";
import { markupOf } from "./template.ts";

const LINK = /(?:navigate|push|goto|to|href|routerLink\]?)[(={"[]+[`']\/(\w{3,}?)s?(?:\/\$\{[^}]*\}(?!\/)|\/?',)/g;

/** `TaxonPage.tsx` with a link to `/taxon/${id}`. A page below that, or going there after a save, does not count. */
function linksToItsKind(file: File): boolean {
  const { source, project, module, outline } = file;
  const name = /[^/\\]*$/.exec(project.neighbours.pathOf(module) ?? "")?.[0].toLowerCase() ?? "";
  const linksIn = (text: string): number[] =>
    [...text.matchAll(LINK)].flatMap(({ 1: kind = "", index }) => (name.includes(kind.toLowerCase()) ? [index] : []));
  const followsWait = (at: number): boolean =>
    outline.survey.summaries.some(({ routine, waits }) => at < routine.range[1] && waits.some((end) => end < at));
  return (
    linksIn(markupOf(file)).length > 0 || linksIn(source.text).some((at) => !followsWait(at + (source.start ?? 0)))
  );
}

/** A part of the path mostly changes with the page, unless that links to others of its kind. */
export function paceOfPath(file: File): Pace {
  return linksToItsKind(file) || isOpenToAnyUse(file) ? "often" : "perhaps";
}

/** The query changes within a page, where it says how to list something or the page has its setter. */
export function paceOfAddress(
  file: File,
  { path, root }: State,
  keys: readonly string[],
  origin: Node | undefined,
  isInParent: boolean,
): Pace {
  const module = isCall(origin) ? importOf(file, origin.callee)?.module : undefined;
  const remounts = roleOf(origin).remountsIn?.includes(module ?? "") === true;
  if ((isQueryName(path) && !isInParent) || (isQueryName(calledName(origin)) && !remounts)) {
    const key = keys.at(-1);
    const pattern = declaratorOf(file, root)?.id;
    const isSet = pattern?.type === "ArrayPattern" && pattern.elements.length > 1;
    if (key === undefined || key === "toString" || isListingName(key) || (isSet && !isSessionName(key))) return "often";
  }
  return isInParent || remounts ? "perhaps" : paceOfPath(file);
}
