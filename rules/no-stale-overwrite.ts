import { componentRaces } from "../src/findings/components/components.ts";
import { createRule } from "./create-rule.ts";

export default createRule({
  name: "no-stale-overwrite",
  description: "Disallow a write after a suspension that destroys newer work",
  findings: {
    clearedAfterFlush:
      "`{{name}}` is sent on line {{line}}, but line {{rivalLine}} can add to it {{gap}}: {{act}} drops what was never sent.",
    dirtyFlagCleared: "Line {{rivalLine}} can raise `{{name}}` again {{gap}}: {{act}} then marks that change as saved.",
    markedTooNew:
      "Line {{rivalLine}} can change `{{checked}}` {{gap}}: {{act}} then records a state as saved that never was.",
    refreshedEntryRemoved:
      "An entry of `{{name}}` is checked on line {{line}}, but can be renewed {{gap}}: {{act}} removes it all the same.",
    successorRemoved:
      "`{{name}}` is set on line {{line}}, but a later call can replace that {{gap}}: {{act}} then removes the later call's value.",
    replacementRemoved:
      "`{{name}}` is read on line {{line}}, but line {{rivalLine}} can replace it {{gap}}: {{act}} then removes the new value.",
    storedAfterInvalidation:
      "Line {{rivalLine}} can invalidate `{{name}}` {{gap}}: {{act}} then stores the outdated result all the same.",
    emptyWhileRefilled:
      "`{{name}}` is emptied on line {{line}} and stays empty {{gap}}: other code finds nothing in it until {{act}} runs.",
    loadOverwritesNewer:
      "Line {{rivalLine}} can write to `{{name}}` {{gap}}: {{act}} then replaces that with an older value.",
    olderResultWins:
      "`{{checked}}` is set on line {{line}}, but a later call can change it {{gap}}: {{act}} may store the result for the older value last.",
    cancellationLost:
      "`{{name}}` is set on line {{line}}, but line {{rivalLine}} can cancel the work {{gap}}: {{act}} then overwrites that.",
    overtaken:
      "A later call can start and finish {{gap}}: {{act}} then replaces its result in `{{name}}` with an older one.",
    outdatedInput:
      "`{{checked}}` is read on line {{line}}, but it can change {{gap}}: {{act}} may store the result for the older value last.",
  },
  faults: {
    finders: [componentRaces("olderAnswer", "mergedAnswers")],
    messages: {
      olderAnswer:
        "`{{other}}` can change while the request on line {{line}} is under way, and the older answer can then reach `{{name}}` last. Drop or abort the request that is out of date.",
      mergedAnswers:
        "`{{other}}` keeps the earlier request running when `{{name}}` sends a new value, so the older answer can come last. Use `switchMap`, which drops it.",
    },
  },
  remedies: {
    returnCleanup: "Return a cleanup that marks this run as outdated, and store nothing once it is.",
    registerCleanup: "Mark this run as outdated in `onCleanup`, and store nothing once it is.",
    switchToLatest: "Keep only the latest request with `switchMap`.",
    takeFirst: "Take the batch before sending it, and put it back if that fails.",
    drain: "Take the batch with `drain()` before sending it, and put it back if that fails.",
    lowerFirst: "Lower `{{name}}` before saving, and raise it again if that fails.",
    checkAgain: "Repeat the check before removing the entry.",
    removeIfOwn: "Remove the value only if it is still this call's own.",
    remove: "Remove only this call's own entry with `remove(key, expected)`.",
    removeIfSame: "Remove the value only if it is still the one that was read.",
    storeIfCurrent: "Store the result only if no later call has asked for another.",
    dropOvertaken: "Number the calls, and let only the latest store its result.",
    readBeforeSave: "Read `{{checked}}` before saving.",
    loadThenSwap: "Load first, then empty and refill `{{name}}` in one step.",
  },
});
