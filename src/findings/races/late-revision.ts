import { isKeptOut } from "../../guards/protection.ts";
import { looksAgain } from "../../guards/rechecks.ts";
import { isSavedName } from "../../models/conventions.ts";
import { File } from "../../project/file.ts";
import { Place } from "../../project/place.ts";
import { consumerOf, lastName } from "../../syntax/nodes.ts";
import { buildsOnItself } from "../../tasks/accesses.ts";
import { factsSince } from "../../tasks/facts.ts";
import { inSameTurn } from "../../tasks/order.ts";
import type { ReadStep, WriteStep } from "../../tasks/steps.ts";
import type { Rival } from "../../tasks/trace.ts";
import { sharing } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";

/** `if (saved === revision) return`: the copy decides whether there is work to do. */
function isComparedWith({ conditions, place }: WriteStep, revision: ReadStep): boolean {
  const differing = factsSince(conditions).filter(({ outcome }) => outcome === "unequal" || outcome === "ordered");
  return differing.some(({ read, against }) => read.place === place && against?.read?.place === revision.place);
}

/** `get isSaved() { return this.saved === this.revision; }` */
function areComparedElsewhere({ outline }: File, { field: copy }: Place, { field: revision }: Place): boolean {
  return (outline.members.get(copy ?? "") ?? []).some((use) => {
    const test = consumerOf(use);
    const sides = test?.type === "BinaryExpression" && /^[=!<>]/.test(test.operator) ? [test.left, test.right] : [];
    return revision !== undefined && sides.some((side) => lastName(side) === revision);
  });
}

/** Data is saved, a gap follows, and only then is its revision read to record what was saved. */
export function* findLateRevisions({ file, trace, traces }: Scene): Iterable<Race> {
  for (const act of trace.writes) {
    const {
      gap,
      place,
      value: { read },
    } = act;
    const isLateCopy = gap && read?.gap === gap && read.place !== place && read.place.parent === place.parent;
    const isNamedSaved = isLateCopy && isSavedName(lastName(act.subject));
    const shared =
      isLateCopy &&
      (isNamedSaved || isComparedWith(act, read) || areComparedElsewhere(file, place, read.place)) &&
      sharing(place);
    if (!gap || !read || !shared || looksAgain(trace, gap.previous[0] ?? gap, act)) continue;
    const editsSaved = ({ trace: other, write }: Rival): boolean =>
      other.writes.some(
        (edit) => inSameTurn(edit, write) && gap.inputs.some((sent) => sent.place.family.covers(edit.place.family)),
      );
    // Without a name to go by, only a counter is taken for a revision.
    const marksEdit = ({ write }: Rival): boolean => isNamedSaved || buildsOnItself(write);
    const rival = traces
      .writersOf(read.place)
      .find((each) => !each.write.gap && marksEdit(each) && editsSaved(each) && !isKeptOut(trace, act, each));
    if (rival)
      yield { kind: "markedTooNew", certainty: shared, trace, earlier: read, gaps: [gap], act, rival: rival.write };
  }
}
