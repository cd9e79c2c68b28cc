// Whether a race that nothing protects is one for `recommended`.
import { isSeedName, isSignInName } from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import {
  consumerOf,
  headOf,
  isCall,
  keyName,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
} from "../../syntax/nodes.ts";
import { functionsAround, methodOf } from "../../syntax/routines.ts";
import { descendants } from "../../syntax/traverse.ts";
import { isCalledSingly, isOneOffFile } from "../stores/callers.ts";
import { jobAround, mayBeProtected } from "./protection.ts";
import { isInsert, type QueryPair } from "./race.ts";
import type { Rows } from "./rows.ts";
import { isUninterrupted } from "./waits.ts";

/** The words under which a function is put to use: its name, its decorators, and the call that it is given to. */
function labelsOf(node: Node): (string | undefined)[] {
  return functionsAround(node).flatMap((fn) => {
    const taker = consumerOf(fn);
    const event = isCall(taker) ? literalOf(taker.arguments[0]) : undefined;
    return [
      nameOfRoutine(fn),
      ...(methodOf(fn)?.decorators ?? []).map(({ expression }) => lastName(headOf(expression))),
      isCall(taker) ? lastName(taker.callee) : undefined,
      typeof event === "string" ? event : undefined,
    ];
  });
}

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
  const [name = "", folder = "", above = ""] = (neighbours.pathOf(module) ?? "").split(/[\\/]/).reverse();
  const keys = descendants(jobAround(site)).map((node) =>
    node.type === "Property" ? keyName(node.key, node.computed) : undefined,
  );
  return [name, `${above} ${folder}`, ...labelsOf(site), ...keys].some(isSignInName);
}

export function isSure(rows: Rows, pair: QueryPair): boolean {
  const { file } = rows;
  const { harm, write } = pair;
  if (harm === "none" || runsOnce(file, pair) || mayBeProtected(rows, pair) || isUninterrupted(rows, pair))
    return false;
  const isSlight = harm === "slight" || followsSignIn(file, pair);
  return !isSlight || !isCalledSingly(file, jobAround(write.site), write.site);
}
