import type { LintedFile } from "../project/file.ts";
import type { Node } from "../syntax/nodes.ts";
import type { Traces } from "../tasks/traces.ts";
import type { Finding } from "./races/finding.ts";

/** A mistake that is wrong in itself, where a race needs a gap and a rival. Each family adds what its edits need. */
export interface Fault<Kind extends string = string> {
  readonly kind: Kind;
  readonly certainty: "sure" | "plausible";
  /** Whether a team could argue that a sure fault does no harm. It may read other files, and only `essential` asks. */
  readonly isDebatable?: () => boolean;
  readonly site: Node;
  /** What the message names. */
  readonly subject: Node;
  /** A second thing to name. */
  readonly other?: Node | string | undefined;
  /** Further placeholders of the message. */
  readonly words?: Readonly<Record<string, string>>;
  /** The code whose line the message gives. */
  readonly related?: Node | undefined;
  /** For a race between two runs: the wait, between `related` and `site`, during which the other run gets in. Between threads, `related` itself. */
  readonly gap?: Node | undefined;
  /** The order is the other way round: `site` comes before the wait, and `related` after it. */
  readonly isSiteFirst?: boolean;
}

/** `wanted` is the least certainty that will be reported. A search may spare itself the work on the rest. */
export type FaultFinder<F extends Fault> = (
  file: LintedFile,
  traces: Traces,
  wanted: Fault["certainty"],
  findings: readonly Finding[],
) => readonly F[];
