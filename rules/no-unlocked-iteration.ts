import { createRule } from "./create-rule.ts";

const WALKS = "This loop walks `{{name}}` itself, which line {{rivalLine}}";

export default createRule({
  name: "no-unlocked-iteration",
  description: "Disallow walking a live shared collection while other code can change it",
  findings: {
    changedDuringGap: `${WALKS} can change {{gap}}: entries can be skipped, seen twice or seen in different states.`,
    changedByListener: `${WALKS} changes if a listener unsubscribes while it is called: the loop then skips or repeats one.`,
    changedByBody: `${WALKS} changes from inside the loop: the elements shift, and the loop skips or repeats one.`,
  },
  remedies: {
    walkCopy: "Walk a copy of `{{name}}`.",
    walkSnapshot: "Walk a `snapshot()` of `{{name}}`, which copies only if the map changes.",
  },
});
