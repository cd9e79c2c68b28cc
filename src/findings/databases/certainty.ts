// Whether a race that nothing protects is one for `recommended`.
import { isAdminFolderName, isSeedName, isSignInName } from "../../models/conventions.ts";
import { isInLargeApplication } from "../../project/applications.ts";
import type { File } from "../../project/file.ts";
import { keyName, nameOfRoutine } from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";
import { descendants } from "../../syntax/traverse.ts";
import { isCalledSingly, isOneOffFile, isReachedWithoutForm, labelsOf } from "../stores/callers.ts";
import { hasOccasion } from "./occasions.ts";
import { jobAround, mayBeProtected } from "./protection.ts";
import { isInsert, type QueryPair } from "./race.ts";
import type { Rows } from "./rows.ts";
import { isUninterrupted } from "./waits.ts";

function runsOnce(file: File, { write: { site, language } }: QueryPair): boolean {
  return (
    isOneOffFile(file) ||
    functionsAround(site).some((fn) => isSeedName(nameOfRoutine(fn))) ||
    labelsOf(site).some((label) => language.creationHooks?.includes(label ?? ""))
  );
}

/** A first sign-in through an identity provider. A repeat of the request fails earlier, as its code is spent. */
function followsSignIn({ project: { neighbours }, module }: File, pair: QueryPair): boolean {
  if (!isInsert(pair)) return false;
  const { site } = pair.write;
  const [name = "", folder = "", above = ""] = neighbours.namesUpFrom(module);
  const keys = descendants(jobAround(site)).map((node) =>
    node.type === "Property" ? keyName(node.key, node.computed) : undefined,
  );
  return [name, `${above} ${folder}`, ...labelsOf(site), ...keys].some(isSignInName);
}

export function isSure(rows: Rows, pair: QueryPair): boolean {
  return isHarmful(rows, pair) && (!isInLargeApplication(rows.file) || hasOccasion(rows.file, pair));
}

function isHarmful(rows: Rows, pair: QueryPair): boolean {
  const { file } = rows;
  const { harm, write } = pair;
  if (harm === "none" || runsOnce(file, pair) || mayBeProtected(rows, pair) || isUninterrupted(rows, pair))
    return false;
  const isSlight = harm === "slight" || followsSignIn(file, pair);
  // An administrator's pages have one user at a time.
  const isReal = harm === "real" && !isSlight && !file.project.neighbours.isBelow(isAdminFolderName);
  if (isReal || !isCalledSingly(file, jobAround(write.site), write.site)) return true;
  return !isSlight && isReachedWithoutForm(file, write.site);
}
