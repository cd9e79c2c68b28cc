import type { Traces } from "../calls/traces.ts";
import type { Rival } from "../guards/protection.ts";
import type { Finding } from "../races/finding.ts";
import type { Node } from "../syntax/nodes.ts";
import type { Draft } from "./draft.ts";

/** Adds its edits to the draft and gives true, or gives false if it cannot show that they are right. */
export type Fixer = (draft: Draft, finding: Finding, traces: Traces) => boolean;

/** The writes to the collection or field of a finding, other than those at the given nodes. */
export function otherWriters({ act }: Finding, traces: Traces, ...own: readonly Node[]): Rival[] {
  return traces
    .writersOf(act.place.collection)
    .filter(({ write }) => write.node !== act.node && !own.includes(write.node));
}
