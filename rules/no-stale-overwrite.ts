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
  remedies: {
    sendBatch: "Send one batch at a time, and remove from `{{name}}` only what was sent.",
    lowerFirst: "Save one call at a time. Lower `{{name}}` before saving, and raise it again if that fails.",
    checkAgain: "Repeat the check before removing the entry.",
    removeIfOwn: "Remove the value only if it is still this call's own.",
    remove: "Remove only this call's own entry with `remove(key, expected)`.",
    removeIfSame: "Remove the value only if it is still the one that was read.",
    dropOvertaken: "Store the result only if nothing has overtaken this call while it waited.",
    readBeforeSave: "Read `{{checked}}` before saving.",
    loadThenSwap: "Load first, then empty and refill `{{name}}` in one step.",
  },
});
