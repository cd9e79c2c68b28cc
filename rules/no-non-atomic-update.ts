import { componentRaces } from "../src/findings/components/components.ts";
import { createRule } from "./create-rule.ts";

const CHANGES = "{{Gap}}, another call can change {{state}}";

export default createRule({
  name: "no-non-atomic-update",
  description: "Disallow writing a value computed from shared state that was read before a suspension",
  findings: {
    lostUpdate: `${CHANGES}, and {{act}} overwrites that with a result of the old value from line {{line}}. Read it after the wait, or take a lock.`,
    stalePosition: `${CHANGES}, so {{act}} removes the wrong elements by a position from line {{line}}. Look the position up after the wait.`,
    staleEnd:
      "{{Gap}}, another call can add to `{{name}}`, so two items are made to follow the one from line {{line}}. Read the end of the list after the wait, or take a lock.",
    staleRollback: `${CHANGES}, and {{act}} wipes that out with the old value from line {{line}}. Undo only this call's own change.`,
  },
  faults: {
    finders: [componentRaces("staleRender", "staleSnapshot", "snapshotRestored")],
    messages: {
      staleRender:
        "`{{name}}` is from the render before the wait on line {{line}}, so this undoes any change made meanwhile. Build on the newest value, with an updater function.",
      staleSnapshot:
        "`{{name}}` was read before the wait on line {{line}}, so this undoes any change made meanwhile. Read it after the wait.",
      snapshotRestored:
        "This puts back all of `{{name}}` as it was before the wait on line {{line}}, and so undoes other changes too. Undo only this change, in the newest value.",
    },
  },
  remedies: {
    useUpdater: "Build on the newest value with an updater function.",
    readAfterWait: "Wait first, then read and write `{{name}}` in one step.",
    merge: "Add to the current value with `merge`.",
    compute: "Update the entry one call at a time with `compute`.",
    withLock: "Run the read and the write one call at a time with `withLock`.",
  },
});
