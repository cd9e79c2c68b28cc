import type { SourceCode } from "../syntax/nodes.ts";
import type { Step } from "./steps.ts";
import type { Trace } from "./trace.ts";

function describe(source: SourceCode, step: Step): string {
  switch (step.kind) {
    case "read":
    case "write":
      return `${step.how} ${source.getText(step.subject)}${step.place.key ? "[]" : ""}`;
    case "test":
      return step.facts.map(({ read, outcome, certain }) => `${read.id} ${outcome}${certain ? "" : "?"}`).join(", ");
    case "suspend":
      return step.via;
    case "loop":
      return source.getText(step.subject);
    case "join":
      return "";
  }
}

/** One line for each step. `<-` lists its predecessors, unless that is the line above. */
export function printTrace(source: SourceCode, { steps }: Trace): string[] {
  return steps.slice(1).map((step) => {
    const previous = step.previous.map(({ id }) => id).join(" ");
    const edges = previous === String(step.id - 1) ? "" : `<- ${previous}`;
    return [step.id, step.kind, describe(source, step), edges].filter(Boolean).join(" ");
  });
}
