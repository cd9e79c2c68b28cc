import { textOf } from "../syntax/sources.ts";
import type { Step } from "./steps.ts";
import type { Trace } from "./trace.ts";

function describe(step: Step): string {
  switch (step.kind) {
    case "read":
    case "write":
      return `${step.how} ${textOf(step.subject)}${step.place.key ? "[]" : ""}`;
    case "test":
      return step.facts.map(({ read, outcome, certain }) => `${read.id} ${outcome}${certain ? "" : "?"}`).join(", ");
    case "suspend":
      return step.via;
    case "loop":
      return textOf(step.subject);
    case "join":
      return "";
  }
}

/** One line for each step. `<-` lists its predecessors, unless that is the line above. */
export function printTrace({ steps }: Trace): string[] {
  return steps.slice(1).map((step) => {
    const previous = step.previous.map(({ id }) => id).join(" ");
    const edges = previous === String(step.id - 1) ? "" : `<- ${previous}`;
    return [step.id, step.kind, describe(step), edges].filter(Boolean).join(" ");
  });
}
