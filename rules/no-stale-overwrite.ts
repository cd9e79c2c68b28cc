import { componentRaces } from "../src/findings/components/components.ts";
import { createRule } from "./create-rule.ts";

export default createRule({
  name: "no-stale-overwrite",
  description: "Disallow a write after a suspension that destroys newer work",
  findings: {
    clearedAfterFlush:
      "{{Gap}}, line {{rivalLine}} can add to `{{name}}`, and {{act}} drops that unsent. Take the batch out before sending it on line {{line}}.",
    dirtyFlagCleared:
      "{{Gap}}, line {{rivalLine}} can set `{{name}}` again, and {{act}} marks that unsaved change as saved. Reset `{{name}}` before saving.",
    markedTooNew:
      "{{Gap}}, line {{rivalLine}} can change {{checkedState}}, and {{act}} records that unsaved state as saved. Read `{{checked}}` before saving.",
    refreshedEntryRemoved:
      "{{Gap}}, {{state}} can be renewed, and {{act}} removes it all the same. Repeat the check from line {{line}} after the wait.",
    successorRemoved:
      "{{Gap}}, a later call can store its own value as {{state}}, and {{act}} removes that one. Remove it only if it is still the value from line {{line}}.",
    replacementRemoved:
      "{{Gap}}, line {{rivalLine}} can replace {{state}}, and {{act}} removes the new value. Remove it only if it is still the value from line {{line}}.",
    storedAfterInvalidation:
      "{{Gap}}, line {{rivalLine}} can clear {{state}}, and {{act}} then stores an outdated result. Store the result only if nothing has cleared it since.",
    emptyWhileRefilled:
      "{{Gap}}, other code finds `{{name}}` empty, because line {{line}} has cleared it. Load first, then clear and refill it in one step.",
    loadOverwritesNewer:
      "{{Gap}}, line {{rivalLine}} can write {{state}}, and {{act}} replaces that with an older value. Keep the entries that are already there.",
    olderResultWins:
      "{{Gap}}, a later call can change `{{checked}}`, and {{act}} may store the result for the older value last. Store it only if `{{checked}}` is still what line {{line}} set.",
    cancellationLost:
      "{{Gap}}, line {{rivalLine}} can cancel the work, and {{act}} overwrites that. Check that `{{name}}` is still what line {{line}} set.",
    overtaken:
      "{{Gap}}, a later call can start and finish, and {{act}} replaces its result in `{{name}}` with an older one. Let only the latest call store its result.",
    outdatedInput:
      "{{Gap}}, `{{checked}}` can change, and {{act}} may store the result for the older value last. Store it only if `{{checked}}` is still what line {{line}} read.",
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
    numberRequests: "Number the requests, and store only the answer to the latest.",
    switchToLatest: "Keep only the latest request with `switchMap`.",
    sendBatch: "Send one batch at a time, and remove from `{{name}}` only what was sent.",
    lowerFirst: "Save one call at a time. Lower `{{name}}` before saving, and raise it again if that fails.",
    checkAgain: "Repeat the check before removing the entry.",
    removeIfOwn: "Remove the value only if it is still this call's own.",
    remove: "Remove only this call's own entry with `remove(key, expected)`.",
    removeIfSame: "Remove the value only if it is still the one that was read.",
    dropOvertaken: "Store the result only if nothing has overtaken this call while it waited.",
    withLock: "Run the calls in turn with `withLock`, so that the latest one stores last.",
    readBeforeSave: "Read `{{checked}}` before saving.",
    loadThenSwap: "Load first, then empty and refill `{{name}}` in one step.",
  },
});
