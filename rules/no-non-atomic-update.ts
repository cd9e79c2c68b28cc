import { componentRaces } from "../src/findings/components/components.ts";
import { createRule } from "./create-rule.ts";

const READ = "`{{name}}` is read on line {{line}}, but another call can change it {{gap}}";

export default createRule({
  name: "no-non-atomic-update",
  description: "Disallow writing a value computed from shared state that was read before a suspension",
  findings: {
    lostUpdate: `${READ}: {{act}} builds on the old value, and that change is lost.`,
    stalePosition: `${READ}: {{act}} goes by an old position, and removes the wrong elements.`,
    staleEnd:
      "`{{name}}` is read on line {{line}}, but another call can add to it {{gap}}: both then add an item that is made to follow the same one.",
    staleRollback: `${READ}: {{act}} puts the old value back over that change.`,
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
