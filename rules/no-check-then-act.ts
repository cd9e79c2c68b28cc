import { componentRaces } from "../src/findings/components/components.ts";
import type { ClickKind } from "../src/findings/components/race.ts";
import type { Fault } from "../src/findings/fault.ts";
import { findOverruns } from "../src/findings/overruns.ts";
import { type Limit, MAX_NESTING, MAX_WORK, MAX_WORK_IN_CALLS } from "../src/lower/limits.ts";
import { createRule } from "./create-rule.ts";

const PASSES = "{{Gap}}, another call can pass the check of {{checkedState}} on line {{line}}";
const MISSES = "another call can also miss {{checkedState}} on line {{line}}";
const SKIPPED = "so the shared-state rules pass over it. Split it up, or ignore the file if it is generated.";

export default createRule<Fault<Limit | ClickKind>>({
  name: "no-check-then-act",
  description: "Disallow acting on a check of shared state that a suspension has outdated",
  findings: {
    duplicateLoad: `Duplicated work: {{gap}}, ${MISSES} and load it again. Share one load among the calls.`,
    duplicateObject: `{{Gap}}, ${MISSES}, so the two get different objects and only one is kept. Share one load among the calls.`,
    duplicateCreate: `${PASSES}, so two are made and {{act}} loses one. Store the promise before waiting, or take a lock.`,
    flagRaisedLate: `${PASSES}, so the work is done twice. Set \`{{name}}\` before waiting.`,
    recordedLate: `${PASSES}, so the work is done twice. Record it in \`{{name}}\` before waiting, or take a lock.`,
    outdatedComparison:
      "{{Gap}}, another call can change {{checkedState}}, so {{act}} relies on an outdated check from line {{line}}. Check again after the wait, or take a lock.",
    allWoken:
      "All the calls that pause {{gap}} go on together, whatever has become of {{checkedState}} since line {{line}}. Check again after each wait, in a loop.",
    takenTwice: `${PASSES}, so both handle the same items and {{act}} drops others. Take the items out of \`{{name}}\` before waiting.`,
    handledTwice:
      "{{Gap}}, another call can walk `{{name}}` too, so its items are handled twice. Take them out before the loop on line {{line}}.",
    releasedTwice: `${PASSES}, so both use it. Remove it before waiting.`,
    goneMeanwhile:
      "{{Gap}}, line {{rivalLine}} can remove {{state}}, and this use then throws. Keep it in a variable on line {{line}}, or check again after the wait.",
    collectedMeanwhile:
      "{{Gap}}, the target of `{{name}}` can be collected, and this use then throws. Keep the target in a variable on line {{line}}.",
    usedBeforeLoaded:
      "{{Gap}}, another call finds `{{checked}}` already set and uses `{{name}}` before line {{rivalLine}} has stored it. Store a promise on line {{line}}, and let every call wait for it.",
    replacedLate:
      "{{Gap}}, another call can replace {{state}} too, so {{act}} loses track of one that is still running. End the old one on line {{line}} and store the new one under one lock.",
    undoesSibling:
      "{{Gap}}, line {{rivalLine}} can clear `{{name}}` away, and {{act}} then fills it all the same. Repeat the check of {{checkedState}} from line {{line}} after the wait.",
    usedAfterClose:
      "{{Gap}}, line {{rivalLine}} can close {{state}}, and this call still uses it. Repeat the check of {{checkedState}} from line {{line}} after the wait.",
  },
  faults: {
    finders: [findOverruns, componentRaces("clickedTwice", "sentTwice")],
    messages: {
      clickedTwice:
        "`{{name}}` is checked on line {{line}} but changes only after the request, so a double click passes the check twice. Disable the control until the request ends.",
      sentTwice:
        "`{{name}}` goes into the request on line {{line}} but changes only after it, so a double click sends the same value twice. Disable the control until the request ends.",
      tooDeep: `{{routine}} nests more than ${MAX_NESTING} levels deep, ${SKIPPED}`,
      tooLarge: `{{routine}} takes more than ${MAX_WORK} statements and expressions to follow, ${SKIPPED}`,
      tooManyCalls: `The calls in this file take more than ${MAX_WORK_IN_CALLS} statements and expressions to follow, so the shared-state rules pass over a part of it. Ignore the file if it is a bundle.`,
    },
  },
  runsLast: true,
  duplicateWork: true,
  remedies: {
    markFirst: "Set `{{name}}` before waiting.",
    exitAgain: "Repeat the check after the wait.",
    exitBeforeWork: "Repeat the check and its early exit just before the work that it guards.",
    waitInLoop: "Check again after each wait, with `while`.",
    computeIfAbsent: "Share one load among overlapping calls with `computeIfAbsent`.",
    shareLoad: "Share one load among overlapping calls with `shareLoad`.",
    withLock: "Run the check and the act one call at a time with `withLock`.",
  },
});
