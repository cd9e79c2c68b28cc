import type { Limit } from "../lower/limits.ts";
import type { LintedFile } from "../project/file.ts";
import { nameOfRoutine, type Node, type Routine } from "../syntax/nodes.ts";
import type { Fault } from "./fault.ts";

/** A function that the analysis gave up on. `routine` names it in the message. */
export type Overrun = Fault<Limit>;

/** Its name or else its first token, as a report on a whole function would hide the others in it. */
function headOf({ source }: LintedFile, routine: Routine): Node {
  const { parent } = routine;
  const name = parent && "key" in parent ? parent.key : "id" in routine ? routine.id : undefined;
  return name ?? (source.getFirstToken(routine) as unknown as Node);
}

function describe(routine: Routine): string {
  const name = nameOfRoutine(routine);
  if (name !== undefined) return `\`${name}\``;
  return routine.type === "Program" ? "The top-level code" : "This function";
}

/** The functions that were passed over so far. */
export function findOverruns(file: LintedFile): Overrun[] {
  return [...file.overruns].map(([routine, kind]) => {
    const site = headOf(file, routine);
    return { kind, certainty: "sure", site, subject: site, words: { routine: describe(routine) } };
  });
}
