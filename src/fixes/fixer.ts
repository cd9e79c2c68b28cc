import type { Traces } from "../tasks/traces.ts";
import type { Fault } from "../findings/fault.ts";
import type { Finding } from "../findings/races/finding.ts";
import type { Draft } from "./draft.ts";

/** Adds its edits to the draft and gives true, or gives false if it cannot show that they are right. */
export type Fixer = (draft: Draft, finding: Finding, traces: Traces) => boolean;

export type FaultFixer<F extends Fault> = (draft: Draft, fault: F) => boolean;
