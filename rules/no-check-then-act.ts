import { findOverruns } from "../src/findings/overruns.ts";
import { MAX_NESTING, MAX_WORK, MAX_WORK_IN_CALLS } from "../src/lower/limits.ts";
import { createRule } from "./create-rule.ts";

const CHECKED = "`{{checked}}` is checked on line {{line}}, but another call can run {{gap}}";
const SKIPPED = "so the shared-state rules pass over it. Split it up, or ignore the file if it is generated.";

export default createRule({
  name: "no-check-then-act",
  description: "Disallow acting on a check of shared state that a suspension has outdated",
  findings: {
    duplicateLoad: `Duplicated work: ${CHECKED}: both load, and {{act}} replaces the first result.`,
    duplicateCreate: `${CHECKED}: both pass the check, and {{act}} replaces what the first one made.`,
    flagRaisedLate: `${CHECKED}: both pass the check, because {{act}} sets it only afterwards.`,
    recordedLate: `${CHECKED}: both pass the check, because {{act}} records the work only afterwards.`,
    outdatedComparison: `${CHECKED}: the check may no longer hold when {{act}} changes \`{{name}}\`.`,
    allWoken:
      "`{{checked}}` is checked on line {{line}}, and not again after waiting: all the calls that pause {{gap}} go on together.",
    takenTwice: `${CHECKED}: both handle the same items, and {{act}} then drops ones that nobody handled.`,
    handledTwice:
      "`{{name}}` is walked on line {{line}}, and another call can walk it too {{gap}}: both handle the same items, because {{act}} removes them only afterwards.",
    releasedTwice: `${CHECKED}: both pass the check, because {{act}} clears it only afterwards.`,
    goneMeanwhile:
      "`{{name}}` is known to be there on line {{line}}, but line {{rivalLine}} can remove it {{gap}}: this use then throws.",
    collectedMeanwhile:
      "`{{name}}` is checked on line {{line}}, but its target can be collected {{gap}}: this use then throws.",
    usedBeforeLoaded:
      "`{{checked}}` is set on line {{line}}, before line {{rivalLine}} has stored `{{name}}`: another call can skip the wait {{gap}}, and use it too early.",
    replacedLate:
      "The previous `{{name}}` is dealt with on line {{line}}, but another call can run {{gap}}: both take its place, and {{act}} loses track of one.",
    undoesSibling:
      "`{{checked}}` is checked on line {{line}}, but can change {{gap}}: {{act}} then fills `{{name}}` after line {{rivalLine}} has emptied it.",
  },
  faults: {
    finders: [findOverruns],
    messages: {
      tooDeep: `{{other}} nests more than ${MAX_NESTING} levels deep, ${SKIPPED}`,
      tooLarge: `{{other}} takes more than ${MAX_WORK} statements and expressions to follow, ${SKIPPED}`,
      tooManyCalls: `The calls in this file take more than ${MAX_WORK_IN_CALLS} statements and expressions to follow, so the shared-state rules pass over a part of it. Ignore the file if it is a bundle.`,
    },
  },
  runsLast: true,
  duplicateWork: ["duplicateLoad"],
  remedies: {
    markFirst: "Set `{{name}}` before waiting.",
    exitAgain: "Repeat the check and its early exit after the wait.",
    exitBeforeWork: "Repeat the check and its early exit just before the work that it guards.",
    waitInLoop: "Check again after each wait, with `while`.",
    computeIfAbsent: "Share one load among overlapping calls with `computeIfAbsent`.",
    withLock: "Run the check and the act one call at a time with `withLock`.",
  },
});
