// One request's data is left in shared state, and is read back after another request has had the time to replace it.

import type { File } from "../../project/file.ts";
import { cached, firstFound, memoized } from "../../syntax/lookups.ts";
import { enclosingRoutine, type FunctionNode, isCall, type Node } from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import type { Fault, FaultFinder } from "../fault.ts";
import type { Finding } from "../races/finding.ts";
import { depositsIn } from "./deposits.ts";
import { isStoredForAll, readByLaterHandler } from "./later-handlers.ts";
import { lifetimeOf } from "./lifetimes.ts";
import { type ReadBack, Run } from "./read-back.ts";
import { suppliesOf } from "./request-data.ts";
import { type State, stateOf } from "./state.ts";

export interface SharedRequestState extends Fault<"readBack" | "readByLaterHandler" | "sharedSetting"> {
  readonly related: Node;
}

function faultOf(state: State, found: ReadBack, isSure: boolean, isLater: boolean): SharedRequestState {
  const { act, target } = state.deposit;
  return {
    kind: state.kind === "setting" ? "sharedSetting" : isLater ? "readByLaterHandler" : "readBack",
    certainty: isSure && found.isSure ? "sure" : "plausible",
    site: act,
    subject: state.kind === "setting" ? state.client : target,
    related: found.read,
    gap: found.gap,
    isSiteFirst: true,
  };
}

function judge(linted: File, state: State, wanted: Fault["certainty"]): SharedRequestState | undefined {
  const file = linted.project.whole.linted;
  const { act, target, values } = state.deposit;
  const isSureState = state.kind === "memory" || state.isSure;
  if (!isSureState && wanted === "sure") return undefined;
  const runs = new Map<FunctionNode, Run>();
  const runOf = (fn: FunctionNode): Run => cached(runs, fn, () => new Run(file, state, fn));

  // What the write itself shows spares the search for its callers.
  const writer = enclosingRoutine(act) as FunctionNode;
  const near = state.kind === "memory" ? new Run(linted, state, writer) : runOf(writer);
  if (near.writes.length > 0 && near.writes.every((write) => near.isForAll(write))) return undefined;

  let doubtful: SharedRequestState | undefined;
  for (const supply of suppliesOf(file, act, values)) {
    const lifetime =
      state.kind === "setting"
        ? lifetimeOf(file, supply, state.client, ["setting"])
        : lifetimeOf(file, supply, target, isCall(act) ? ["entry"] : []);
    if (lifetime === "own") continue;
    const own = firstFound(supply.functions, (fn) => runOf(fn).firstReadBack);
    // Only the handler's own run shows a guard or a test that stands around the call.
    if (own && runOf(supply.handler.fn).clears(own)) continue;
    const found = own ?? readByLaterHandler(file, state, supply);
    if (!found) continue;
    const isMeant = own !== undefined && isStoredForAll(file, state, supply, runOf(writer));
    const isSure = isSureState && lifetime === "shared" && supply.handler.overlaps === "yes" && !isMeant;
    const fault = faultOf(state, found, isSure, !own);
    if (fault.certainty === "sure") return fault;
    doubtful ??= fault;
  }
  return doubtful;
}

const faultsIn = memoized((linted: File, wanted: Fault["certainty"]): readonly SharedRequestState[] => {
  const faults = depositsIn(linted).flatMap((deposit) => {
    const state = stateOf(linted.project.whole.linted, deposit);
    return (state && judge(linted, state, wanted)) ?? [];
  });
  // One function may set the same thing on several branches, or several settings of one client.
  const reported = new Map<Node, Set<string>>();
  return faults
    .sort(
      (a, b) => Number(b.certainty === "sure") - Number(a.certainty === "sure") || a.site.range[0] - b.site.range[0],
    )
    .filter(({ site, subject, certainty }) => {
      const names = cached(reported, enclosingRoutine(site), () => new Set<string>());
      return (certainty === "sure" || certainty === wanted) && names.size < names.add(plainTextOf(subject)).size;
    });
});

export const findSharedRequestState: FaultFinder<SharedRequestState> = (file, _, wanted) => faultsIn(file, wanted);

/** The other races that start or end at such a write are the same mistake, under a name that says less. */
export function withoutRequestState(file: File, findings: readonly Finding[], wanted: Fault["certainty"]): Finding[] {
  return findings.filter(
    ({ earlier, act }) => !faultsIn(file, wanted).some(({ site }) => site === earlier.node || site === act.node),
  );
}
