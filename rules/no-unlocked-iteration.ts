import { createRule } from "./create-rule.ts";

const COPY = "Walk a copy of `{{name}}`.";

export default createRule({
  name: "no-unlocked-iteration",
  description: "Disallow walking a live shared collection while other code can change it",
  findings: {
    changedDuringGap: `{{Gap}}, line {{rivalLine}} can change \`{{name}}\`, so this loop can skip or repeat an entry. ${COPY}`,
    changedByListener: `If a listener unsubscribes while it is called, line {{rivalLine}} changes \`{{name}}\`, and this loop skips or repeats one. ${COPY}`,
    changedByBody: `Line {{rivalLine}} shifts the elements of \`{{name}}\` from inside this loop, so it skips or repeats one. ${COPY}`,
  },
  remedies: {
    walkCopy: COPY,
    walkSnapshot: "Walk a `snapshot()` of `{{name}}`, which copies only if the map changes.",
  },
});
