import { findStuckMarkers } from "../src/findings/locks/busy-markers.ts";
import { findBrokenChains } from "../src/findings/locks/chained-locks.ts";
import { findLeakedLocks } from "../src/findings/locks/leaks.ts";
import { createRule } from "./create-rule.ts";

const WAITS = "later callers then wait for ever.";
const TURNED_AWAY = "later callers then find the work still under way.";

export default createRule({
  name: "require-lock-release",
  description: "Require a lock or a busy marker to be released on every path",
  faults: {
    finders: [findLeakedLocks, findBrokenChains, findStuckMarkers],
    messages: {
      heldAfterFailure: `\`{{name}}\` stays held if {{exit}} ends the work with an error: ${WAITS}`,
      heldAfterExit: `\`{{name}}\` is still held at {{exit}}: ${WAITS}`,
      neverReleased: `\`{{name}}\` is taken here and never released: ${WAITS}`,
      stuckAfterFailure: `\`{{name}}\` stays set if {{exit}} ends the work with an error: ${TURNED_AWAY}`,
      stuckAfterExit: `\`{{name}}\` is still set at {{exit}}: ${TURNED_AWAY}`,
    },
  },
  remedies: { releaseInFinally: "Release `{{name}}` in a `finally` block." },
});
